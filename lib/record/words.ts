/** The record in a visitor's words, for the page, the card and the report. It imports nothing but types. */
import type { ArtificialLight, Change, Darkness } from "./schema.ts";

/** An error is never shown as zero. */
export function plusMinus(value: number, error: number, decimals: number): string {
  const text = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
  return `${text}\u00a0±\u00a0${Math.max(error, 10 ** -decimals).toFixed(decimals)}`;
}

/** For a table: a dash where there is no value. */
export function measured(value: number | null, error: number | null): string {
  return value === null ? "–" : plusMinus(value, error!, 2);
}

export interface Statement {
  headline: string;
  detail: string;
}

export function artificialInWords({ ratio, ratioError, upperLimit, reason }: ArtificialLight): Statement {
  if (ratio !== null) {
    return {
      headline: `${plusMinus(ratio, ratioError!, ratioError! < 2 ? 1 : 0)}\u00a0×`,
      detail: "Lamps add this multiple of a natural sky’s light overhead.",
    };
  }
  if (upperLimit === null) return { headline: "Not known yet", detail: reason! };
  return {
    headline: `Under ${Math.ceil(10 * upperLimit) / 10}\u00a0×`,
    detail: `Lamps add less than this multiple of a natural sky’s light. ${reason}`,
  };
}

const VERDICTS = {
  brightening: "The sky is growing brighter",
  darkening: "The sky is growing darker",
  noneFound: "No change stands out from the error",
};

export function trendInWords(trend: Change): Statement {
  const { percentPerYear, percentPerYearError, verdict, spanYears, colourChanged, colourMagPerYear } = trend;
  const colour = colourChanged
    ? ` The sky has grown ${colourMagPerYear! < 0 ? "bluer" : "redder"}, so the kind of lamps may have changed.`
    : "";
  if (verdict === null) return { headline: "Too early to say", detail: `${trend.reason}${colour}` };
  return {
    headline: `${percentPerYear! > 0 ? "+" : ""}${plusMinus(percentPerYear!, percentPerYearError!, 1)}\u00a0% a year`,
    detail: `${VERDICTS[verdict]}, over ${spanYears} years.${colour}`,
  };
}

/** What a reader must know of the scale before citing a brightness. */
export function scaleInWords(
  { darkness, meterOffsetMag }: { darkness: Darkness; meterOffsetMag: number | null },
): string {
  if (meterOffsetMag !== null) {
    const own = darkness.ownBrightness === null
      ? ""
      : ` On its own scale it reads ${darkness.ownBrightness.toFixed(2)}.`;
    const offset = `${Math.abs(meterOffsetMag).toFixed(2)} mag ${meterOffsetMag < 0 ? "taken away" : "added"}`;
    return `The camera is tied to a sky-quality meter, with ${offset}.${own}`;
  }
  return darkness.nearV
    ? "The scale is that of the stars in V. A sky-quality meter may differ from it by some tenths of a magnitude."
    : "This camera sees beyond the eye’s red limit, so a sky-quality meter may find the sky darker.";
}
