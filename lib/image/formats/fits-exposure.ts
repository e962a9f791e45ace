/** How long a FITS frame gathered light, and over what span, from the cards as each program means them. */
import type { Warning } from "../../schema/common.ts";
import { LONGEST_EXPOSURE_S, type Metadata } from "../container.ts";
import type { FitsHeader } from "../fits-header.ts";
import { parseClockReading } from "../time.ts";

/** In order of trust, each with the seconds in its usual unit. */
const EXPOSURE_CARDS: [key: string, unitS: number][] = [
  ["EXPTIME", 1],
  ["EXPOSURE", 1],
  ["EXP_TIME", 1],
  ["XPOSURE", 1],
  ["EXPOINUS", 1e-6],
];
/** A card's comment may name another unit: "[ms] exposure", "exposure time (microseconds)". */
const UNITS: [RegExp, number][] = [
  [/[[(](ms|msec)[\])]|\bin (ms|msec)\b|millisec/i, 1e-3],
  [/[[(](us|usec)[\])]|\bin (us|usec)\b|microsec/i, 1e-6],
  [/[[(]min(utes)?[\])]|\bin minutes/i, 60],
];
/** Stamps in whole seconds, from a busy computer, can make the span this much shorter than the exposure. */
const SPAN_TOLERANCE = { ratio: 1.5, seconds: 2 };

function spanOf(header: FitsHeader): number | undefined {
  const wallMs = (key: string): number => parseClockReading(header.text(key) ?? "")?.wallMs ?? NaN;
  const spans = [(wallMs("DATE-END") - (wallMs("DATE-BEG") || wallMs("DATE-OBS"))) / 1000, header.number("ELAPTIME")];
  return spans.find((seconds = NaN) => seconds > 0 && seconds <= LONGEST_EXPOSURE_S);
}

export function fitsExposure(header: FitsHeader, warnings: Warning[]): Pick<Metadata, "exposureS" | "spanS"> {
  // FreeTure stacks video frames: EXPOSURE is one frame's, or 999999 if they differ, and ONTIME is their total.
  const mode = header.text("OBS_MODE")?.toUpperCase();
  const isStack = mode === "SUM" || mode === "AVERAGE";
  const spanS = spanOf(header) ?? (isStack ? header.number("ONTIME") : undefined);
  const longestS = Math.min(LONGEST_EXPOSURE_S, SPAN_TOLERANCE.ratio * (spanS ?? Infinity) + SPAN_TOLERANCE.seconds);
  const cards: typeof EXPOSURE_CARDS = mode === "SUM" && header.card("ONTIME")
    ? [["ONTIME", 1]]
    : [...EXPOSURE_CARDS, ...isStack ? [] : [["ONTIME", 1] as [string, number]]];
  for (const [key, usualUnitS] of cards) {
    const comment = header.card(key)?.comment ?? "";
    const exposureS = (header.number(key) ?? 0) * (UNITS.find(([unit]) => unit.test(comment))?.[1] ?? usualUnitS);
    if (exposureS > 0 && exposureS <= longestS) return { exposureS, spanS: isStack ? spanS : undefined };
    if (exposureS <= 0) continue;
    warnings.push({ code: "exposure", message: `${key} (${exposureS} s) cannot be true, and is not used` });
  }
  // The counts of an average are those of one video frame, whose length is then unknown.
  return { exposureS: mode === "AVERAGE" ? undefined : spanS, spanS };
}
