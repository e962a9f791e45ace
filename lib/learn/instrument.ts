/** What several frames say together about a camera's light: tone curve, PSF and flat field. */
import { withDryDome } from "../extinction/mod.ts";
import { flatPriors, toneTable } from "../instrument/mod.ts";
import { median } from "../math/statistics.ts";
import type { Rotation } from "../math/vector.ts";
import { pooledPsf } from "../photometry/mod.ts";
import type { Evidence } from "../schema/camera.ts";
import type { ClearFrame, Instrument, LightEvidence, ToneCurve } from "../schema/instrument.ts";
import { learnFlatField } from "./flat-field.ts";

/** The kind that most frames pick, as the frame in their middle has it. */
function learnToneCurve(frames: readonly LightEvidence[]): ToneCurve | null {
  const curves = frames.flatMap(({ toneCurve }) => toneCurve ?? []);
  const [votes] = [...Map.groupBy(curves, ({ kind }) => kind).values()].sort((a, b) => b.length - a.length);
  if (!votes) return null;
  const atHalfWhite = (curve: ToneCurve): number => toneTable(curve).light(curve.whiteLevel / 2);
  const typical = (part: "skyErrorMag" | "extinctionError"): number => median(curves.map((curve) => curve[part]));
  return {
    ...votes.toSorted((a, b) => atHalfWhite(a) - atHalfWhite(b))[votes.length >> 1],
    skyErrorMag: typical("skyErrorMag"),
    extinctionError: typical("extinctionError"),
    stretched: votes.filter(({ stretched }) => stretched).length >= votes.length / 2,
  };
}

/** `evidence` is best first. Undefined while no frame has been measured with today's model. */
export function learnInstrument(
  evidence: readonly Evidence[],
  history: ClearFrame[],
  localToCamera: Rotation | null,
): Instrument | undefined {
  const all = evidence.flatMap(({ light }) => light ?? []);
  if (all.length === 0) return undefined;
  const clear = all.filter(({ clearFrame }) => clearFrame);
  const dryPsfs = new Set(withDryDome(clear.map(({ psf }) => psf)));
  const dry = clear.filter(({ psf }) => dryPsfs.has(psf));
  const psf = dry.length ? pooledPsf(dry.map((frame) => frame.psf)) : all[0].psf;
  const flatPrior = flatPriors(psf, evidence[0].sensor.encoding);
  return {
    toneCurve: learnToneCurve(dry.length ? dry : all),
    psf,
    flatField: localToCamera && learnFlatField(dry, history, flatPrior, localToCamera),
    history,
  };
}
