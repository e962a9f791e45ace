import type { DiskBudget } from "../../functions/api/settings.ts";
import { diskUse } from "../../functions/process/thin.ts";
import type { Store } from "../../functions/store/store.ts";
import { describeBytes } from "../../lib/text/bytes.ts";

/** Says on standard error what the budget comes to and what it will delete. Gives it in bytes. */
export async function announceBudget(store: Store, budget: DiskBudget): Promise<number> {
  const { usedBytes, allowedBytes } = await diskUse(store, budget);
  const share = "share" in budget ? `, ${Math.round(100 * budget.share)}% of the room on this disk` : "";
  console.error(
    `Disk budget: ${describeBytes(allowedBytes)}${share}; ${
      describeBytes(usedBytes)
    } is used. Beyond it, Skygauge's own ` +
      "copies of old frames are thinned out, and then old previews. Measurements and your own files always stay. " +
      "--disk-budget changes it.",
  );
  const roomBytes = usedBytes + ((await store.space()).freeBytes ?? Infinity);
  if (allowedBytes > roomBytes) console.error(`Warning: the disk has room for only ${describeBytes(roomBytes)}.`);
  return allowedBytes;
}
