/** New bright sources in one frame. It prefers missing a doubtful one to reporting a false one. */
import { isStarLike, type Source } from "../detect/mod.ts";
import { type Calibration, frameMagnitudes } from "../extinction/mod.ts";
import { offAxisRad, skyProjector } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import { PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, round } from "../math/statistics.ts";
import {
  cross,
  DEG_PER_RAD,
  dot,
  fromAltAz,
  normalise,
  RAD_PER_DEG,
  rotate,
  separationRad,
  toRaDec,
  type Vector,
} from "../math/vector.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import type { Camera } from "../schema/camera.ts";
import type { SkyModel } from "../schema/common.ts";
import type { FrameResult, Transient } from "../schema/result.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import { planets } from "../sky/planets.ts";
import { inZodiac, knownMag } from "./known.ts";
import { dimmingMagAt, hasStarColour, hasStarShape, isStrayStar, standsAlone, witnessesOf } from "./likeness.ts";

/** Below this, a source's shape is too noisy to tell a star from a defect. */
const MIN_PEAK_SIGMAS = 16;
const MIN_FLUX_SIGMAS = 12;
/** Two magnitudes above the catalogue's limit, so that unlisted red stars and blends cannot reach it. */
const FAINTEST_MAG = 6;
/** How much brighter than everything known at its place a source must be. */
const MIN_EXCESS_MAG = 1.5;
/** What lies at the aperture's very edge gives it little light, and would have pulled the source towards itself. */
const KNOWN_REACH_APERTURES = 0.85;
/** Lamps, aircraft and masts are lower than this. Without a horizon, it is counted from the edge of the field. */
const LOWEST_ALTITUDE_SINE = Math.sin(15 * RAD_PER_DEG);
/** Dust and drops on the dome glint like stars this far from the Moon. */
const MOON_GLARE_DEG = 50;
/** A lens puts the Moon's ghosts along the line through the Moon and the optical axis. */
const GHOST_LINE_SINE = Math.sin(4 * RAD_PER_DEG);
const BAD_PIXEL_RADIUS_PX = 1.5;
/** Sources farther off than this cannot touch the sky ring of an aperture. */
const SKY_RING_FWHMS = 12;
/** The brightest stars, which are enough to show how a bright source should look. */
const MAX_PEERS = 800;
/** Only the brightest strangers are examined, which bounds the time that a frame full of artefacts takes. */
const MAX_EXAMINED = 60;
/** Clipping hides an unknown part of the light. */
const SATURATED_ERROR_MAG = 0.5;
/** The sky has never had more new bright stars at once. */
const MAX_TRANSIENTS = 5;

/** What the search needs of a frame's measurement. */
interface Measured {
  result: FrameResult;
  stars: MeasuredStar[];
  sources: Source[];
  calibration: Calibration | null;
}

type Found = Pick<FrameResult, "transients" | "transientsReason">;

function isMoonGlare(local: Vector, model: SkyModel, moon: FrameResult["moon"]): boolean {
  if (!moon || moon.altitudeDeg < -1 || !model.horizonKnown) return false;
  const towardsMoon = fromAltAz(moon.altitudeDeg, moon.azimuthDeg), axis = model.localToCamera[2];
  return separationRad(local, towardsMoon) * DEG_PER_RAD < MOON_GLARE_DEG ||
    Math.abs(dot(normalise(cross(towardsMoon, axis)), local)) < GHOST_LINE_SINE;
}

