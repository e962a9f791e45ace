/** A comparison in words, for the terminal and the page. It imports nothing but types. */
import type { MeterComparison } from "./schema.ts";

const CAUSES: Record<keyof MeterComparison["leftOut"], string> = {
  twilight: "in twilight or by day",
  cloud: "with cloud",
  moon: "with the Moon in the meter's field",
  unmeasured: "without a brightness there",
  outliers: "far from the rest",
};

/** "12 with cloud, 3 in twilight or by day"; empty for none. */
export function describeLeftOut(leftOut: Partial<MeterComparison["leftOut"]>): string {
  return (Object.keys(CAUSES) as (keyof typeof CAUSES)[]).filter((cause) => leftOut[cause])
    .map((cause) => `${leftOut[cause]} ${CAUSES[cause]}`).join(", ");
}

export function describeClock({ clockChecked, clockFaults }: MeterComparison): string[] {
  if (clockFaults.length > 0) return clockFaults.map(({ message }) => `${message} They were corrected.`);
  return [clockChecked ? "The log's times agree with the sky." : "The log's times were not tested."];
}
