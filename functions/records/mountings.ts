/** Which camera a frame is measured with, and when it is measured again. docs/service.md gives the rules in words. */
import type { Camera } from "../../lib/schema/camera.ts";
import type { Records } from "../store/store.ts";
import type { FrameRow, MountingRow } from "../store/tables.ts";

/** A second frame must agree before other frames are measured with a new mounting: one may be a fluke. */
export const CONFIRMING_FRAMES = 2;
/** After this many solved frames, one more moves a camera by much less than a frame's errors. */
const GROWN_FRAMES = 16;
const GRADE_STEPS: Record<Camera["quality"]["grade"], number> = { poor: 1, fair: 2, good: 3 };
const GROWN = 4;
export const MATURE = GROWN + GRADE_STEPS.good;
/** With the steps of maturity, this bounds the measurements of one frame. */
export const SPARE_MEASUREMENTS = 4;

export type Stage = "unconfirmed" | "young" | "grown";

/** From 1 to `MATURE`. A frame that was measured without a camera has 0. */
export function maturityOf(grade: Camera["quality"]["grade"], solvedFrames: number): number {
  return GRADE_STEPS[grade] + (solvedFrames >= GROWN_FRAMES ? GROWN : 0);
}

/** How a frame that is about to teach this mounting gathers its evidence: see `evidenceToTeach`. */
export function stageOf({ solved_frames }: MountingRow): Stage {
  return solved_frames < CONFIRMING_FRAMES ? "unconfirmed" : solved_frames < GROWN_FRAMES ? "young" : "grown";
}

export function listMountings(db: Records, station: string): Promise<MountingRow[]> {
  return db.selectFrom("mountings").selectAll().where("station", "=", station).orderBy("mounting").execute();
}

type Placed = Pick<FrameRow, "sensor" | "time_ms" | "received_ms" | "mounting" | "solved">;

/** A frame was not taken after it arrived, whatever it states. */
export const frameTimeMs = (frame: Placed): number => Math.min(frame.time_ms ?? Infinity, frame.received_ms);

/**
 * A solved frame keeps to its own, unless it is alone there and another is confirmed: its clock may be wrong, which
 * only that other can tell. Any other frame gets the one last seen before its time, or else the first.
 */
export function chooseMounting(mountings: MountingRow[], frame: Placed): MountingRow | null {
  const alike = mountings.filter(({ sensor }) => sensor === frame.sensor);
  const confirmed = alike.filter(({ solved_frames }) => solved_frames >= CONFIRMING_FRAMES);
  const candidates = (confirmed.length > 0 ? confirmed : alike).toSorted((a, b) => a.first_ms - b.first_ms);
  const own = frame.solved && candidates.find(({ mounting }) => mounting === frame.mounting);
  if (own) return own;
  const timeMs = frameTimeMs(frame), lastSeenMs = ({ last_ms }: MountingRow) => Math.min(last_ms, timeMs);
  const begun = candidates.filter(({ first_ms }) => first_ms <= timeMs);
  return begun.toSorted((a, b) => lastSeenMs(a) - lastSeenMs(b)).at(-1) ?? candidates[0] ?? null;
}

/** What must become of a provisional frame: another measurement, or only a note of its camera's maturity. */
export function verdictOn(
  frame: FrameRow,
  mountings: MountingRow[],
): { measure: boolean; changes: Partial<FrameRow> } | null {
  const best = chooseMounting(mountings, frame);
  if (!best || frame.maturity === null) return null;
  const spare = frame.spare_measurements > 0
    ? { measure: true, changes: { spare_measurements: frame.spare_measurements - 1 } }
    : null;
  if (frame.solved) {
    // Alone in its mounting, it stays provisional: a second frame may yet confirm that.
    if (best.mounting !== frame.mounting) return best.camera_id === frame.camera_id ? null : spare;
    // A camera that knows only this frame has nothing to tell it.
    if (best.solved_frames === 1) return null;
  }
  const maturity = best.maturity < MATURE ? best.maturity : null;
  if (best.camera_id === frame.camera_id) {
    return maturity === frame.maturity ? null : { measure: false, changes: { maturity } };
  }
  if (best.mounting !== frame.mounting || best.maturity > frame.maturity) return { measure: true, changes: {} };
  if (best.maturity < GROWN && spare) return spare;
  return maturity === null ? { measure: false, changes: { maturity } } : null;
}
