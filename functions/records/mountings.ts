/** Which camera a frame is measured with, and when it is measured again. docs/internals.md gives the rules in words. */
import { GROWN_FRAMES, likeliestFirst, type MountingSpan, usableMountings } from "../../lib/learn/mountings.ts";
import type { Camera } from "../../lib/schema/camera.ts";
import type { FrameRow, MountingRow } from "../store/tables.ts";
import type { Records } from "../store/store.ts";

const GRADE_STEPS: Record<Camera["quality"]["grade"], number> = { poor: 1, fair: 2, good: 3 };
const GROWN = 4;
export const MATURE = GROWN + GRADE_STEPS.good;
/** With the steps of maturity, this bounds the measurements of one frame. */
export const SPARE_MEASUREMENTS = 4;

/** From 1 to `MATURE`. A frame that was measured without a camera has 0. */
export function maturityOf(grade: Camera["quality"]["grade"], solvedFrames: number): number {
  return GRADE_STEPS[grade] + (solvedFrames >= GROWN_FRAMES ? GROWN : 0);
}

/** A mounting as the rules in lib/learn read it. */
export function spanOf<Row extends MountingRow>(row: Row): Row & MountingSpan {
  return { ...row, solvedFrames: row.solved_frames, firstMs: row.first_ms, lastMs: row.last_ms };
}

export function listMountings(db: Records, station: string): Promise<MountingRow[]> {
  return db.selectFrom("mountings").selectAll().where("station", "=", station).orderBy("mounting").execute();
}

type Placed = Pick<FrameRow, "sensor" | "time_ms" | "received_ms" | "mounting" | "solved">;

/** A frame was not taken after it arrived, whatever it states. */
export const frameTimeMs = (frame: Placed): number => Math.min(frame.time_ms ?? Infinity, frame.received_ms);

/**
 * The mountings that may be a frame's, likeliest first. A solved frame keeps to its own, unless it is alone there and
 * another is confirmed: its clock may be wrong, which only that other can tell.
 */
export function mountingsFor(mountings: MountingRow[], frame: Placed): MountingRow[] {
  const alike = mountings.filter(({ sensor }) => sensor === frame.sensor).map(spanOf);
  const own = frame.solved ? usableMountings(alike).filter(({ mounting }) => mounting === frame.mounting) : [];
  return [...new Set([...own, ...likeliestFirst(alike, frameTimeMs(frame))])];
}

export function chooseMounting(mountings: MountingRow[], frame: Placed): MountingRow | null {
  return mountingsFor(mountings, frame)[0] ?? null;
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
