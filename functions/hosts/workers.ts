/** Background work: loops that take jobs, each with a measuring process of its own. */
import { availableParallelism } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { watchStations } from "../alerts/watch.ts";
import { messageOf } from "../http/log.ts";
import type { Analyst } from "../process/analyst/analyst.ts";
import { childAnalyst } from "../process/analyst/child-analyst.ts";
import { type Processor, runJob } from "../process/jobs/run-job.ts";
import { makeDuePictures, resumeTimelapses } from "../process/pictures/schedule.ts";
import { tidy } from "../process/tidy.ts";

const IDLE_MS = 200;
const AFTER_TROUBLE_MS = 2000;
const WATCH_EVERY_MS = 30_000;
const PICTURES_EVERY_MS = 1000;
const TIDY_EVERY_MS = 5000;
/** A long record takes longer to look through, so it is looked through less often. */
const REST_PER_WORK = 100;
const LONGEST_REST_MS = 600_000;

/** A server leaves one core for requests. Each worker may need 400 MB, so more than four must be asked for. */
export const usualWorkerCount = (spareCores = 1): number =>
  Math.max(1, Math.min(4, availableParallelism() - spareCores));

/** Stopping puts the jobs under way back, so that the next start takes them at once. */
export function startWorkers(
  options: Omit<Processor, "analyst">,
  count: number,
  { pictures = true } = {},
): { stop(): Promise<void> } {
  const stopping = new AbortController(), { signal } = stopping;

  async function repeat(step: () => Promise<boolean>, idleMs: number, restPerWork = 0): Promise<void> {
    while (!signal.aborted) {
      const startMs = performance.now();
      const restMs = () => Math.min(LONGEST_REST_MS, idleMs + restPerWork * (performance.now() - startMs));
      const pauseMs = await step().then((busy) => busy ? 0 : restMs(), (error) => {
        options.log(`the store failed: ${messageOf(error)}`);
        return Math.max(idleMs, AFTER_TROUBLE_MS);
      });
      // Even a pause of 0 lets requests in between two jobs.
      await delay(pauseMs, null, { signal }).catch(() => {});
    }
  }

  const deliveries = new Set<Promise<unknown>>();
  async function work(analyst: Analyst): Promise<boolean> {
    const lease = await options.store.jobs.take();
    if (!lease) return false;
    const done = runJob({ ...options, analyst }, lease, signal).finally(() => deliveries.delete(done));
    // A destination that is slow to answer must not hold up the next frame.
    if (lease.job.task.kind === "alert") deliveries.add(done);
    else await done;
    return true;
  }

  const analysts = Array.from({ length: count }, () => childAnalyst(options.settings.measureTimeoutS));
  const loops = analysts.map((analyst) => repeat(() => work(analyst), IDLE_MS));
  if (count > 0) loops.push(repeat(() => tidy({ ...options, analyst: analysts[0] }), TIDY_EVERY_MS, REST_PER_WORK));
  if (count > 0) loops.push(repeat(() => watchStations(options.store).then(() => false), WATCH_EVERY_MS));
  let resumed = false;
  async function makePictures(): Promise<boolean> {
    if (!resumed) await resumeTimelapses(options.store);
    resumed = true;
    return makeDuePictures({ ...options, signal });
  }
  if (count > 0 && pictures) loops.push(repeat(makePictures, PICTURES_EVERY_MS));
  return {
    async stop() {
      stopping.abort();
      await Promise.all([...analysts.map((analyst) => analyst.stop()), ...loops]);
      await Promise.all(deliveries);
    },
  };
}
