/** The job that delivers one message to one destination. It tries until the message expires. */
import { listDestinations, noteTry } from "../../alerts/destinations.ts";
import { isSuperseded, readMemory } from "../../alerts/outbox.ts";
import { send } from "../../alerts/send.ts";
import type { AlertMessage } from "../../api/alerts.ts";
import { skyState } from "../../records/sky/state.ts";
import { retryDelayMs, type Run } from "./run.ts";

/** Null while the message is still worth sending. */
async function whyOutdated({ store, station }: Run, message: AlertMessage): Promise<string | null> {
  if (Date.now() > message.expiresMs) return "it has expired";
  const memory = await readMemory(store.records, station.id);
  if (!memory || isSuperseded(memory, message)) return "a newer message replaces it";
  const isUntrue = message.type === "sky.clear" && !(await skyState(store.records, station)).safe;
  return isUntrue ? "the sky is no longer safe" : null;
}

export async function alertJob(run: Run, id: string, message: AlertMessage): Promise<string> {
  const { store, station, job, commit } = run;
  const end = (outcome: string) => commit(() => Promise.resolve(`${message.type} to ${id}: dropped, as ${outcome}`));
  const destination = (await listDestinations(store.records, station.id)).find((other) => other.id === id);
  if (!destination || destination.disabled) return end("the destination is gone");
  const outdated = await whyOutdated(run, message);
  if (outdated) return end(outdated);

  const failure = await send(destination, message, run.signal);
  return commit(async (writer) => {
    await noteTry(writer, destination, failure);
    if (!failure) return `${message.type} to ${id}: delivered`;
    const delayMs = Math.max(retryDelayMs(job), 1000 * (failure.retryAfterS ?? 0));
    const again = !failure.gone && Date.now() + delayMs < message.expiresMs;
    if (again) await store.jobs.add(writer, [{ ...job, failures: job.failures + 1 }], delayMs);
    return `${message.type} to ${id}: ${failure.reason}; ${
      again ? `next try in ${Math.round(delayMs / 1000)} s` : "given up"
    }`;
  });
}
