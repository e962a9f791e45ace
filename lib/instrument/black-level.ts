/** The counts of a pixel that received no light. What a file states is a claim, which the pixels test. */
import type { Frame } from "../image/capture.ts";
import { median, quantile } from "../math/statistics.ts";
import type { Band, Lens, Warning } from "../schema/common.ts";
import type { ToneCurve } from "../schema/instrument.ts";
import { BandPixels, type Image } from "./band-pixels.ts";
import { toneTable } from "./tone-curve.ts";
import { type UnlitCorners, unlitCorners } from "./unlit-corners.ts";

/** In linear counts. */
export interface BlackLevel {
  counts: number;
  error: number;
  origin: string;
  /** The noise of an unlit pixel, where one was seen. */
  sigma: number | null;
}

export interface BlackFinding {
  /** Null where the frame cannot tell. */
  black: BlackLevel | null;
  /** Why not. */
  reason: string | null;
  /** Black, or else the level at which the frame is clipped. Good for comparing one camera's frames. */
  floorCounts: number | null;
  warning: Warning | null;
}

/** Light scattered in the lens lifts the corners by up to this share of the sky. */
const SCATTERED_SHARE = 0.02;
/** A header that no unlit pixel tests may leave out a dark current: this share of the sky allows for one. */
const UNTESTED_SHARE = 0.1;
/** A camera's own curve starts at 0, give or take this share of white: contrast enhancement moves it a little. */
const CURVE_BLACK_SHARE = 0.006;
/** No part of the frame can be darker than black, beyond this share of the sky. */
const BELOW_BLACK_SHARE = 0.05;

const NO_BLACK = "The black level is unknown: the file states none and has no unlit corners. Give it with --pedestal.";
const CLIPPED = "The black level is unknown: the corners are clipped, so a stretch, a mask or a dark subtraction has " +
  "moved black. Turn the stretch off (indi-allsky: Image Stretch; Allsky: Stretch Amount), or save FITS before the " +
  "dark is subtracted (IMAGE_SAVE_FITS_PRE_DARK). If black really is 0, say so with --pedestal 0.";
const STRETCHED =
  "The frame seems to be stretched, which moves black, so the sky's brightness is lost. Turn the stretch " +
  "off (indi-allsky: Image Stretch; Allsky: Stretch Amount), or save FITS.";
const REFUTED = "The black level is unknown: the header's cannot be right for these pixels, and there are no unlit " +
  "corners. Give it with --pedestal.";

/** In stored values. */
type Verdict = { level: number; error: number; origin: string } | string;

interface Witnesses {
  frame: Frame;
  corners: UnlitCorners | null;
  toneCurve: ToneCurve;
  skyLevel: number;
  darkestLevel: number;
}

function judgeClaim(claim: number, { frame, corners, skyLevel, darkestLevel }: Witnesses): Verdict | null {
  const origin = frame.capture.origins.pedestal ?? "header";
  const sky = Math.max(0, skyLevel - claim);
  if (corners && !corners.clipped) {
    const apart = Math.abs(corners.level - claim);
    const agrees = apart < 2 * corners.error + SCATTERED_SHARE * sky;
    return agrees || origin === "flag" ? { level: claim, error: agrees ? apart / 2 : apart, origin } : null;
  }
  // A raw file's black is measured on the sensor's covered border, dark current included.
  if (origin === "flag" || frame.format === "raw") return { level: claim, error: 0, origin };
  if (corners) {
    return frame.capture.darkSubtracted === "yes" ? { level: claim, error: UNTESTED_SHARE * sky, origin } : null;
  }
  if (darkestLevel < claim - BELOW_BLACK_SHARE * sky || frame.capture.darkSubtracted === "perhaps") return REFUTED;
  // Trees and masts are nearly unlit, so black lies between the claim and them.
  return { level: claim, error: Math.min(UNTESTED_SHARE * sky, Math.abs(darkestLevel - claim) / 2), origin };
}

function judge(witnesses: Witnesses): Verdict {
  const { frame: { raster }, corners, toneCurve } = witnesses;
  const stated = raster.blackLevel === null ? null : judgeClaim(raster.blackLevel, witnesses);
  if (stated) return stated;
  if (corners && !corners.clipped) return { ...corners, origin: "unlit corners" };
  if (toneCurve.stretched) return STRETCHED;
  // A straight line or a bare power fits the stars wherever black was put; a camera's curve has its toe to show.
  if (toneCurve.kind === "linear" || (toneCurve.kind === "power" && raster.encoding === "linear")) {
    return corners ? CLIPPED : NO_BLACK;
  }
  return { level: 0, error: CURVE_BLACK_SHARE * toneCurve.whiteLevel, origin: "tone curve" };
}

function disagreement({ frame, corners }: Witnesses, verdict: Verdict): Warning | null {
  const claim = frame.raster.blackLevel;
  if (claim === null || !corners || corners.clipped || typeof verdict === "string") return null;
  const given = frame.capture.origins.pedestal === "flag";
  if (given ? verdict.error <= 2 * corners.error : verdict.origin !== "unlit corners") return null;
  const found = `The unlit corners read ${corners.level.toFixed(0)}, but the black level is ${
    given ? "given" : "stated"
  } as ${claim.toFixed(0)}.`;
  return { code: "blackLevel", message: `${found} ${given ? "The error allows for that." : "The corners were used."}` };
}

/** Finds a band's black level. `levels` are the linear backgrounds of the sky's cells, obstructed ones included. */
export function findBlackLevel(
  frame: Frame,
  image: Image,
  { band, toneCurve }: { band: Band; toneCurve: ToneCurve },
  lens: Lens,
  levels: readonly number[],
): BlackFinding {
  const table = toneTable(toneCurve);
  const skyLevel = table.stored(median(levels));
  const corners = unlitCorners(new BandPixels(image, band, null), lens, skyLevel);
  const witnesses = { frame, corners, toneCurve, skyLevel, darkestLevel: table.stored(quantile(levels, 0.005)) };
  const verdict = judge(witnesses);
  if (typeof verdict === "string") {
    const floorCounts = corners ? table.light(corners.level) : frame.raster.encoding === "display" ? 0 : null;
    return { black: null, reason: verdict, floorCounts, warning: null };
  }
  const counts = table.light(verdict.level);
  // A shift of the stored values moves the sky by the curve's slope there.
  const error = verdict.error * table.slope(verdict.origin === "tone curve" ? skyLevel : verdict.level);
  const sigma = corners && !corners.clipped ? corners.sigma * table.slope(corners.level) : null;
  const black = { counts, error, origin: verdict.origin, sigma };
  return { black, reason: null, floorCounts: counts, warning: disagreement(witnesses, verdict) };
}
