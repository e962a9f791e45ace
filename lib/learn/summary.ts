/** A camera's instrument in the few numbers of version 1, for the programs that read those. Nothing here measures with them. */
import { ringAt, throughFlat } from "../extinction/mod.ts";
import { fieldPlace } from "../geometry/mod.ts";
import { fwhmPxAt, toneTable } from "../instrument/mod.ts";
import { dotProduct, varianceAlong } from "../math/least-squares.ts";
import { mean } from "../math/statistics.ts";
import { IDENTITY, RAD_PER_DEG, type Rotation } from "../math/vector.ts";
import type { Camera } from "../schema/camera.ts";
import type { FlatField, Instrument, Psf, ToneCurve } from "../schema/instrument.ts";

type Summary = Pick<Camera, "starImages" | "response" | "vignetting" | "clearSkies">;

/** The summaries in θ² are exact on the axis and at this angle. */
const RING_DEG = 60;
const RING_RAD2 = (RING_DEG * RAD_PER_DEG) ** 2;
const MAX_SETTINGS = 6;
const USUAL_ERRORS = { exponent: 0.3, zeroPoint: 0.1 };

function starImagesOf(psf: Psf): Summary["starImages"] {
  const widthAt = (offAxisRad: number): number =>
    mean([0, 1, 2, 3].map((i) => fwhmPxAt(psf, fieldPlace(offAxisRad, i * Math.PI / 2))));
  return {
    fwhmPx: [widthAt(0), (widthAt(RING_DEG * RAD_PER_DEG) - widthAt(0)) / RING_RAD2],
    lostMag: [psf.apertureCorrectionMag, psf.correctionPerRad2],
    lostMagError: [psf.apertureCorrectionError, psf.correctionPerRad2Error],
  };
}

/** The exponent that gives the curve's change of slope between a fifth and three fifths of white. */
function responseOf(curve: ToneCurve): Summary["response"] {
  const [low, high] = [0.2, 0.6].map((share) => toneTable(curve).slope(share * curve.whiteLevel));
  const exponent = Math.max(0.1, 1 + Math.log(high / low) / Math.log(0.655 / 0.255));
  return { exponent, shoulder: 0, exponentError: USUAL_ERRORS.exponent };
}

function vignettingOf({ terms, covariance }: FlatField, psf: Psf, { layout }: Camera["sensor"]): Summary["vignetting"] {
  const ring = ringAt(RING_DEG, IDENTITY).terms;
  const green = {
    value: dotProduct(terms, ring) / RING_RAD2 - psf.correctionPerRad2,
    error: Math.sqrt(varianceAlong(covariance, ring)) / RING_RAD2,
  };
  return { red: layout === "mono" ? null : green, green, blue: layout === "mono" ? null : green };
}

export function summaryOf(
  { psf, toneCurve, flatField, history }: Instrument,
  sensor: Camera["sensor"],
  localToCamera: Rotation | null,
): Summary {
  const latest = new Map(history.map((frame) => [JSON.stringify(frame.settings), frame]));
  const frames = [...latest.values()].sort((a, b) => b.timeMs - a.timeMs).slice(0, MAX_SETTINGS);
  return {
    starImages: starImagesOf(psf),
    response: toneCurve && sensor.encoding === "display" ? responseOf(toneCurve) : null,
    vignetting: flatField && vignettingOf(flatField, psf, sensor),
    clearSkies: !flatField || !localToCamera ? [] : frames.map((frame) => {
      const { zeroPoint, extinction } = throughFlat(frame, flatField, localToCamera);
      const { settings, colourTerm, variancePerCount } = frame;
      return {
        settings,
        zeroPoint: { value: zeroPoint, error: USUAL_ERRORS.zeroPoint },
        extinction,
        colourTerm,
        variancePerCount,
      };
    }),
  };
}
