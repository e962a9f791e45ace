/** Lines of light that no moving object made. Each test names what it takes a line for. */
import type { Raster } from "../image/raster.ts";
import { distancePx } from "../math/point-grid.ts";
import { clamp, mean, median, quantile } from "../math/statistics.ts";
import { cross, DEG_PER_RAD, dot, normalise, RAD_PER_DEG, separationRad, type Vector } from "../math/vector.ts";
import { valueTowards } from "../sky/healpix.ts";
import { LOWEST_ALTITUDE_DEG } from "./area.ts";
import { HALF_WIDTH, WIDTH } from "./kernels.ts";
import { coloursOf, lengthDegOf, onTrail, type Profile } from "./profile.ts";
import { cutRibbon, type Ribbon } from "./ribbon.ts";
import { type Scene } from "./scene.ts";
import { isTapered, type Shape } from "./shape.ts";
import { type Streak, widthAt } from "./streak.ts";

export type Impostor = "cloud" | "stars" | "column" | "structure" | "glint" | "drawing" | "beam";

/** In stars' widths, at half and at a third of the height: contrails, cirrus and ghosts are wider. */
const MAX_WIDTH = { half: 2, third: 2.5 };
/** Glints on the dome are short and only a little wider than stars, so a line of fewer rows must be narrower. */
const SHORT = { rows: 30, narrowing: 0.8 };
/** A trail this far above the noise may be wider, by its glow or by the span of an aircraft's lights. */
const BRILLIANT = { sigmas: 25, topSigmas: 80, widening: 2.2 };
/** Anything stubbier is a planet or a lamp. */
const MIN_ELONGATION = 5;
/** A line of so few rows must nowhere dip to this share of the peaks on both sides. */
const BEADS = { rows: 16, dip: 0.5 };
/** Reading out a sensor, and interpolating between its pixels, blur a line by this much. */
const SAMPLING_BLUR_PX = 1.2;
/** A line that strays less than this from one column or row may be the sensor's; a faint one is taken to be. */
const COLUMN_STRAY = { widths: 0.6, share: 0.008 };
const COLUMN = { faintSigmas: 3, share: 0.975 };
/** Beside a trail is sky, of whose pixels fewer than this share are far darker than the rest; branches and letters have more. */
const MAX_ROUGHNESS = 0.03;
/** Of the usual sky: what is darker is solid, and a slit in it is no brighter than a glowing horizon. */
const GAP = { darkShare: 0.4, mostShare: 2 };
const MAX_MASKED_SHARE = 0.5;
const SELF_MASKING_SIGMAS = 8;
/** Lower down, a cloud map is blank for want of stars too. */
const CLOUD_MAP_SINE = Math.sin(20 * RAD_PER_DEG);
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
/** A beam comes from the ground, though it may fade from sight low down. Its light has less range than a fireball's. */
const BEAM = { footDeg: 25, mostRange: 3, lengthDeg: 35, steepSine: Math.sin(35 * RAD_PER_DEG) };

const isBrilliant = ({ level, topLevel }: Streak): boolean =>
  level > BRILLIANT.sigmas || topLevel > BRILLIANT.topSigmas;

function isWide(streak: Streak, starWidthPx: number): boolean {
  const { rows, ribbon, section, thirds } = streak, brilliant = isBrilliant(streak);
  const allowed = brilliant ? BRILLIANT.widening : rows < SHORT.rows ? SHORT.narrowing : 1;
  const columns = allowed * Math.hypot(starWidthPx, SAMPLING_BLUR_PX) / ribbon.columnPx;
  const isNarrow = (cut: Float32Array): boolean =>
    widthAt(cut, 0.5) < MAX_WIDTH.half * columns && widthAt(cut, 1 / 3) < MAX_WIDTH.third * columns;
  return 2 * rows < MIN_ELONGATION * widthAt(section, 0.5) || !(brilliant ? thirds : [section]).some(isNarrow);
}

/** The mean signal-to-noise down a ribbon's middle, with no row counting for much more than the streak's brighter ones. */
function middleLevel({ values, track }: Ribbon, { rows, noise, topLevel }: Streak): number {
  const limit = Math.max(5, 2 * topLevel);
  return mean(
    Array.from(
      { length: rows },
      (_, i) => clamp(values[(track.first + i) * WIDTH + HALF_WIDTH] / noise, -limit, limit),
    ),
  );
}

/**
 * A bad column, the smear or bleeding of something bright, or a line of text. A thin line that runs nearly along the
 * pixels is the sensor's if the exact column or row holds as much light as the great circle does.
 */
