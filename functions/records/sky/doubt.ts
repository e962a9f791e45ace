import type { FramePoint } from "../../../lib/survey/night-schema.ts";
import type { CaptureFields } from "../../api/ingest.ts";
import type { Doubt, FrameRow } from "../../store/tables.ts";

/** Some programs stamp the end of a long exposure, which then passes for its start. */
const MOST_AHEAD_MS = 120_000;

/** What keeps a measured frame from speaking for the sky at its time; null if nothing does. */
export function doubtAbout(frame: FrameRow, point: FramePoint, domeWarning: boolean): Doubt | null {
  // The station's own doubt stands even where stars were found: a new camera fits them at any time.
  const { clock }: CaptureFields = JSON.parse(frame.capture);
  const isAhead = Date.parse(point.time) > frame.received_ms + MOST_AHEAD_MS;
  if (point.clockDoubtful || clock === "doubtful" || isAhead) return "clock";
  if (point.status === "daylight") return "daylight";
  return domeWarning ? "dome" : null;
}
