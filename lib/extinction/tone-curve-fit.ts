/** Which tone curve the stars pick out, and what the doubt that is left does to the results. */
import type { Frame } from "../image/capture.ts";
import type { Raster } from "../image/raster.ts";
import { type CurveShape, toneTable } from "../instrument/mod.ts";
import { dotProduct, NormalEquations, varianceAlong } from "../math/least-squares.ts";
import { sum } from "../math/statistics.ts";
import type { ToneCurve, ToneCurveKind } from "../schema/instrument.ts";
import type { CurveOutcome, LinearityTest } from "./linearity-test.ts";

interface Family {
  kind: ToneCurveKind;
  /** The prior of each fitted term. */
  priors: { value: number; sigma: number }[];
  /** Added to χ²: −2 ln of how common such frames are, by the encoding that the file claims. */
  penalty: Record<Raster["encoding"], number>;
  /** Stars fix a curve only above the sky's level. This is what a curve of the kind leaves open below it. */
  skyErrorMag: number;
}

const FREE_PRIORS = [[1.2, 0.5], [0, 0.15], [0, 0.25], [0, 0.4], [0, 0.6], [0, 0.6]];
const KNOWN = { priors: [], penalty: { linear: 14, display: 0 }, skyErrorMag: 0.05 };
const FAMILIES: Family[] = [
  { kind: "linear", priors: [], penalty: { linear: 0, display: 0 }, skyErrorMag: 0 },
  { kind: "sRGB", ...KNOWN },
  { kind: "rec709", ...KNOWN },
  { kind: "pi4", ...KNOWN },
  { kind: "pi5", ...KNOWN },
  { kind: "power", priors: [{ value: 0.5, sigma: 0.6 }], penalty: { linear: 14, display: 10 }, skyErrorMag: 0.12 },
  { kind: "midtones", priors: [{ value: 2, sigma: 2 }], penalty: { linear: 16, display: 5 }, skyErrorMag: 0.2 },
  {
    kind: "free",
    priors: FREE_PRIORS.map(([value, sigma]) => ({ value, sigma })),
    penalty: { linear: 20, display: 11 },
    skyErrorMag: 0.35,
  },
];
const NEWTON_ROUNDS = 8;
const DERIVATIVE_STEP = 0.02;
/** A camera's curve stands until another fits better by this much, so that its zero points stay comparable. */
const KNOWN_CURVE_MARGIN = 12;
/** No camera's own curve has a local exponent outside this range at a night sky's level. */
const CAMERA_EXPONENTS = [0.9, 3.6];
/** A midtones stretch that fits within this χ² of the best cannot be ruled out. */
const STRETCH_MARGIN = 2;

interface Candidate extends CurveOutcome {
  curve: CurveShape;
  cost: number;
  skyErrorMag: number;
  extinctionError: number;
}

const PI_CAMERAS = /raspberry|rpi|picamera|libcamera|\b(imx|ov)\d/i;
/** What a file's own word on its camera adds to the cost of a curve that it speaks against. */
const UNLIKELY_PENALTY = 5;
/** The Pi takes its black level out, so its corners are darker than this. */
const PI_BLACK_SHARE = 0.015;
/** Many curves, as sRGB with a shoulder, are like the Pi's above the sky's level and not below it. Only the file can tell. */
const LOOKALIKE_ERROR_MAG = 0.35;

/** The families as this frame's file makes them likely. Only the Pi's own processor makes the Pi's curves, and in colour. */
function familiesFor({ raster, capture: { program, cameraModel } }: Frame, blackShare: number): Family[] {
  const isPi = PI_CAMERAS.test(`${program} ${cameraModel}`);
  const isOther = !isPi && (cameraModel !== undefined || raster.layout === "mono" || blackShare > PI_BLACK_SHARE);
  return FAMILIES.map((family) => {
    const ofPi = family.kind === "pi4" || family.kind === "pi5";
    // In eight bits, a power is one more camera's curve; in sixteen it is a program's gamma.
    const lookalike = (ofPi && !isPi) || (family.kind === "power" && raster.encoding === "display");
    const unlikely = ofPi ? isOther : isPi && family.kind !== "linear";
    const display = family.penalty.display + (unlikely ? UNLIKELY_PENALTY : 0);
    return {
      ...family,
      penalty: { ...family.penalty, display },
      skyErrorMag: lookalike ? LOOKALIKE_ERROR_MAG : family.skyErrorMag,
    };
  });
}

const chiSquare = ({ misfits }: CurveOutcome): number => dotProduct(misfits, misfits);

