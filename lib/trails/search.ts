/** The trails of one frame. */
import type { Detection } from "../detect/mod.ts";
import type { Frame } from "../image/capture.ts";
import { distancePx } from "../math/point-grid.ts";
import type { Camera } from "../schema/camera.ts";
import type { FrameResult } from "../schema/result.ts";
import { describeTrail } from "./describe.ts";
import { type Followed, followNextSeed } from "./follow.ts";
import { impostorByLook, impostorByPlace } from "./impostors.ts";
import { joinPieces, type Piece } from "./join.ts";
import { kernels } from "./kernels.ts";
import { lengthDegOf, profileOf } from "./profile.ts";
import { type Measured, type Scene, sceneOf } from "./scene.ts";
import { shapeOf } from "./shape.ts";
import { examine } from "./streak.ts";
import type { Arc } from "./track.ts";

/** Noise may give a false trail in one frame of a thousand, at most. */
const MAX_FALSE_ALARM_LOG10 = -3;
/** These bound the time that a frame full of branches or cirrus takes; the strongest seeds come first. */
const MAX_FOLLOWED = 48;
const MAX_EXAMINED = 16;
/** In the binned residual. Less cannot become significant on a closer look. */
const EXAMINED_SIGMAS = 5.5;
/** Shorter lines are made by cosmic rays, and by stars in a row. */
const MIN_LENGTH_DEG = 2;
const SAME_END_BINS = 4;

const middleOf = ({ from, to }: Pick<Arc, "from" | "to">) => ({ x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });

/** The arcs worth a closer look, strongest first. */
function candidateArcs({ lens, area }: Scene): Arc[] {
  const followed: Followed[] = [];
  kernels().findSeeds();
  while (followed.length < MAX_FOLLOWED) {
    const next = followNextSeed(lens, area.binPx);
    if (!next) break;
    followed.push(next);
  }
  const strong = followed.filter(({ sigmas }) => sigmas > EXAMINED_SIGMAS).sort((a, b) => b.sigmas - a.sigmas);
  const isSame = (a: Arc, b: Arc): boolean =>
    [a.from, a.to].every((end) =>
      Math.min(distancePx(end, b.from), distancePx(end, b.to)) < SAME_END_BINS * area.binPx
    );
  return strong.filter(({ arc }, i) => !strong.slice(0, i).some((stronger) => isSame(arc, stronger.arc)))
    .slice(0, MAX_EXAMINED).map(({ arc }) => arc);
}

function pieceOf(scene: Scene, arc: Arc, maxChanceLog10: number): Piece | null {
  const mosaic = scene.raster.layout === "bayer", starWidthPx = scene.starWidthPx(arc.via ?? middleOf(arc));
  const stepPx = Math.max(mosaic ? 3 : 2, starWidthPx), streak = examine(scene.raster, scene.lens, arc, stepPx);
  if (!streak || streak.chanceLog10 > maxChanceLog10) return null;
  if (impostorByLook(scene, streak, starWidthPx)) return null;
  const profile = profileOf(scene, streak);
  if (lengthDegOf(profile) < MIN_LENGTH_DEG || impostorByPlace(scene, streak, profile, shapeOf(profile, mosaic))) {
    return null;
  }
  return { profile, chanceLog10: streak.chanceLog10, stepPx };
}

/** The trails of a frame that is otherwise measured. `camera` gives the horizon mask. */
export function findTrails(
  { raster }: Frame,
  detection: Detection,
  measured: Measured,
  camera: Camera | null,
): Pick<FrameResult, "trails" | "trailsReason"> {
  const { status, astrometry: { model } } = measured.result;
  if (status !== "solved" || !model) return { trails: null, trailsReason: "The frame is not solved." };
  const scene = sceneOf(raster, detection, measured, model, camera?.horizonMask ?? null);
  // Any two bins could be the ends of a trail.
  const trialsLog10 = Math.log10((scene.area.columns * scene.area.rows) ** 2 / 2);
  const pieces = candidateArcs(scene).flatMap((arc) => pieceOf(scene, arc, MAX_FALSE_ALARM_LOG10 - trialsLog10) ?? []);
  return {
    trails: joinPieces(scene, pieces).map((piece) => describeTrail(scene, piece, trialsLog10)),
    trailsReason: null,
  };
}
