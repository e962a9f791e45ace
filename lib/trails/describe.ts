/** A trail as it is published: its path, its light, and the evidence of its own frame. */
import { CLOUD_TRANSMISSION } from "../clouds/mod.ts";
import { MAG_PER_SHARE, mean, median, round, sum } from "../math/statistics.ts";
import { cross, DEG_PER_RAD, dot, fromAltAz, normalise, separationRad, toRaDec } from "../math/vector.ts";
import type { PathPoint, Sign, Trail } from "../schema/trail.ts";
import { valueTowards } from "../sky/healpix.ts";
import { GLARE_DEG } from "./impostors.ts";
import type { Piece } from "./join.ts";
import { kindOf } from "./kind.ts";
import { lengthDegOf, onTrail, type Profile, type Row } from "./profile.ts";
import { type Scene } from "./scene.ts";
import { isTapered, type Shape, shapeOf } from "./shape.ts";
import { showerOf } from "./shower.ts";
import { sunlightSigns } from "./sunlight.ts";

/** The path has a point for every few rows, and more rows to a point only while that stays within a degree or two. */
const POINT = { leastRows: 3, most: 24, maxDeg: 2.5 };
/** Anti-collision lights flash 40 to 100 times a minute, and an aircraft may have two sets. */
const MAX_FLASHES_PER_S = 4;
/** Flashes a second apart merge unless they are this many rows apart. */
const RESOLVED_ROWS_PER_S = 2;
/** No orbit strays from a great circle by this much: so many degrees, and this share of the trail's length. */
const TURN = { deg: 0.3, share: 0.04 };
/** The trail's colour and the light that its aperture misses are not known better. */
const LEAST_MAG_ERROR = 0.2;
/** A glint does not outshine the sky's noise by this much for long. */
const FIREBALL_SIGMAS = 100;

const isLit = (row: Row): boolean => !Number.isNaN(row.light);

function magOf(light: number, error: number): number | null {
  return light > 2 * error ? round(-2.5 * Math.log10(light), 2) : null;
}

function pathOf({ projector, calibration }: Scene, rows: Row[], lengthDeg: number): PathPoint[] {
  const pieces = Math.max(
    Math.min(POINT.most, Math.floor(rows.length / POINT.leastRows)),
    Math.ceil(lengthDeg / POINT.maxDeg),
  );
  const apart = (rows.length - 1) / pieces;
  return Array.from({ length: pieces + 1 }, (_, i) => {
    const { x, y, local, error } = rows[Math.round(i * apart)],
      { raDeg, decDeg } = toRaDec(projector.localToIcrs(local));
    const near = rows.slice(Math.max(0, Math.round((i - 0.5) * apart)), Math.round((i + 0.5) * apart) + 1).filter(
      isLit,
    );
    const magPerDeg = calibration && magOf(mean(near.map((row) => row.light)), error / Math.sqrt(near.length));
    return { x: round(x, 1), y: round(y, 1), raDeg: round(raDeg, 3), decDeg: round(decDeg, 3), magPerDeg };
  });
}

function wholeLight({ calibration }: Scene, rows: Row[]): Pick<Trail, "mag" | "magError"> {
  const lit = rows.filter(isLit), scale = rows.length / lit.length;
  const light = scale * sum(lit.map((row) => row.light * row.spanDeg));
  const error = scale * Math.sqrt(sum(lit.map((row) => (row.error * row.spanDeg) ** 2)));
  const mag = calibration && magOf(light, error);
  return { mag, magError: mag === null ? null : round(Math.hypot(LEAST_MAG_ERROR, MAG_PER_SHARE * error / light), 2) };
}

/** An end at the edge of the frame, or at a tree, says nothing about the object. */
function isHidden(scene: Scene, beyond: Row): boolean {
  return !scene.lens.inFrame(beyond, 2) || scene.isObstructed(beyond.local);
}

function endSigns(scene: Scene, { rows, first, last }: Profile, shape: Shape, fireball: boolean): Sign[] {
  const beyond = [rows[Math.max(0, first - 4)], rows[Math.min(rows.length - 1, last + 4)]];
  const ends = shape.ends.map((end, i) => isHidden(scene, beyond[i]) ? "unclear" : end);
  if (ends.every((end) => end === "square")) return ["square"];
  const tapered = ends.every(isTapered) || shape.peaked && ends.some(isTapered) && ends.includes("blunt");
  if (!tapered && !(ends.includes("faded") && (fireball || !ends.includes("unclear")))) return [];
  const signs: Sign[] = [tapered ? "tapered" : "fades"];
  return signs.concat(shape.lopsided ? "lopsided" : [], shape.bursts && !shape.flashes ? "bursts" : []);
}

function evidenceOf(scene: Scene, profile: Profile, shape: Shape, lengthDeg: number): Sign[] {
  const { result: { exposureS, sun, clouds }, model, glare } = scene, rows = onTrail(profile);
  const places = [0, rows.length >> 1, rows.length - 1].map((row) => rows[row].local);
  const pole = normalise(cross(places[0], places[2]));
  const strayDeg = DEG_PER_RAD * Math.max(...rows.map(({ local }) => Math.abs(dot(pole, local))));
  const fireball = rows.filter(({ light, error }) => light > FIREBALL_SIGMAS * error).length > rows.length / 5;
  const signs = endSigns(scene, profile, shape, fireball);
  if (shape.flashes > 0 && shape.flashes <= MAX_FLASHES_PER_S * (exposureS ?? Infinity) + 1) signs.push("strobes");
  if (shape.smooth && exposureS && rows.length / exposureS >= RESOLVED_ROWS_PER_S) signs.push("steady");
  if (strayDeg > TURN.deg + TURN.share * lengthDeg) signs.push("turns");
  const isDimmed = ({ local }: Row): boolean => (valueTowards(clouds.map!, local) ?? 1) < CLOUD_TRANSMISSION;
  if (!fireball && clouds.map && profile.rows.some(isDimmed)) signs.push("cloud");
  if (!fireball && glare && DEG_PER_RAD * separationRad(places[1], glare) < GLARE_DEG.far) signs.push("glare");
  if (!sun || !model.horizonKnown) return signs;
  return signs.concat(
    sunlightSigns(places, fromAltAz(sun.altitudeDeg, sun.azimuthDeg), exposureS ? lengthDeg / exposureS : null),
  );
}

export function describeTrail(scene: Scene, piece: Piece, trialsLog10: number): Trail {
  const shape = shapeOf(piece.profile, scene.raster.layout === "bayer");
  const profile = shape.last - shape.first > POINT.leastRows
    ? { ...piece.profile, first: shape.first, last: shape.last }
    : piece.profile;
  const rows = onTrail(profile),
    lengthDeg = lengthDegOf(profile),
    evidence = evidenceOf(scene, profile, shape, lengthDeg);
  const kind = kindOf(evidence), path = pathOf(scene, rows, lengthDeg);
  const rowDeg = median(rows.map((row) => row.spanDeg));
  return {
    kind,
    evidence,
    path,
    lengthDeg: round(lengthDeg, 2),
    // An end that fades is lost in the noise somewhere along its last tenth.
    lengthErrorDeg: round(Math.hypot(1.5 * rowDeg, evidence.includes("square") ? 0 : 0.15 * lengthDeg), 2),
    ...wholeLight(scene, rows),
    saturated: rows.some((row) => row.saturated && isLit(row)),
    falseAlarmLog10: round(piece.chanceLog10 + trialsLog10, 1),
    shower: showerOf({ kind, path }, scene.model),
    satellite: null,
  };
}