/** Gauss and Newton's method on the test's misfits, with each step halved until it helps. */
function fitFamily(test: LinearityTest, family: Family, whiteLevel: number, encoding: Raster["encoding"]): Candidate {
  const { kind, priors } = family;
  const tried = (terms: number[]): Candidate => {
    const curve = { kind, terms, whiteLevel };
    const outcome = test.outcome(curve);
    const priorCost = sum(priors.map(({ value, sigma }, i) => ((terms[i] - value) / sigma) ** 2));
    const cost = chiSquare(outcome) + priorCost + family.penalty[encoding];
    return { ...outcome, curve, cost: cost || Infinity, skyErrorMag: family.skyErrorMag, extinctionError: 0 };
  };
  let best = tried(priors.map(({ value }) => value));
  let errors = { skyErrorMag: family.skyErrorMag, extinctionError: 0 };
  for (let round = 0; round < NEWTON_ROUNDS && priors.length > 0; round++) {
    const here = best;
    const moved = priors.map((_, i) =>
      test.outcome({ ...here.curve, terms: here.curve.terms.with(i, here.curve.terms[i] + DERIVATIVE_STEP) })
    );
    const slopes = (part: (outcome: CurveOutcome) => number): number[] =>
      moved.map((outcome) => (part(outcome) - part(here)) / DERIVATIVE_STEP);
    const normal = new NormalEquations(priors.length);
    here.misfits.forEach((misfit, j) => normal.add(slopes(({ misfits }) => misfits[j]), -misfit, 1));
    priors.forEach(({ value, sigma }, i) => normal.addPrior(i, value - here.curve.terms[i], sigma));
    const step = normal.solve();
    if (!step) break;
    errors = {
      skyErrorMag: Math.hypot(
        family.skyErrorMag,
        Math.sqrt(varianceAlong(step.covariance, slopes(({ skyMag }) => skyMag))),
      ),
      extinctionError: Math.sqrt(varianceAlong(step.covariance, slopes(({ extinction }) => extinction))),
    };
    for (let share = 1; share > 0.1 && best === here; share /= 2) {
      const next = tried(here.curve.terms.map((term, i) => term + share * step.values[i]));
      if (next.cost < here.cost) best = next;
    }
    if (here.cost - best.cost < 0.2) break;
  }
  return { ...best, ...errors };
}

function looksStretched(chosen: Candidate, all: readonly Candidate[], { skyStored }: LinearityTest): boolean {
  if (chosen.curve.kind !== "free") return chosen.curve.kind === "midtones";
  const table = toneTable(chosen.curve);
  const exponent = table.slope(skyStored) * skyStored / table.light(skyStored);
  const midtones = all.find(({ curve }) => curve.kind === "midtones")!;
  return exponent < CAMERA_EXPONENTS[0] || exponent > CAMERA_EXPONENTS[1] ||
    chiSquare(midtones) < chiSquare(chosen) + STRETCH_MARGIN;
}

/**
 * Chooses the curve of least cost. Its errors are the spread of all the curves about it, each weighted by
 * exp(−cost / 2), so they are small only where the stars leave no other. `known` is the camera's, which is tried first.
 */
export function chooseToneCurve(
  test: LinearityTest,
  frame: Frame,
  whiteLevel: number,
  known: ToneCurve | null,
): ToneCurve {
  const knownCost = known ? chiSquare(test.outcome(known)) : Infinity;
  if (known && knownCost < KNOWN_CURVE_MARGIN) return known;
  const all = familiesFor(frame, test.blackStored / whiteLevel).map((family) =>
    fitFamily(test, family, whiteLevel, frame.raster.encoding)
  );
  const chosen = all.reduce((best, next) => next.cost < best.cost ? next : best);
  if (known && knownCost < chosen.cost + KNOWN_CURVE_MARGIN) return known;
  const weights = all.map(({ cost }) => Math.exp((chosen.cost - cost) / 2));
  const spread = (variance: (one: Candidate) => number): number =>
    Math.sqrt(sum(all.map((one, i) => weights[i] > 1e-6 ? weights[i] * variance(one) : 0)) / sum(weights));
  return {
    ...chosen.curve,
    skyErrorMag: spread(({ skyMag, skyErrorMag }) => (skyMag - chosen.skyMag) ** 2 + skyErrorMag ** 2),
    extinctionError: spread(({ extinction, extinctionError }) =>
      (extinction - chosen.extinction) ** 2 + extinctionError ** 2
    ),
    stretched: looksStretched(chosen, all, test) || (chosen.curve.terms.length > 0 && (known?.stretched ?? false)),
  };
}
