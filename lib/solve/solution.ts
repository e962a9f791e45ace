/** Sources to identified stars: by a known camera, by an outside solver's matches, or blind. */
import type { Detection, Source } from "../detect/mod.ts";
import { predictedSkyModel } from "../geometry/mod.ts";
import type { Frame, TimeCandidate } from "../image/capture.ts";
import { PointGrid } from "../math/point-grid.ts";
import { compose, IDENTITY } from "../math/vector.ts";
import type { Camera } from "../schema/camera.ts";
import type { SkyModel, Warning } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { apparentFrame } from "../sky/apparent.ts";
import { pressureAtHpa } from "../sky/atmosphere.ts";
import { directionOfRank, starOfRank } from "../sky/catalogue.ts";
import { MIN_SOURCES, showsStars, solveBlind } from "./blind.ts";
import type { RoughSolution, Scene } from "./grow.ts";
import { placeHorizon } from "./horizon.ts";
import { confirmKnown, throughKnownLens } from "./known.ts";
import type { FieldStar } from "./match.ts";
import { type OutsideMatch, solveFromOutside } from "./outside.ts";
import { ASSUMED_EPOCH_MS, refine, type Refined } from "./refine.ts";

export interface Solution extends Refined {
  solver: NonNullable<FrameResult["astrometry"]["solver"]>;
  falseAlarmLog10: number;
  /** A known mounting vouches for the zenith. */
  zenithConfirmed: boolean;
}

export interface Geometry {
  solution: Solution | null;
  /** Why there is no solution. */
  reason: string | null;
  /** The solution's, or else what the known camera predicts. */
  model: SkyModel | null;
  /** The known camera, as far as it holds for this frame. */
  camera: Camera | null;
  time: TimeCandidate | null;
  warnings: Warning[];
}

/** Enough of the brightest stars to grow a solution in a field of 20°. */
const SCENE_STARS = 9000;
/** A source this close to a known bad pixel is that pixel. */
export const BAD_PIXEL_RADIUS_PX = 1;

/** A known camera needs only the first few hundred stars, so they are placed as they are asked for. */
function sceneAt({ raster }: Frame, timeMs: number | null): Scene {
  const { toApparent } = apparentFrame(timeMs);
  const placed: FieldStar[] = [];
  const starAt = (rank: number): FieldStar =>
    placed[rank] ??= {
      star: starOfRank(rank),
      direction: toApparent(directionOfRank(rank, timeMs ?? ASSUMED_EPOCH_MS)),
    };
  return { widthPx: raster.width, heightPx: raster.height, stars: { length: SCENE_STARS, at: starAt } };
}

function withoutBadPixels(sources: Source[], camera: Camera | null): Source[] {
  if (!camera?.badPixels.length) return sources;
  const bad = new PointGrid(camera.badPixels.map(([x, y]) => ({ x, y })), camera.lens.widthPx, camera.lens.heightPx);
  return sources.filter(({ x, y }) => !bad.nearest(x, y, BAD_PIXEL_RADIUS_PX));
}

function unsolvedReason(
  sources: readonly Source[],
  camera: Camera | null,
  outside: OutsideMatch[] | undefined,
): string {
  if (sources.length < MIN_SOURCES) {
    return `Only ${sources.length} sources were found: cloud, daylight or too short an exposure.`;
  }
  if (outside?.length) {
    return `The ${outside.length} matches from astrometry.net do not lead to a geometry that the stars confirm.`;
  }
  if (outside && !camera) return "astrometry.net identified no stars.";
  return `The ${sources.length} sources match no star pattern${camera ? ", nor the known camera's" : ""}: ` +
    "cloud, twilight or too few stars.";
}

/** Null, with a warning, for a camera that cannot have taken the frame. */
function usableCamera({ raster }: Frame, camera: Camera | null, warnings: Warning[]): Camera | null {
  if (!camera) return null;
  const known = `${camera.lens.widthPx} × ${camera.lens.heightPx} ${camera.sensor.layout}, ${camera.sensor.encoding}`;
  const given = `${raster.width} × ${raster.height} ${raster.layout}, ${raster.encoding}`;
  const sameSize = camera.lens.widthPx === raster.width && camera.lens.heightPx === raster.height;
  if (sameSize && camera.sensor.encoding === raster.encoding) return camera;
  warnings.push({
    code: "cameraMismatch",
    message: `The known camera (${known}) did not take this frame (${given}); it was not used.`,
  });
  return null;
}

export function solveFrame(
  frame: Frame,
  detection: Detection,
  known: Camera | null,
  outside?: OutsideMatch[],
): Geometry {
  const { times, site } = frame.capture, warnings: Warning[] = [];
  let camera = usableCamera(frame, known, warnings);
  const sources = withoutBadPixels(detection.sources, camera), firstMs = times[0]?.middleMs ?? null;
  const predictions = times.flatMap((time) => (camera && site && predictedSkyModel(camera, time.middleMs, site)) ?? []);
  const unsolved = (): Geometry => {
    const reason = unsolvedReason(sources, camera, outside);
    return { solution: null, reason, model: predictions[0] ?? null, camera, time: times[0] ?? null, warnings };
  };

  const scene = sceneAt(frame, firstMs);
  let rough: RoughSolution | null = null, solver: Solution["solver"] = "camera";
  for (const { lens, localToCamera, equatorToLocal } of outside?.length ? [] : predictions) {
    rough ??= confirmKnown({ lens, rotation: compose(localToCamera, equatorToLocal) }, scene, sources);
  }
  if (!rough && !outside && predictions.length > 0 && !showsStars(sources)) return unsolved();
  if (!rough) {
    solver = outside ? "astrometry.net" : "embedded";
    rough = outside
      ? solveFromOutside(outside, apparentFrame(firstMs).toApparent, scene, sources)
      : solveBlind(scene, sources);
    if (!rough) return unsolved();
    const sameLens = camera && throughKnownLens(rough, camera.lens);
    if (camera && !sameLens) {
      warnings.push({
        code: "bumped",
        message: "The stars do not fit the known camera's lens; the frame was solved afresh.",
      });
      camera = null;
    }
    rough = sameLens ?? rough;
  }

  const horizon = placeHorizon(rough, frame.capture, camera?.localToCamera ?? null);
  if (camera && horizon.bumpedDeg > 0) {
    const message = `The camera has turned by ${
      horizon.bumpedDeg.toFixed(2)
    }°, or the site is not its own; the frame was solved afresh.`;
    warnings.push({ code: "bumped", message });
    // It may also be another camera of the same make, so only its lens is kept.
    camera = { ...camera, localToCamera: null, horizonMask: null, instrument: undefined };
  }
  const sky: SkyModel = {
    lens: rough.lens,
    epoch: horizon.time && new Date(horizon.time.middleMs).toISOString(),
    equatorToLocal: horizon.equatorToLocal ?? rough.rotation,
    localToCamera: IDENTITY,
    horizonKnown: horizon.equatorToLocal !== null,
    pressureHpa: pressureAtHpa(site?.elevationM ?? 0),
  };
  const refined = refine(rough, sky, { ...detection, sources }, camera && camera.quality.stars);
  if (!refined) return unsolved();
  const solution = { ...refined, solver, falseAlarmLog10: rough.falseAlarmLog10, zenithConfirmed: horizon.confirmed };
  return {
    solution,
    reason: null,
    model: refined.model,
    camera,
    time: horizon.time,
    warnings: [...warnings, ...horizon.warnings],
  };
}
