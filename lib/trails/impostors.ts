/** Lines of light that no moving object made. Each test names what it takes a line for. */
import { distancePx } from "../math/point-grid.ts";
import { mean, median, quantile } from "../math/statistics.ts";
import { cross, DEG_PER_RAD, dot, normalise, RAD_PER_DEG, separationRad, type Vector } from "../math/vector.ts";
import { LOWEST_ALTITUDE_DEG } from "./area.ts";
import { coloursOf, lengthDegOf, onTrail, type Profile } from "./profile.ts";
import { HALF_WIDTH } from "./ribbon.ts";
import type { Scene } from "./scene.ts";
import { isAbrupt, isTapered, type Shape } from "./shape.ts";
import { crossSection, levelOf, type Streak, widthAt } from "./streak.ts";

export type Impostor = "cloud" | "column" | "structure" | "glint" | "drawing" | "beam";

/** In stars' widths, at half and at a quarter of the height: contrails, cirrus and ghosts are wider. */
const MAX_WIDTH = { half: 2, quarter: 2.8 };
/** Glints on the dome are short and only a little wider than stars, so a line of fewer rows must be narrower. */
const SHORT = { rows: 30, narrowing: 0.8 };
/** A trail this far above the noise may be wider, by its glow or by the span of an aircraft's lights. */
const BRILLIANT = { sigmas: 25, widening: 2.2 };
/** Reading out a sensor, and interpolating between its pixels, blur a line by this much. */
const SAMPLING_BLUR_PX = 1.2;
/** A line that strays less than this from one column or row is the sensor's. */
const COLUMN_STRAY = { widths: 0.6, share: 0.008 };
/** Beside a trail is sky, of whose pixels fewer than this share are far darker than the rest; branches and letters have more. */
const MAX_ROUGHNESS = 0.03;
const MAX_MASKED_SHARE = 0.5;
/** Dust and scratches on the dome glint this far from the Moon, and most of all within the nearer limit. */
export const GLARE_DEG = { near: 20, far: 60 };
/** A glint is shorter than this. */
const GLINT_LENGTH_DEG = 15;
/** A ghost ring keeps its distance from the optical axis, to within this share of its length. */
const RING_SHARE = 0.12;
const ALIGNED_SINE = Math.sin(4 * RAD_PER_DEG);
/** Overlays join stars at least this bright. */
const FIGURE_STAR_MAG = 4.5;
/** The other colours of a green laser, as shares of its green. JPEG smears a thin line's colour; a raw frame is green anyway. */
const LASER_COLOUR_SHARE = { display: 0.55, linear: 0.25 };
/** A beam comes from the ground, though it may fade from sight below this altitude. */
const BEAM = { footDeg: 25, lengthDeg: 35, steepSine: Math.sin(35 * RAD_PER_DEG) };

const isBrilliant = ({ lane }: Streak): boolean =>
  quantile(lane.filter((one) => !Number.isNaN(one)), 0.7) > BRILLIANT.sigmas;

function isWide(streak: Streak, starWidthPx: number): boolean {
  const { lane, ribbon } = streak, third = Math.ceil(lane.length / 3), brilliant = isBrilliant(streak);
  const columns = Math.hypot(starWidthPx, SAMPLING_BLUR_PX) / ribbon.columnPx *
    (brilliant ? BRILLIANT.widening : lane.length < SHORT.rows ? SHORT.narrowing : 1);
  const sections = brilliant
    ? [0, third, lane.length - third].map((from) => crossSection(streak, from, from + third))
    : [streak.section];
  return !sections.some((cut) =>
    widthAt(cut, 0.5) < MAX_WIDTH.half * columns && widthAt(cut, 0.25) < MAX_WIDTH.quarter * columns
  );
}

/** A bad column, or the smear and bleeding of something bright. The great circle fits only a part of a long one. */
function isColumn({ ribbon: { track }, arc }: Streak): boolean {
  const strayPx = Math.max(COLUMN_STRAY.widths * track.stepPx, COLUMN_STRAY.share * distancePx(arc.from, arc.to));
  return [track.x, track.y].some((places) => {
    const along = places.subarray(track.first, track.last + 1), middle = median(along);
    return quantile(along.map((place) => Math.abs(place - middle)), 0.8) < strayPx;
  });
}

/** The share of the ribbon that is much darker than the sky. */
export function roughness({ ribbon: { values }, noise }: Streak): number {
  let dark = 0;
  for (let i = 0; i < values.length; i++) if (values[i] < -3.5 * noise) dark++;
  return dark / values.length;
}

