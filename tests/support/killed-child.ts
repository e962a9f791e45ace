/** One piece of work for tests/bench/kills.ts to kill. It prints "ready" just before, and "done" after. */
import { backUp } from "../../functions/admin/backup.ts";
import { selectFrames } from "../../functions/admin/selection.ts";
import { removeFrames } from "../../functions/admin/undo.ts";
import { DEFAULT_SETTINGS } from "../../functions/api/settings.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { tidy } from "../../functions/process/tidy.ts";
import { requireStation } from "../../functions/records/stations.ts";

const [kind, dataDir, ...rest] = Deno.args;
const settings = { ...DEFAULT_SETTINGS, requestsPerMinute: 1e6, diskBudget: { bytes: 1 } };
const { store, url } = await startService({ dataDir, workers: 0, settings });
const processor = { store, settings, analyst: inlineAnalyst, log() {} };
const doomed = kind === "removal" &&
  await selectFrames(store.records, await requireStation(store, "alps"), { ids: rest });

console.log(`ready ${url}`);
if (kind === "removal") await removeFrames(store, doomed);
if (kind === "thinning") { while (await tidy(processor)); }
if (kind === "backup") await backUp(store, { dataDir }, rest[0]);
while (kind === "upload") await runNextJob(processor).then(() => new Promise((resolve) => setTimeout(resolve, 5)));
console.log("done");
