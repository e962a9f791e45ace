/** The tone curve and the fit depend on each other, so the stars are tested and read again until the curve stays. */
import { chooseToneCurve, type ClearFit, type LinearityTest, linearityTest } from "../extinction/mod.ts";
import type { Frame } from "../image/capture.ts";
import { type Image, toneTable } from "../instrument/mod.ts";
import type { FluxSetup, Reading } from "../photometry/mod.ts";
import type { Lens } from "../schema/common.ts";
import type { ToneCurve } from "../schema/instrument.ts";

/** The stars as read through one tone curve. */
export interface StarsRead {
  setup: FluxSetup;
  /** Brightest first. */
  readings: Reading[];
  /** Null where too few stars are in the clear. */
  ownFit: ClearFit | null;
  /** Null where they were too few to test the tone curve, which is then the camera's or an assumed one. */
  linearity: LinearityTest | null;
}

const ROUNDS = 3;
/** Cloud bends the test, as it lights the sky where it dims the stars. */
const MIN_TESTING_SHARE = 0.3;
const NEAR_BEND = 0.02;

/** Of one kind, and so alike between the sky and the stars' cores that reading them again would change nothing. */
function isNear(a: ToneCurve, b: ToneCurve, { skyStored, coreStored }: LinearityTest): boolean {
  const bend = (curve: ToneCurve): number =>
    Math.log(toneTable(curve).slope(coreStored) / toneTable(curve).slope(skyStored));
  return a.kind === b.kind && Math.abs(bend(a) - bend(b)) < NEAR_BEND;
}

const isClear = ({ ownFit }: StarsRead): boolean => (ownFit?.clearShare ?? 0) >= MIN_TESTING_SHARE;

/** `first` was read through the camera's curve, `known`, or else an assumed one. */
export function settleToneCurve(
  { frame, image, lens }: { frame: Frame; image: Image; lens: Lens },
  known: ToneCurve | null,
  first: StarsRead,
  readThrough: (curve: ToneCurve) => StarsRead,
): StarsRead {
  // Under a wrong curve the faint stars pass for cloud, so a sky that seems cloudy is tested unless the curve is a fixed one.
  if (known?.terms.length === 0 && !isClear(first)) return first;
  let now = first;
  for (let round = 1; round <= ROUNDS; round++) {
    const { setup, ownFit } = now;
    const linearity = ownFit && linearityTest(image, setup, ownFit, lens);
    if (!linearity) break;
    const toneCurve = chooseToneCurve(linearity, frame, setup.toneCurve.whiteLevel, known);
    if (isNear(toneCurve, setup.toneCurve, linearity)) {
      now = { ...now, setup: { ...setup, toneCurve: { ...toneCurve, terms: setup.toneCurve.terms } }, linearity };
      break;
    }
    now = { ...readThrough(toneCurve), linearity };
  }
  return isClear(now) ? now : first;
}
