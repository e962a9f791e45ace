/**
 * A frame's sky model as a FITS World Coordinate System: a zenithal projection (Calabretta and Greisen 2002) about the
 * optical axis, with SIP polynomials (Shupe et al. 2005) that take up the lens, refraction and aberration.
 */
import { offAxisRad, type SkyProjector, skyProjector } from "../geometry/mod.ts";
import type { CardToWrite } from "../image/fits-write.ts";
import { distancePx, type Point } from "../math/point-grid.ts";
import {
  cross,
  DEG_PER_RAD,
  fromAltAz,
  fromRaDec,
  rotate,
  type Rotation,
  toRaDec,
  transpose,
  type Vector,
} from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import { julianDate } from "../sky/time.ts";
import { applyMap, fitMap, type PlaneMap, termPowers } from "./polynomial.ts";
import { type Projection, PROJECTIONS } from "./projections.ts";

/** The header is made to follow the model within this zenith angle; beyond it, it does what it can. */
const INNER_DEG = 70;
export const PROMISED_PX = 0.05;
/** Leaves room for what lies between the sampled points. */
const AIMED_PX = 0.025;
const ZONE_EDGES_DEG = [0, INNER_DEG, 80, 85, 90];
/** Nine is the highest order that every reader of SIP takes; a higher one is used only where that falls short. */
const ORDERS = [9, 13];
/** From the most care for the sky beyond the inner zone to the least. */
const OUTER_WEIGHTS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7];
const RING_STEP_DEG = 2.5;
const RING_POINTS = 72;
/** Polynomials stray first at the edge of their data, so the sampled sky runs a little past the frame. */
const MARGIN_SHARE = 0.02;
const MJD_ZERO_JD = 2_400_000.5;

interface WcsZone {
  fromZenithDeg: number;
  toZenithDeg: number;
  /** The header's greatest distance from the model. Null where the frame shows no such sky; Infinity where it fails. */
  worstPx: number | null;
}

interface Wcs {
  cards: CardToWrite[];
  projection: Projection["code"];
  order: number;
  zones: WcsZone[];
}

interface Sample {
  zenithDeg: number;
  pixel: Point;
  /** From the reference pixel. */
  offset: Point;
  /** East, north, towards the reference point. */
  native: Vector;
}

interface Scene {
  sky: SkyProjector;
  icrsToNative: Rotation;
  samples: Sample[];
}

interface Candidate {
  projection: Projection;
  /** Pixel offsets to the projection's plane, in radians. */
  toPlane: PlaneMap;
  outerWeight: number;
  zones: WcsZone[];
}

function sampleSky(sky: SkyProjector, reference: Point, icrsToNative: Rotation, marginPx: number): Sample[] {
  const samples: Sample[] = [];
  for (let ring = 1; ring * RING_STEP_DEG <= 90; ring++) {
    for (let step = 0; step < RING_POINTS; step++) {
      const zenithDeg = ring * RING_STEP_DEG,
        local = fromAltAz(90 - zenithDeg, 360 * (step + ring % 2 / 2) / RING_POINTS);
      const pixel = sky.localToPixel(local);
      if (!pixel || !sky.lens.inFrame(pixel, -marginPx)) continue;
      const offset = { x: pixel.x - reference.x, y: pixel.y - reference.y };
      samples.push({ zenithDeg, pixel, offset, native: rotate(icrsToNative, sky.localToIcrs(local)) });
    }
  }
  return samples;
}

function missPx({ sky, icrsToNative }: Scene, projection: Projection, toPlane: PlaneMap, sample: Sample): number {
  const { x, y } = applyMap(toPlane, sample.offset), angleRad = projection.angleRad(Math.hypot(x, y));
  const native = fromRaDec(Math.atan2(y, x) * DEG_PER_RAD, 90 - angleRad * DEG_PER_RAD);
  const pixel = Number.isFinite(angleRad) && sky.icrsToPixel(rotate(transpose(icrsToNative), native));
  return pixel ? distancePx(pixel, sample.pixel) : Infinity;
}

function weightOf({ zenithDeg }: Sample, outerWeight: number): number {
  // Refraction soars in the last degrees, where no polynomial can follow it.
  return zenithDeg <= INNER_DEG ? 1 : outerWeight * (zenithDeg <= 85 ? 1 : 0.01);
}

function fitCandidate(scene: Scene, projection: Projection, order: number, outerWeight: number): Candidate | null {
  const pairs = scene.samples.flatMap((sample) => {
    const [east, north] = sample.native, angleRad = offAxisRad(sample.native);
    if (angleRad > 0.95 * projection.limitRad) return [];
    const stretch = projection.radius(angleRad) / (Math.hypot(east, north) || 1);
    return {
      from: sample.offset,
      to: { x: east * stretch, y: north * stretch },
      weight: weightOf(sample, outerWeight),
    };
  });
  const toPlane = fitMap(pairs, order);
  if (!toPlane) return null;
  const zones = ZONE_EDGES_DEG.slice(1).map((toZenithDeg, i): WcsZone => {
    const fromZenithDeg = ZONE_EDGES_DEG[i];
    const misses = scene.samples.filter(({ zenithDeg, pixel }) =>
      zenithDeg > fromZenithDeg && zenithDeg <= toZenithDeg && scene.sky.lens.inFrame(pixel)
    ).map((sample) => missPx(scene, projection, toPlane, sample));
    return { fromZenithDeg, toZenithDeg, worstPx: misses.length ? Math.max(...misses) : null };
  });
  return { projection, toPlane, outerWeight, zones };
}

