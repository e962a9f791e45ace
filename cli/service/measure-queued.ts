/** For the commands that queue frames: works on the queue, beside any running service, until some stations' frames are done. */
import { setTimeout as delay } from "node:timers/promises";
import { type Log, messageOf } from "../../functions/http/log.ts";
import { AT_THE_ENDPOINT, IN_TROUBLE } from "../../functions/process/analysis/remote-context.ts";
import { startWorkers } from "../../functions/hosts/workers.ts";
import { finishPictures } from "../../functions/process/pictures/schedule.ts";
import { findStation, listStations } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Arguments } from "../arguments.ts";
import type { Option } from "../command.ts";
import { orbitsOption } from "../orbit-flag.ts";
import { printable, Progress } from "../terminal.ts";
import { settingsOf, workerCount, workersOption } from "./settings-flags.ts";

const LOOK_EVERY_MS = 100;

export const waitOptions: Record<string, Option> = {
  ...workersOption,
  orbits: orbitsOption,
  "no-wait": { help: "Only queue the frames, for a running service or worker to measure" },
};

async function countWaiting({ records }: Store, stations: string[]): Promise<number> {
  const { waiting } = await records.selectFrom("frames").select(({ fn }) => fn.countAll().as("waiting"))
    .where("station", "in", stations).where("lane", "is not", null).executeTakeFirstOrThrow();
  return Number(waiting);
}

/** Whether a job that may queue more frames has yet to run. */
async function reviewIsDue(store: Store, stations: string[]): Promise<boolean> {
  for (const id of stations) if ((await findStation(store, id))?.row.review_queued) return true;
  return await store.records.selectFrom("withdrawals").select("frame").where("station", "in", stations).limit(1)
    .executeTakeFirst() !== undefined;
}

async function followProgress(store: Store, stations: string[]): Promise<void> {
  for (let action = "Measuring"; await reviewIsDue(store, stations) || await countWaiting(store, stations);) {
    let left = await countWaiting(store, stations);
    const progress = left > 0 ? new Progress(action, left) : null;
    if (progress) action = "Measuring again with the improved camera";
    do {
      await delay(LOOK_EVERY_MS);
      for (const waiting = await countWaiting(store, stations); left > waiting; left--) progress?.step();
    } while (left > 0);
  }
}

/** Of the workers' log, only why the progress has stopped: each cause once. */
function holdUpLog(): Log {
  const cause = new RegExp(
    `${AT_THE_ENDPOINT}${IN_TROUBLE}.*|(?<= ms: ).*(?=; trying again|; that could not)|^the store failed.*`,
  );
  const told = new Set<string>();
  return (line) => {
    const [text] = cause.exec(line) ?? [];
    if (!text || told.has(text)) return;
    told.add(text);
    console.error(printable(`Held up: ${text}. Trying again; after Ctrl-C the frames stay queued.`));
  };
}

/** Makes the pictures of the nights that have changed. Says whether that went well. */
async function drawNights(store: Store, ids: string[]): Promise<boolean> {
  const stations = (await listStations(store)).filter(({ id }) => ids.includes(id));
  const log: Log = (line) => line.startsWith("pictures ") || console.error(printable(`warning: ${line}`));
  const watch = (nights: number) => new Progress("Making the nights' pictures", nights);
  return finishPictures({ store, log }, stations, { watch }).then(() => true, (error) => {
    console.error(printable(messageOf(error)));
    return false;
  });
}

/** Says whether all went well; frames that did not are named on standard error. */
export async function measureQueued(
  args: Arguments,
  store: Store,
  stations: string[],
  isOurs: (id: string) => boolean = () => true,
): Promise<boolean> {
  if (args.has("no-wait") || stations.length === 0) return true;
  const workers = startWorkers({ store, settings: settingsOf(args), log: holdUpLog() }, workerCount(args, 1, 0), {
    pictures: false,
  });
  await followProgress(store, stations).finally(workers.stop);
  const drawn = await drawNights(store, stations);
  const failed = await store.records.selectFrom("frames").select(["id", "name", "reason"])
    .where("station", "in", stations).where("reason", "is not", null).execute();
  const ours = failed.filter(({ id }) => isOurs(id));
  for (const { name, reason } of ours) console.error(printable(`${name}: ${reason}`));
  return ours.length === 0 && drawn;
}