/** The sources that were not identified, yet look like stars and stand alone in the sky. Cheap tests come first. */
function starLikeStrangers({ raster }: Frame, measurement: Measured, { model, fwhmPx }: Calibration): Source[] {
  const { stars, sources, result: { moon, clouds: { map } } } = measurement, projector = skyProjector(model);
  const isStrong = (source: Source | null): boolean => source !== null && source.signalToNoise > MIN_PEAK_SIGMAS / 3;
  const seen = stars.filter(({ source }) => isStrong(source)), identified = new Set(seen.map(({ source }) => source));
  const strangers = sources.filter((source) => isStrong(source) && !identified.has(source));
  const peers = seen.filter(({ flags }) => !flags.includes("blended")).slice(0, MAX_PEERS);
  const found: Source[] = [], company = new PointGrid(strangers, raster.width, raster.height);
  let examined = 0;
  for (const source of strangers) {
    if (source.signalToNoise < MIN_PEAK_SIGMAS || !isStarLike(source)) continue;
    const local = projector.pixelToLocal(source.x, source.y);
    if (!local || local[2] < LOWEST_ALTITUDE_SINE || isMoonGlare(local, model, moon)) continue;
    if (map && map.values[cellOfDirection(map.nside, local)] === null) continue;
    if (!hasStarColour(raster, source)) continue;
    if (++examined > MAX_EXAMINED) break;
    const offAxisDeg = offAxisRad(rotate(model.localToCamera, local)) * DEG_PER_RAD;
    if (hasStarShape(source, offAxisDeg, peers) && standsAlone(source, company, stars, fwhmPx)) found.push(source);
  }
  return found;
}

/** The new sources of a frame that is otherwise measured. `camera` gives the bad pixels; `isCrossed`, where trails run. */
export function findTransients(
  frame: Frame,
  measurement: Measured,
  camera: Camera | null,
  isCrossed: (x: number, y: number) => boolean,
): Found {
  const { result, calibration, sources, stars } = measurement;
  if (result.status !== "solved") return { transients: null, transientsReason: "The frame is not solved." };
  if (!calibration) return { transients: null, transientsReason: "Too few stars are in the clear to compare with." };
  const { model, bands, fwhmPx } = calibration, projector = skyProjector(model);
  const timeMs = model.horizonKnown && result.time ? Date.parse(result.time) : null;
  const candidates = starLikeStrangers(frame, measurement, calibration).filter(({ x, y }) =>
    !isCrossed(x, y) && !camera?.badPixels.some(([badX, badY]) => Math.hypot(badX - x, badY - y) < BAD_PIXEL_RADIUS_PX)
  );
  const around = new PointGrid(candidates, frame.raster.width, frame.raster.height);
  const nearby = sources.filter(({ x, y }) => around.countWithin(x, y, SKY_RING_FWHMS * fwhmPx) > 0);
  const meter = frameMagnitudes(frame.raster, nearby, calibration), witnesses = witnessesOf(stars);
  const wanderers = timeMs === null ? [] : planets(timeMs);
  const transients = candidates.flatMap((source): Transient[] => {
    const { x, y } = source, light = meter(source), icrs = projector.pixelToIcrs(x, y);
    const beside = light &&
      projector.pixelToIcrs(x + Math.max(KNOWN_REACH_APERTURES * light.apertureRadiusPx, source.fwhmPx), y);
    if (!light || !icrs || !beside || light.flux < MIN_FLUX_SIGMAS * light.fluxError) return [];
    const mag = light.magOfOneCount - 2.5 * Math.log10(light.flux);
    if (mag > FAINTEST_MAG || (timeMs === null && inZodiac(icrs))) return [];
    // A saturated planet measures too faint, never too bright, so the test holds for it too.
    if (knownMag(icrs, separationRad(icrs, beside) * DEG_PER_RAD, timeMs, wanderers) - mag < MIN_EXCESS_MAG) return [];
    if (isStrayStar(source, mag + MIN_EXCESS_MAG, stars, fwhmPx)) return [];
    const dimmingMag = dimmingMagAt(source, witnesses), { raDeg, decDeg } = toRaDec(icrs);
    if (dimmingMag === null) return [];
    const noiseMag = MAG_PER_SHARE * light.fluxError / light.flux;
    return [{
      raDeg: round(raDeg, 4),
      decDeg: round(decDeg, 4),
      mag: round(mag - dimmingMag, 2),
      magError: round(Math.hypot(noiseMag, bands.green.scatterMag, light.saturated ? SATURATED_ERROR_MAG : 0), 2),
      x: round(x, 2),
      y: round(y, 2),
    }];
  });
  if (transients.length > MAX_TRANSIENTS) {
    const transientsReason = `${transients.length} sources look like new stars, so they are more likely defects.`;
    return { transients: null, transientsReason };
  }
  const unsearched = "Without a trusted time and site the planets' places are unknown, so the zodiac was not searched.";
  return { transients, transientsReason: timeMs === null ? unsearched : null };
}
