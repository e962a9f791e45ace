/** Runs one job under its lease, and decides what a failure means. */
import { FrameError } from "../../../lib/image/errors.ts";
import type { Settings } from "../../api/settings.ts";
import { type Log, messageOf } from "../../http/log.ts";
import { lockStation, NoSuchStation, requireStation } from "../../records/stations.ts";
import type { Job, Lease } from "../../store/jobs.ts";
import type { Store, Writer } from "../../store/store.ts";
import { AnalysisError, type Analyst } from "../analyst/analyst.ts";
import { alertJob } from "./alert-job.ts";
import { closeNotice, FetchError, fetchJob } from "./fetch-job.ts";
import { abandonFrame, measureJob } from "./measure-job.ts";
import { review } from "./review.ts";
import { Hopeless, retryDelayMs, type Run } from "./run.ts";
import { unlearnJob } from "./unlearn.ts";

export interface Processor {
  store: Store;
  settings: Settings;
  analyst: Analyst;
  log: Log;
}

/** A job that ends its whole worker this often is the cause. Any fewer may be chance restarts. */
export const MOST_LAPSES = 25;

class LeaseLost extends Error {}

function attemptsFor(error: unknown): number {
  if (error instanceof Hopeless || error instanceof FrameError) return 1;
  if (error instanceof AnalysisError) return 3;
  // About an hour for a source, and a day for the store: its troubles are not the frame's.
  return error instanceof FetchError ? 15 : 150;
}

function handle(run: Run): Promise<string> {
  const { task } = run.job;
  if (task.kind === "measure") return measureJob(run, task);
  if (task.kind === "unlearn") return unlearnJob(run);
  if (task.kind === "alert") return alertJob(run, task.destination, task.message);
  return task.kind === "fetch" ? fetchJob(run, task) : review(run, task.after);
}

async function abandon(store: Store, writer: Writer, { station, task }: Job, reason: string): Promise<void> {
  if (task.kind === "measure") await abandonFrame(store, writer, station, task.frame, reason);
  else if (task.kind === "fetch") await closeNotice(writer, station, task.notice, { state: "failed", reason });
  else if (task.kind === "review") {
    await writer.updateTable("stations").set({ review_queued: 0 }).where("id", "=", station).execute();
  }
}

async function recover(
  store: Store,
  lease: Lease,
  commit: Run["commit"],
  error: unknown,
  stopping: boolean,
): Promise<string> {
  const { job } = lease, reason = messageOf(error), attempts = attemptsFor(job.task.kind === "unlearn" ? null : error);
  if (error instanceof LeaseLost) return "left to the worker that has taken it over";
  if (error instanceof NoSuchStation) {
    await store.write((writer) => store.jobs.finish(writer, lease));
    return "its station is gone";
  }
  if (stopping) {
    await commit((writer) => store.jobs.add(writer, [job]));
    return "put back";
  }
  if (job.failures + 1 >= attempts) {
    // The store's own messages may name its hosts and paths, and reasons are public.
    const ours = attempts === attemptsFor(null);
    await commit((writer) =>
      abandon(store, writer, job, ours ? "the server's store kept failing; see its log" : reason)
    );
    return `failed: ${reason}`;
  }
  const delayMs = retryDelayMs(job);
  await commit((writer) => store.jobs.add(writer, [{ ...job, failures: job.failures + 1 }], delayMs));
  return `${reason}; trying again in ${Math.round(delayMs / 1000)} s`;
}

/** Never rejects. If not even a failure can be recorded, the lease runs out and the job comes round again. */
export async function runJob(processor: Processor, lease: Lease, signal: AbortSignal): Promise<void> {
  const { store, log } = processor;
  const { job } = lease, start = performance.now();
  const renewal = setInterval(() => store.jobs.renew(lease).catch(() => {}), store.jobs.renewEveryMs);
  const commit: Run["commit"] = (change) =>
    store.write(async (writer) => {
      const station = await lockStation(writer, job.station);
      if (!await store.jobs.finish(writer, lease)) throw new LeaseLost();
      return change(writer, station);
    });
  let outcome: string;
  try {
    if (lease.lapses >= MOST_LAPSES) throw new Hopeless(`the worker died ${lease.lapses} times while it held this job`);
    outcome = await handle({ ...processor, job, station: await requireStation(store, job.station), signal, commit });
  } catch (error) {
    outcome = await recover(store, lease, commit, error, signal.aborted)
      .catch((second) => `${messageOf(error)}; that could not be recorded: ${messageOf(second)}`);
  } finally {
    clearInterval(renewal);
  }
  const subject = job.task.kind === "measure" ? `${job.station}/${job.task.frame}` : job.station;
  log(`job ${job.task.kind} ${subject} ${Math.round(performance.now() - start)} ms: ${outcome}`);
}

/** Says whether there was one. */
export async function runNextJob(processor: Processor, signal = new AbortController().signal): Promise<boolean> {
  const lease = await processor.store.jobs.take();
  if (lease) await runJob(processor, lease, signal);
  return lease !== null;
}