function innerPx(candidate: Candidate | null): number {
  return candidate?.zones[0].worstPx ?? Number.MAX_VALUE;
}

/** The projection nearest to the lens leaves the least to SIP, which readers that iterate need. */
function bestCandidate(scene: Scene): Candidate | null {
  const nearest = PROJECTIONS.map((projection) => fitCandidate(scene, projection, 2, 0))
    .filter((candidate) => candidate !== null).sort((a, b) => innerPx(a) - innerPx(b)).slice(0, 2);
  let best: Candidate | null = null;
  for (const order of ORDERS) {
    for (const { projection } of nearest) {
      for (const outerWeight of OUTER_WEIGHTS) {
        const candidate = fitCandidate(scene, projection, order, outerWeight);
        if (innerPx(candidate) < innerPx(best)) best = candidate;
        if (innerPx(best) <= AIMED_PX) return best;
      }
    }
  }
  return best;
}

function polynomialCards(names: [string, string], map: PlaneMap, lowestDegree: number): CardToWrite[] {
  return [map.x, map.y].flatMap((coefficients, axis): CardToWrite[] => [
    [`${names[axis]}_ORDER`, map.order],
    ...termPowers(map.order).flatMap(([p, q], i): CardToWrite[] =>
      p + q < lowestDegree ? [] : [[`${names[axis]}_${p}_${q}`, Number(coefficients[i].toPrecision(14))]]
    ),
  ]);
}

/** CD is the map's linear part; SIP is the rest, brought back to pixels. AP and BP undo it. */
function distortionCards({ toPlane, outerWeight }: Candidate, samples: readonly Sample[]): CardToWrite[] {
  const { order, x, y } = toPlane, determinant = x[0] * y[1] - x[1] * y[0];
  const undistort: PlaneMap = {
    order,
    x: x.map((_, i) => (y[1] * x[i] - x[1] * y[i]) / determinant),
    y: y.map((_, i) => (x[0] * y[i] - y[0] * x[i]) / determinant),
  };
  const inverse = fitMap(
    samples.map((sample) => {
      const from = applyMap(undistort, sample.offset),
        to = { x: sample.offset.x - from.x, y: sample.offset.y - from.y };
      return { from, to, weight: weightOf(sample, outerWeight) };
    }),
    order,
  );
  return [
    ...[x, y].flatMap((row, i) => [0, 1].map((j): CardToWrite => [`CD${i + 1}_${j + 1}`, row[j] * DEG_PER_RAD])),
    ...polynomialCards(["A", "B"], undistort, 2),
    ...inverse ? polynomialCards(["AP", "BP"], inverse, 1) : [],
  ];
}

function timeCards(epoch: string | null): CardToWrite[] {
  if (!epoch) return [];
  const mjd = julianDate(Date.parse(epoch)) - MJD_ZERO_JD;
  return [["DATE-AVG", epoch.replace("Z", ""), "Middle of the exposure, UTC"], ["MJD-AVG", mjd]];
}

export function describeZone({ fromZenithDeg, toZenithDeg, worstPx }: WcsZone): string {
  const miss = worstPx === null
    ? "not in the frame"
    : worstPx < Infinity
    ? `within ${worstPx.toFixed(3)} px`
    : "not valid";
  return `zenith angle ${fromZenithDeg} to ${toZenithDeg} deg: ${miss}`;
}

/** Throws if the frame shows too little sky to fix a polynomial. */
export function wcsOf(model: SkyModel): Wcs {
  const sky = skyProjector(model), { widthPx, heightPx, centreXPx, centreYPx } = model.lens;
  const reference = { x: centreXPx, y: centreYPx }, axis = sky.pixelToIcrs(centreXPx, centreYPx)!;
  const { raDeg, decDeg } = toRaDec(axis), east = fromRaDec(raDeg + 90, 0);
  const icrsToNative: Rotation = [east, cross(axis, east), axis];
  const samples = sampleSky(sky, reference, icrsToNative, MARGIN_SHARE * Math.max(widthPx, heightPx));
  const best = bestCandidate({ sky, icrsToNative, samples });
  if (!best) throw new RangeError("the model covers too little sky for a WCS");
  const { projection: { code }, zones, toPlane: { order } } = best;
  const cards: CardToWrite[] = [
    ["WCSAXES", 2],
    ["CTYPE1", `RA---${code}-SIP`],
    ["CTYPE2", `DEC--${code}-SIP`],
    ["RADESYS", "ICRS"],
    ["CUNIT1", "deg"],
    ["CUNIT2", "deg"],
    ["CRVAL1", raDeg, "Right ascension of the optical axis"],
    ["CRVAL2", decDeg, "Declination of the optical axis"],
    ["CRPIX1", centreXPx + 1, "FITS counts pixels from 1"],
    ["CRPIX2", centreYPx + 1],
    ["LONPOLE", 180],
    ...timeCards(model.epoch),
    ["IMAGEW", widthPx],
    ["IMAGEH", heightPx],
    ["COMMENT", "Rows are in the order that the frame's file stores them."],
    ["COMMENT", "Refraction and aberration are included. Distance from Skygauge's model:"],
    ...zones.map((zone): CardToWrite => ["COMMENT", `  ${describeZone(zone)}`]),
    ["COMMENT", "  below the horizon: not valid"],
    ...distortionCards(best, samples),
  ];
  return { cards, projection: code, order, zones };
}
