/** News becomes jobs in the transaction that remembers it, so a kill can neither lose it nor raise it twice. */
import type { AlertEvent, AlertMessage } from "../api/alerts.ts";
import { ALERT_PRIORITY } from "../records/queueing.ts";
import type { Station } from "../records/stations.ts";
import type { Records, Store, Writer } from "../store/store.ts";
import { listDestinations } from "./destinations.ts";
import type { Memory } from "./rules.ts";
import { messageFor, type News } from "./wording.ts";

/** Of two messages on one subject, only the later is still true. */
const SUBJECTS: Partial<Record<AlertMessage["type"], string>> = {
  "sky.clear": "sky",
  "sky.cloudy": "sky",
  "station.silent": "station",
  "station.returned": "station",
};

/** Null for a station without destinations. */
export async function readMemory(db: Records, station: string): Promise<Memory | null> {
  const row = await db.selectFrom("alert_watches").select("memory").where("station", "=", station).executeTakeFirst();
  return JSON.parse(row?.memory ?? "null");
}

export function isSuperseded({ newest }: Memory, { id, type }: AlertMessage): boolean {
  const subject = SUBJECTS[type];
  return subject !== undefined && newest[subject] !== id;
}

/** Queues what `findNews` gives, and keeps its changes to the memory. The station is locked. */
export async function raise(
  store: Store,
  writer: Writer,
  station: Station,
  nowMs: number,
  findNews: (memory: Memory) => Promise<News[]>,
): Promise<void> {
  const memory = await readMemory(writer, station.id);
  const before = JSON.stringify(memory);
  if (!memory) return;
  for (const news of await findNews(memory)) {
    const message = messageFor(station, news, nowMs);
    const subject = SUBJECTS[message.type];
    if (subject) memory.newest[subject] = message.id;
    const wanting = (await listDestinations(writer, station.id)).filter(({ disabled, events }) =>
      !disabled && (JSON.parse(events) as AlertEvent[]).some((event) => event === message.type)
    );
    const tasks = wanting.map(({ id }) => ({ kind: "alert", destination: id, message }) as const);
    await store.jobs.add(
      writer,
      tasks.map((task) => ({ station: station.id, task, priority: ALERT_PRIORITY, failures: 0 })),
    );
  }
  const after = JSON.stringify(memory);
  if (after === before) return;
  await writer.updateTable("alert_watches").set({ memory: after }).where("station", "=", station.id).execute();
}
