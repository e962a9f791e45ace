/** The whole chain between a catalogue place and a pixel. */
import type { Point } from "../math/point-grid.ts";
import { DEG_PER_RAD, rotate, type Rotation, transpose, type Vector } from "../math/vector.ts";
import type { Camera } from "../schema/camera.ts";
import type { Lens, Site, SkyModel } from "../schema/common.ts";
import { apparentFrame, equatorToLocal } from "../sky/apparent.ts";
import { pressureAtHpa, refract, unrefract } from "../sky/atmosphere.ts";
import { type LensProjector, lensProjector } from "./lens.ts";

/** `local` is the apparent direction, refraction included, as east, north, up. It is true only if `horizonKnown`. */
export interface SkyProjector {
  lens: LensProjector;
  icrsToLocal(icrs: Vector): Vector;
  localToIcrs(local: Vector): Vector;
  localToPixel(local: Vector): Point | null;
  pixelToLocal(x: number, y: number): Vector | null;
  icrsToPixel(icrs: Vector): Point | null;
  pixelToIcrs(x: number, y: number): Vector | null;
}

export function skyProjector(model: SkyModel): SkyProjector {
  const lens = lensProjector(model.lens);
  const apparent = apparentFrame(model.epoch === null ? null : Date.parse(model.epoch));
  const localToEquator = transpose(model.equatorToLocal), cameraToLocal = transpose(model.localToCamera);
  const projector: SkyProjector = {
    lens,
    icrsToLocal: (icrs) => refract(rotate(model.equatorToLocal, apparent.toApparent(icrs)), model.pressureHpa),
    localToIcrs: (local) => apparent.toIcrs(rotate(localToEquator, unrefract(local, model.pressureHpa))),
    localToPixel: (local) => lens.toPixel(rotate(model.localToCamera, local)),
    pixelToLocal(x, y) {
      const direction = lens.toDirection(x, y);
      return direction && rotate(cameraToLocal, direction);
    },
    icrsToPixel: (icrs) => projector.localToPixel(projector.icrsToLocal(icrs)),
    pixelToIcrs(x, y) {
      const local = projector.pixelToLocal(x, y);
      return local && projector.localToIcrs(local);
    },
  };
  return projector;
}

/** The model of an upright sky at a site and time, seen through a lens that is mounted in a given way. */
export function mountedSkyModel(lens: Lens, localToCamera: Rotation, timeMs: number, site: Site): SkyModel {
  return {
    lens,
    epoch: new Date(timeMs).toISOString(),
    equatorToLocal: equatorToLocal(timeMs, site),
    localToCamera,
    horizonKnown: true,
    pressureHpa: pressureAtHpa(site.elevationM ?? 0),
  };
}

/** Where a known camera expects the sky. Null while its mounting is unknown. */
export function predictedSkyModel(
  camera: Pick<Camera, "lens" | "localToCamera">,
  timeMs: number,
  site: Site,
): SkyModel | null {
  return camera.localToCamera && mountedSkyModel(camera.lens, camera.localToCamera, timeMs, site);
}

/** The angle from the optical axis to the zenith. */
export function tiltDeg(localToCamera: Rotation): number {
  return Math.acos(Math.min(1, localToCamera[2][2])) * DEG_PER_RAD;
}