function isColumn(raster: Raster, streak: Streak, starWidthPx: number): boolean {
  const { ribbon, arc, rows, level, section } = streak, { track } = ribbon;
  const strayPx = Math.max(COLUMN_STRAY.widths * track.stepPx, COLUMN_STRAY.share * distancePx(arc.from, arc.to));
  return [0, 1].some((axis) => {
    const along = Array.from({ length: rows }, (_, i) => track.steps[4 * (track.first + i) + axis]),
      middle = median(along);
    if (quantile(along.map((place) => Math.abs(place - middle)), 0.8) > strayPx) return false;
    if (level < COLUMN.faintSigmas || widthAt(section, 0.5) * ribbon.columnPx > MAX_WIDTH.half * starWidthPx) {
      return true;
    }
    const straight = cutRibbon(raster, {
      ...track,
      steps: track.steps.map((value, i) => i % 4 === axis ? middle : value),
    });
    return middleLevel(straight, streak) > COLUMN.share * middleLevel(ribbon, streak) - 1 / Math.sqrt(rows);
  });
}

/** A few stars or hot pixels in a row. */
function isBeaded({ ribbon: { values, track }, rows, noise }: Streak): boolean {
  if (rows >= BEADS.rows) return false;
  const light = Array.from({ length: rows }, (_, i) => values[(track.first + i) * WIDTH + HALF_WIDTH]);
  return light.some((here, i) =>
    here + 3 * noise < BEADS.dip * Math.min(Math.max(...light.slice(0, i)), Math.max(...light.slice(i + 1)))
  );
}

/** A branch, a wire, a roof's edge or a letter. */
function isStructure(streak: Streak): boolean {
  const { ribbon: { track, sky }, section, noise, rows, roughness } = streak, height = section[HALF_WIDTH];
  const shadow = -Math.min(...section.subarray(HALF_WIDTH - 6, HALF_WIDTH + 7));
  if (roughness > MAX_ROUGHNESS || shadow > Math.max(0.35 * height, 4 * noise / Math.sqrt(rows))) return true;
  const step = median(Array.from({ length: rows }, (_, i) => Math.abs(sky[2 * (track.first + i) + 1])));
  return step > Math.max(1.5 * height, 4 * noise);
}

/** The sky, seen through a slit in a tree. */
function isGap({ skyLevel, result }: Scene, { ribbon: { track, sky }, rows, section }: Streak): boolean {
  const black = result.sky.pedestal?.counts ?? 0, usual = skyLevel - black;
  const beside = median(Array.from({ length: rows }, (_, i) => sky[2 * (track.first + i)])) - black;
  return beside < GAP.darkShare * usual && section[HALF_WIDTH] > beside / 2 &&
    beside + section[HALF_WIDTH] < GAP.mostShare * usual;
}

/** The tests that need only the pixels. */
export function impostorByLook(scene: Scene, streak: Streak, starWidthPx: number): Impostor | null {
  if (isWide(streak, starWidthPx)) return "cloud";
  if (isBeaded(streak)) return "stars";
  if (isStructure(streak) || isGap(scene, streak)) return "structure";
  return isColumn(scene.raster, streak, starWidthPx) ? "column" : null;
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
  if (isBrilliant(streak) && streak.topLevel > BEAM.mostRange * streak.level) return false;
  const lower = places[0][2] < places[2][2] ? 0 : 1, footDeg = DEG_PER_RAD * Math.asin(places[2 * lower][2]);
  const steep = Math.abs(normalise(cross(places[0], places[2]))[2]) < BEAM.steepSine;
  const [foot, top] = [shape.ends[lower], shape.ends[1 - lower]], grounded = footDeg < LOWEST_ALTITUDE_DEG + 5;
  const long = footDeg < BEAM.footDeg && lengthDeg > BEAM.lengthDeg;
  const rises = long && !(isTapered(foot) && isTapered(top)) || grounded && !isTapered(top);
  if (steep && rises && foot !== "square" && !shape.flashes) return true;
  // Meteors can be green too, and so is one of an aircraft's lamps.
  const colours = (shape.ends.some(isTapered) || shape.flashes > 0) && lengthDeg < BEAM.lengthDeg
    ? null
    : coloursOf(scene, streak);
  return colours !== null && streak.level > 2 &&
    Math.max(colours.red, colours.blue) < LASER_COLOUR_SHARE[scene.raster.encoding] * colours.green;
}

/** The tests that need the line's place on the sky, and its light. */
export function impostorByPlace(scene: Scene, streak: Streak, profile: Profile, shape: Shape): Impostor | null {
  const rows = onTrail(profile), places = [0, rows.length >> 1, rows.length - 1].map((row) => rows[row].local);
  const lengthDeg = lengthDegOf(profile), brilliant = isBrilliant(streak);
  if (isGlint(scene, places, lengthDeg, brilliant)) return "glint";
  // The frame's own map also masks what it takes for lettering, as it does a bright trail.
  const map = streak.topLevel < SELF_MASKING_SIGMAS ? scene.result.clouds.map : null;
  const isMasked = (local: Vector): boolean =>
    scene.isObstructed(local) || map !== null && local[2] > CLOUD_MAP_SINE && valueTowards(map, local) === null;
  if (mean(rows.map(({ local }) => +isMasked(local))) > MAX_MASKED_SHARE) return "structure";
  if (joinsStars(scene, streak)) return "drawing";
  return isBeam(scene, streak, places, lengthDeg, shape) ? "beam" : null;
}
