/** Background work: loops that take jobs, each with a measuring process of its own. */
import { availableParallelism } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { messageOf } from "../http/log.ts";
import { childAnalyst } from "../process/analyst/child-analyst.ts";
import { type Processor, runNextJob } from "../process/jobs/run-job.ts";
import { tidy } from "../process/tidy.ts";

const IDLE_MS = 200;
const AFTER_TROUBLE_MS = 2000;
const TIDY_EVERY_MS = 60_000;

/** One core is left for requests. Each worker may need 400 MB, so more than four must be asked for. */
export const usualWorkerCount = (): number => Math.max(1, Math.min(4, availableParallelism() - 1));

/** Stopping puts the jobs under way back, so that the next start takes them at once. */
export function startWorkers(options: Omit<Processor, "analyst">, count: number): { stop(): Promise<void> } {
  const stopping = new AbortController(), { signal } = stopping;

  async function repeat(step: () => Promise<boolean>, idleMs: number): Promise<void> {
    while (!signal.aborted) {
      const pauseMs = await step().then((busy) => busy ? 0 : idleMs, (error) => {
        options.log(`the store failed: ${messageOf(error)}`);
        return Math.max(idleMs, AFTER_TROUBLE_MS);
      });
      // Even a pause of 0 lets requests in between two jobs.
      await delay(pauseMs, null, { signal }).catch(() => {});
    }
  }

  const analysts = Array.from({ length: count }, () => childAnalyst(options.settings.measureTimeoutS));
  const loops = analysts.map((analyst) => repeat(() => runNextJob({ ...options, analyst }, signal), IDLE_MS));
  if (count > 0) loops.push(repeat(() => tidy({ ...options, analyst: analysts[0] }), TIDY_EVERY_MS));
  return {
    async stop() {
      stopping.abort();
      await Promise.all([...analysts.map((analyst) => analyst.stop()), ...loops]);
    },
  };
}
