/** Vectors and rotations in three dimensions. */

export type Vector = [number, number, number];
/** A 3 × 3 matrix, by rows. */
export type Rotation = [Vector, Vector, Vector];

export const RAD_PER_DEG = Math.PI / 180;
export const DEG_PER_RAD = 180 / Math.PI;
export const IDENTITY: Rotation = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function normalise(v: Vector): Vector {
  const length = Math.sqrt(dot(v, v));
  return [v[0] / length, v[1] / length, v[2] / length];
}

/** Angle between two directions, accurate at every size. */
export function separationRad(a: Vector, b: Vector): number {
  const normal = cross(a, b);
  return Math.atan2(Math.sqrt(dot(normal, normal)), dot(a, b));
}

export function rotate(rotation: Rotation, v: Vector): Vector {
  return [dot(rotation[0], v), dot(rotation[1], v), dot(rotation[2], v)];
}

/** The inverse rotation. */
export function transpose([a, b, c]: Rotation): Rotation {
  return [[a[0], b[0], c[0]], [a[1], b[1], c[1]], [a[2], b[2], c[2]]];
}

/** The rotation that applies `first`, then `second`. */
export function compose(second: Rotation, first: Rotation): Rotation {
  const columns = transpose(first);
  return [rotate(columns, second[0]), rotate(columns, second[1]), rotate(columns, second[2])];
}

/** Right-handed rotation about `axis`, by its length in radians (Rodrigues' formula). */
export function rotationAbout(axis: Vector): Rotation {
  const angleRad = Math.sqrt(dot(axis, axis));
  if (angleRad === 0) return IDENTITY;
  const [x, y, z] = normalise(axis);
  const c = Math.cos(angleRad), s = Math.sin(angleRad), t = 1 - c;
  return [
    [t * x * x + c, t * x * y - s * z, t * x * z + s * y],
    [t * x * y + s * z, t * y * y + c, t * y * z - s * x],
    [t * x * z - s * y, t * y * z + s * x, t * z * z + c],
  ];
}

/** The angle of the single turn that takes one rotation to the other. */
export function rotationDifferenceRad(a: Rotation, b: Rotation): number {
  const m = compose(a, transpose(b));
  const sine = Math.hypot(m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]) / 2;
  return Math.atan2(sine, (m[0][0] + m[1][1] + m[2][2] - 1) / 2);
}

/** A right-handed frame whose third axis is `pole`: it rotates `pole` to (0, 0, 1). */
export function frameAround(pole: Vector): Rotation {
  const first = normalise(cross(Math.abs(pole[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0], pole));
  return [first, cross(pole, first), pole];
}

export function fromRaDec(raDeg: number, decDeg: number): Vector {
  const cosDec = Math.cos(decDeg * RAD_PER_DEG);
  return [
    cosDec * Math.cos(raDeg * RAD_PER_DEG),
    cosDec * Math.sin(raDeg * RAD_PER_DEG),
    Math.sin(decDeg * RAD_PER_DEG),
  ];
}

export function toRaDec([x, y, z]: Vector): { raDeg: number; decDeg: number } {
  return { raDeg: (Math.atan2(y, x) * DEG_PER_RAD + 360) % 360, decDeg: Math.atan2(z, Math.hypot(x, y)) * DEG_PER_RAD };
}

/** The local frame is east, north, up; azimuth runs from north through east. */
export function fromAltAz(altitudeDeg: number, azimuthDeg: number): Vector {
  const [north, east, up] = fromRaDec(azimuthDeg, altitudeDeg);
  return [east, north, up];
}

export function toAltAz(local: Vector): { altitudeDeg: number; azimuthDeg: number } {
  const east = local[0], north = local[1], turnedDeg = Math.atan2(east, north) * DEG_PER_RAD + 360;
  return {
    altitudeDeg: Math.atan2(local[2], Math.sqrt(east * east + north * north)) * DEG_PER_RAD,
    azimuthDeg: turnedDeg < 360 ? turnedDeg : turnedDeg - 360,
  };
}
