/** HEALPix cells in ring order, for any nside (Górski et al. 2005). Sky maps put the pole at the zenith. */
import type { Vector } from "../math/vector.ts";
import type { SkyMap } from "../schema/common.ts";

const QUARTER_TURN = Math.PI / 2;

/** The cells whose centres are above the horizon: they come first. Those of the next ring straddle it. */
export function cellsAboveHorizon(nside: number): number {
  return 6 * nside * nside - 2 * nside;
}

export function cellCentre(nside: number, index: number): { colatitudeRad: number; longitudeRad: number } {
  const cells = 12 * nside * nside, capCells = 2 * nside * (nside - 1);
  if (index >= cells - capCells) {
    const opposite = cellCentre(nside, cells - 1 - index);
    return { colatitudeRad: Math.PI - opposite.colatitudeRad, longitudeRad: 2 * Math.PI - opposite.longitudeRad };
  }
  if (index < capCells) {
    const ring = Math.floor((1 + Math.sqrt(1 + 2 * index)) / 2);
    return {
      colatitudeRad: Math.acos(1 - ring * ring / (3 * nside * nside)),
      longitudeRad: (index - 2 * ring * (ring - 1) + 0.5) * QUARTER_TURN / ring,
    };
  }
  const beltRing = Math.floor((index - capCells) / (4 * nside)), place = (index - capCells) % (4 * nside);
  return {
    colatitudeRad: Math.acos(2 * (nside - beltRing) / (3 * nside)),
    longitudeRad: (place + (beltRing % 2 === 0 ? 0.5 : 0)) * QUARTER_TURN / nside,
  };
}

function cellAtHeight(nside: number, z: number, longitudeRad: number): number {
  // The remainder of a fraction is slow, so floors stand in for it.
  const turned = longitudeRad / QUARTER_TURN + 4, quarters = turned - 4 * Math.floor(turned / 4);
  if (Math.abs(z) <= 2 / 3) {
    const along = nside * (0.5 + quarters), across = nside * z * 0.75;
    const rising = Math.floor(along - across) | 0, falling = Math.floor(along + across) | 0;
    const beltRing = nside + rising - falling;
    const place = (rising + falling - nside + 1 + (beltRing & 1) >> 1) % (4 * nside);
    return 2 * nside * (nside - 1) + beltRing * 4 * nside + place;
  }
  const fromPole = nside * Math.sqrt(3 * Math.max(0, 1 - Math.abs(z))), share = quarters - Math.floor(quarters);
  const ring = (share * fromPole | 0) + ((1 - share) * fromPole | 0) + 1;
  const place = (quarters * ring | 0) % (4 * ring);
  return place + (z > 0 ? 2 * ring * (ring - 1) : 12 * nside * nside - 2 * ring * (ring + 1));
}

export function cellAt(nside: number, colatitudeRad: number, longitudeRad: number): number {
  return cellAtHeight(nside, Math.cos(colatitudeRad), longitudeRad);
}

/** A cell's centre as east, north, up: colatitude is the zenith angle and longitude the azimuth. */
export function cellDirection(nside: number, index: number): Vector {
  const { colatitudeRad, longitudeRad } = cellCentre(nside, index), horizontal = Math.sin(colatitudeRad);
  return [horizontal * Math.sin(longitudeRad), horizontal * Math.cos(longitudeRad), Math.cos(colatitudeRad)];
}

/** The cell that holds a unit vector. Near and below the horizon it may be past the last cell of a sky map. */
export function cellOfDirection(nside: number, local: Vector): number {
  return cellAtHeight(nside, local[2], Math.atan2(local[0], local[1]));
}

/** Null in a gap, and undefined without a map or below it. */
export function valueTowards(map: SkyMap | null, local: Vector): number | null | undefined {
  return map?.values[cellOfDirection(map.nside, local)];
}
