/** How well each ideal projection describes a lens, with only its scale, centre and rotation free. */
import { offAxisRad } from "../geometry/mod.ts";
import { NormalEquations } from "../math/least-squares.ts";
import type { Point } from "../math/point-grid.ts";
import { compose, rotate, rotationAbout, type Vector } from "../math/vector.ts";
import type { Estimate } from "../schema/camera.ts";
import type { SkyModel } from "../schema/common.ts";
import { type IdentifiedStar, leftOutResiduals, rmsPx } from "./left-out.ts";
import { type Projection, PROJECTIONS } from "./projections.ts";

export interface ProjectionFit {
  projection: Projection;
  /** f, from all the stars. */
  focalPx: number | null;
  /** Per axis, of stars left out. */
  rmsPx: Estimate | null;
}

const ROUNDS = 5;
/** For the derivatives by f, the centre's x and y, and three angles in radians. */
const STEPS = [1e-3, 1e-3, 1e-3, 1e-6, 1e-6, 1e-6];

function placer(model: SkyModel, projection: Projection, values: number[]): (local: Vector) => Point {
  const [focalPx, centreX, centreY, ...turn] = values;
  const rotation = compose(rotationAbout(turn as Vector), model.localToCamera);
  return (local) => {
    const direction = rotate(rotation, local), [across, along] = direction;
    const stretch = focalPx * projection.radius(offAxisRad(direction)) / (Math.hypot(across, along) || 1);
    return { x: centreX + across * stretch, y: centreY + along * stretch * (model.lens.mirrored ? -1 : 1) };
  };
}

/** Plain least squares: a wrong projection's large misses are the finding, not outliers. */
function fitValues(model: SkyModel, projection: Projection, stars: readonly IdentifiedStar[]): number[] | null {
  let values = [model.lens.radialPx[0], model.lens.centreXPx, model.lens.centreYPx, 0, 0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const place = placer(model, projection, values), normal = new NormalEquations(values.length);
    const nudged = STEPS.map((step, i) => placer(model, projection, values.with(i, values[i] + step)));
    for (const star of stars) {
      const here = place(star.direction), moved = nudged.map((other) => other(star.direction));
      for (const axis of ["x", "y"] as const) {
        normal.add(moved.map((there, i) => (there[axis] - here[axis]) / STEPS[i]), star[axis] - here[axis], 1);
      }
    }
    const change = normal.solve()?.values;
    if (!change) return null;
    values = values.map((value, i) => value + change[i]);
  }
  return values;
}

export function compareProjections(model: SkyModel, stars: readonly IdentifiedStar[]): ProjectionFit[] {
  return PROJECTIONS.map((projection) => {
    const [residuals] = leftOutResiduals([stars], (fold) => {
      const values = fitValues(model, projection, stars.filter((star) => star.fold !== fold));
      return values && placer(model, projection, values);
    });
    return { projection, focalPx: fitValues(model, projection, stars)?.[0] ?? null, rmsPx: rmsPx(residuals) };
  });
}
