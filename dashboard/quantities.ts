/** The four measured quantities: their names and units, and where a frame and a night keep them. */
import type { FramePoint, NightSummary } from "../functions/api/read.ts";
import { fixed, plusMinus, sentence } from "./format.ts";

export type QuantityKey = "zenithBrightness" | "cloudFraction" | "extinction" | "zeroPoint";
type ReasonKey = "photometryReason" | "skyReason" | "cloudsReason";

export type FrameValues = Pick<FramePoint, QuantityKey | `${QuantityKey}Error` | ReasonKey>;

export interface Quantity {
  key: QuantityKey;
  reasonKey: ReasonKey;
  title: string;
  unit: string;
  decimals: number;
  /** From the API's unit to the page's. */
  factor: number;
  /** A chart spans at least this much, so that noise does not look like change. */
  minSpan: number;
  range?: [number, number];
  /** Small values stand at the top of a chart. */
  reversed?: boolean;
}

/** On every chart a brighter sky is up, or to the left. */
export const BRIGHTNESS: Quantity = {
  key: "zenithBrightness",
  reasonKey: "skyReason",
  title: "Zenith brightness",
  unit: "mag/arcsec²",
  decimals: 2,
  factor: 1,
  minSpan: 0.6,
  reversed: true,
};

export const CLOUD: Quantity = {
  key: "cloudFraction",
  reasonKey: "cloudsReason",
  title: "Cloud",
  unit: "%",
  decimals: 0,
  factor: 100,
  minSpan: 100,
  range: [-3, 103],
};

export const EXTINCTION: Quantity = {
  key: "extinction",
  reasonKey: "photometryReason",
  title: "Extinction",
  unit: "mag/airmass",
  decimals: 3,
  factor: 1,
  minSpan: 0.15,
};

export const ZERO_POINT: Quantity = {
  key: "zeroPoint",
  reasonKey: "photometryReason",
  title: "Zero point",
  unit: "mag",
  decimals: 2,
  factor: 1,
  minSpan: 0.3,
};

export const QUANTITIES = [BRIGHTNESS, CLOUD, EXTINCTION, ZERO_POINT];

/** The unit beside a chart's title. */
export function chartUnit({ unit, reversed }: Quantity): string {
  return reversed ? `${unit}, brighter is up` : unit;
}

/** A value in the page's unit, or why there is none. */
export interface Measured {
  value: number | null;
  error: number | null;
  reason: string;
}

function measured({ factor }: Quantity, value: number | null, error: number | null, reason: string | null): Measured {
  return {
    value: value === null ? null : value * factor,
    error: error === null ? null : error * factor,
    reason: sentence(reason ?? "no reason was recorded"),
  };
}

export function ofFrame(quantity: Quantity, frame: FrameValues): Measured {
  return measured(quantity, frame[quantity.key], frame[`${quantity.key}Error`], frame[quantity.reasonKey]);
}

export function ofNight(
  quantity: Quantity,
  night: NightSummary,
  key: keyof NightSummary["statistics"] = quantity.key,
): Measured {
  return measured(quantity, night[key], night.statistics[key].error, night.statistics[key].reason);
}

export type Titled = Pick<Measured, "value" | "reason"> & { title: string };

/** One line for each reason why some of these values are missing: "No value for extinction or zero point. …" */
export function gapSentences(values: Titled[]): string[] {
  const missing = values.filter(({ value }) => value === null),
    list = new Intl.ListFormat("en-GB", { type: "disjunction" });
  return [...new Set(missing.map(({ reason }) => reason))].map((reason) => {
    const titles = missing.filter((each) => each.reason === reason).map(({ title }) => title.toLowerCase());
    return `No value for ${list.format(titles)}. ${reason}`;
  });
}

/** "21.43 ± 0.05 mag/arcsec²", or "Not measured." and the reason, if one is given. */
export function inWords(
  { decimals, unit }: Pick<Quantity, "decimals" | "unit">,
  { value, error, reason = "" }: Omit<Measured, "reason"> & { reason?: string },
): string {
  if (value === null) return `Not measured. ${reason}`.trim();
  return [fixed(value, decimals), error !== null && plusMinus(error, decimals), unit].filter(Boolean).join(" ");
}
