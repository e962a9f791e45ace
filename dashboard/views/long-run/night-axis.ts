import type { NightSummary } from "../../../functions/api/read.ts";
import type { Plot } from "../../components/plot.ts";
import { DAY_MS } from "../../format.ts";

/** A few nights are spread over a week, so that the axis shows dates and not hours. */
const LEAST_SPAN_MS = 7 * DAY_MS;

/** The time axis of a chart with one point for each night. */
export function nightAxis(nights: NightSummary[]): Pick<Plot, "x" | "xAxis"> {
  const x = nights.map(({ night }) => Date.parse(night));
  const spanMs = x.at(-1)! - x[0];
  const marginMs = Math.max(DAY_MS, spanMs / 100, (LEAST_SPAN_MS - spanMs) / 2);
  return { x, xAxis: { timeZone: "UTC", range: [x[0] - marginMs, x.at(-1)! + marginMs], leastStepMs: DAY_MS } };
}