/** A branch, a wire, a roof's edge or a letter. */
function isStructure(streak: Streak): boolean {
  const { ribbon: { track, skyStep }, section, noise } = streak, height = section[HALF_WIDTH];
  const step = median(skyStep.subarray(track.first, track.last + 1).map(Math.abs));
  const shadow = -Math.min(...section.subarray(HALF_WIDTH - 6, HALF_WIDTH + 7));
  return shadow > Math.max(0.35 * height, 4 * noise / Math.sqrt(streak.lane.length)) ||
    !isBrilliant(streak) && (step > Math.max(1.5 * height, 4 * noise) || roughness(streak) > MAX_ROUGHNESS);
}

/** The tests that need only the pixels. */
export function impostorByLook(streak: Streak, starWidthPx: number): Impostor | null {
  if (isWide(streak, starWidthPx)) return "cloud";
  if (isColumn(streak)) return "column";
  return isStructure(streak) ? "structure" : null;
}

/** The Moon's spikes point at it, its ghosts lie in line with the optical axis or ring it, and glints crowd round it. */
function isGlint({ glare, model }: Scene, places: Vector[], lengthDeg: number, brilliant: boolean): boolean {
  if (!glare) return false;
  const [from, middle, to] = places, distancesDeg = places.map((place) => DEG_PER_RAD * separationRad(place, glare));
  const nearestDeg = Math.min(...distancesDeg), ghostPole = normalise(cross(glare, model.localToCamera[2]));
  if (places.every((place) => Math.abs(dot(ghostPole, place)) < ALIGNED_SINE)) return true;
  if (nearestDeg < GLARE_DEG.far / 2 && Math.abs(dot(normalise(cross(from, to)), glare)) < ALIGNED_SINE) return true;
  if (Math.max(...distancesDeg) < GLARE_DEG.near) return true;
  if (brilliant) return false;
  const offAxisDeg = places.map((place) => DEG_PER_RAD * separationRad(place, model.localToCamera[2]));
  if (Math.max(...offAxisDeg) - Math.min(...offAxisDeg) < RING_SHARE * lengthDeg) return true;
  return lengthDeg < GLINT_LENGTH_DEG && DEG_PER_RAD * separationRad(middle, glare) < GLARE_DEG.far;
}

/** A constellation's line, burnt in by the capture program. */
function joinsStars({ stars }: Scene, { arc, ribbon }: Streak): boolean {
  const bright = stars.filter(({ star }) => star.vMag < FIGURE_STAR_MAG);
  return [arc.from, arc.to].every((end) =>
    bright.some(({ predictedX: x, predictedY: y }) => distancePx(end, { x, y }) < 2.5 * ribbon.track.stepPx)
  );
}

function isBeam(scene: Scene, streak: Streak, places: Vector[], lengthDeg: number, shape: Shape): boolean {
  if (shape.flashes > 0 || shape.bursts && isBrilliant(streak)) return false;
  const lower = places[0][2] < places[2][2] ? 0 : 1, footDeg = DEG_PER_RAD * Math.asin(places[2 * lower][2]);
  const steep = Math.abs(normalise(cross(places[0], places[2]))[2]) < BEAM.steepSine;
  if (steep && !isAbrupt(shape.ends[lower]) && !isTapered(shape.ends[1 - lower])) {
    if (footDeg < BEAM.footDeg && lengthDeg > BEAM.lengthDeg || footDeg < LOWEST_ALTITUDE_DEG + 3) return true;
  }
  // Meteors can be green too.
  const colours = shape.ends.some(isTapered) && lengthDeg < BEAM.lengthDeg ? null : coloursOf(scene, streak);
  return colours !== null && levelOf(streak.lane) > 2 &&
    Math.max(colours.red, colours.blue) < LASER_COLOUR_SHARE[scene.raster.encoding] * colours.green;
}

/** The tests that need the line's place on the sky, and its light. */
export function impostorByPlace(scene: Scene, streak: Streak, profile: Profile, shape: Shape): Impostor | null {
  const rows = onTrail(profile), places = [0, rows.length >> 1, rows.length - 1].map((row) => rows[row].local);
  const lengthDeg = lengthDegOf(profile), brilliant = isBrilliant(streak);
  if (isGlint(scene, places, lengthDeg, brilliant)) return "glint";
  if (mean(rows.map(({ local }) => +scene.isObstructed(local))) > MAX_MASKED_SHARE) return "structure";
  if (joinsStars(scene, streak)) return "drawing";
  return isBeam(scene, streak, places, lengthDeg, shape) ? "beam" : null;
}
