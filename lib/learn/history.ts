/** Which clear frames a camera remembers. The choice is a function of all that were offered, in whatever order. */
import type { ClearFrame } from "../schema/instrument.ts";
import { firstOfEach } from "./first-of-each.ts";

const SLOT_MS = 3 * 3_600_000;
const DAY_MS = 86_400_000;
/** Within a slot, a frame whose haloes have grown by this step is kept as well: it shows the dew. */
const HALO_STEP_MAG = 0.1;
/** About two months in full, and before that one frame a day for another year of clear nights. */
const RECENT_FRAMES = 180;
const OLDER_FRAMES = 365;

/**
 * Adds frames to a history. The first of each slot stays, so that a camera changes only a few times a night. A frame
 * that is measured again replaces itself.
 */
export function extendHistory(history: readonly ClearFrame[], added: readonly ClearFrame[]): ClearFrame[] {
  const inOrder = [...added, ...history].sort((a, b) => a.timeMs - b.timeMs);
  const slotted = firstOfEach(
    firstOfEach(inOrder, ({ timeMs, settings }) => `${settings.device} ${timeMs}`),
    ({ timeMs, settings, apertureCorrectionMag }) =>
      `${settings.device} ${Math.floor(timeMs / SLOT_MS)} ${Math.floor(apertureCorrectionMag / HALO_STEP_MAG)}`,
  );
  const older = firstOfEach(
    slotted.slice(0, -RECENT_FRAMES),
    ({ timeMs, settings }) => `${settings.device} ${Math.floor(timeMs / DAY_MS)}`,
  );
  return [...older.slice(-OLDER_FRAMES), ...slotted.slice(-RECENT_FRAMES)];
}
