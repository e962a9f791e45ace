/**
 * Frames on disk until the server has them. A frame is queued by the rename that gives it its name, after its label
 * is safe, so a crash at any moment leaves it whole or absent. `enqueue` adds to the spool from other processes.
 */
import { dirname, join } from "node:path";
import { describeBytes } from "../../lib/text/bytes.ts";
import type { Journal } from "../journal.ts";
import { messageOf } from "../journal.ts";
import { byExpendability, type Entry, type Label, newEntry, parseEntry, SPOOL_FORMAT } from "./entry.ts";
import { bytesUnder, flush, namesIn, readJson, remove, unlessMissing, writeDurably } from "./files.ts";

/** About a day of a DSLR's raw files, and a small share of a 32 GB card. */
const DEFAULT_CAP_BYTES = 4e9;
/** A label takes one block of the card. */
const LABEL_BYTES = 4096;

/** What the spool remembers from one run to the next. */
interface State {
  formatVersion: number;
  capBytes: number;
  droppedFrames: number;
  refusedFrames: number;
  /** From the server: it tells day from night in a watched folder. */
  station?: { timeZone: string; latitudeDeg: number; longitudeDeg: number };
}

export interface Arrival {
  label: Label;
  takenMs: number;
  daylight: boolean;
  /** Bytes to be written, or a file under `work/` to be moved. */
  content: Uint8Array | { path: string };
}

export class Spool {
  readonly capBytes: number;

  /** Without a cap, it keeps the one it was last run with. */
  constructor(readonly root: string, private readonly journal: Journal, capBytes?: number) {
    for (const folder of ["queue", "refused", "work", "seen"]) Deno.mkdirSync(this.path(folder), { recursive: true });
    const state = this.state();
    if (state.formatVersion > SPOOL_FORMAT) throw new Error(`the spool ${root} was written by a newer Skygauge`);
    this.capBytes = capBytes ?? state.capBytes;
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  /** Makes this process the spool's one agent until the result is disposed of; null when there already is one. */
  async claim(): Promise<Disposable | null> {
    const lock = await this.#openLock("agent.lock");
    if (await lock.tryLock(true)) return lock;
    lock.close();
    return null;
  }

  state(): State {
    const fresh = { formatVersion: SPOOL_FORMAT, capBytes: DEFAULT_CAP_BYTES, droppedFrames: 0, refusedFrames: 0 };
    return { ...fresh, ...readJson<State>(this.path("spool.json")) };
  }

  remember(facts: Partial<State>): Promise<void> {
    return this.#locked(() => this.#save(facts));
  }

  /** Oldest first; within one exposure the larger file, which is the raw one, comes first. */
  list(folder: Entry["folder"] = "queue"): Entry[] {
    return namesIn(this.path(folder)).flatMap((file) => parseEntry(folder, file) ?? [])
      .sort((a, b) => a.takenMs - b.takenMs || b.bytes - a.bytes);
  }

  fileOf(entry: Entry): string {
    return this.path(entry.folder, entry.file);
  }

  /** A frame whose label is damaged is still sent, under the name it has here. */
  labelOf(entry: Entry): Label {
    const label = readJson<Label>(`${this.fileOf(entry)}.label`);
    return label?.fields ? label : { fields: { name: entry.file }, ownTime: false };
  }

  usedBytes(entries: Entry[] = this.#everyEntry()): number {
    const others = ["work", "seen"].reduce((sum, folder) => sum + bytesUnder(this.path(folder)), LABEL_BYTES);
    return entries.reduce((sum, entry) => sum + entry.bytes + LABEL_BYTES, others);
  }

  hasRoomFor(bytes: number): boolean {
    return this.usedBytes() + bytes + LABEL_BYTES <= this.capBytes;
  }

  /** False when the cap leaves no room for it, because every waiting frame is worth more. */
  add({ label, takenMs, daylight, content }: Arrival): Promise<boolean> {
    return this.#locked(async () => {
      const onDisk = "path" in content;
      const entry = newEntry(label.fields.name, takenMs, daylight, onDisk ? bytesUnder(content.path) : content.length);
      if (!await this.#makeRoom(LABEL_BYTES + (onDisk ? 0 : entry.bytes), entry)) {
        await this.#reportLoss(label.fields.name, entry);
        return false;
      }
      const file = this.fileOf(entry);
      await writeDurably(`${file}.label`, JSON.stringify({ formatVersion: SPOOL_FORMAT, ...label }));
      if (onDisk) await flush(content.path).then(() => Deno.rename(content.path, file));
      else await writeDurably(file, content);
      await flush(dirname(file));
      return true;
    });
  }

  /** Makes room, if the cap allows it at all, for what a camera is about to write under `work/`. */
  async reserve(bytes: number): Promise<void> {
    await this.#locked(() => this.#makeRoom(bytes + 2 * LABEL_BYTES, null));
  }

  /** Needs no free space, so that delivery can empty a full card. */
  discard(entry: Entry): void {
    remove(this.fileOf(entry));
    remove(`${this.fileOf(entry)}.label`);
  }

  setAside(entry: Entry, reason: string): Promise<void> {
    return this.#locked(async () => {
      const label = this.labelOf(entry);
      const file = this.fileOf({ ...entry, folder: "refused" });
      await writeDurably(`${file}.label`, JSON.stringify({ ...label, reason }, null, 2));
      unlessMissing(() => Deno.renameSync(this.fileOf(entry), file));
      this.discard(entry);
      this.journal.warn(`the server refused ${label.fields.name} for good (${reason}); it is set aside as ${file}`);
      await this.#save({ refusedFrames: this.state().refusedFrames + 1 });
    });
  }

  #everyEntry(): Entry[] {
    return [...this.list("queue"), ...this.list("refused")];
  }

  /** Drops nothing unless that will make enough room, and nothing that is worth more than the newcomer. */
  async #makeRoom(bytes: number, newcomer: Entry | null): Promise<boolean> {
    this.#sweep();
    const entries = this.#everyEntry();
    let excessBytes = this.usedBytes(entries) + bytes - this.capBytes;
    const victims: Entry[] = [];
    for (const entry of entries.sort(byExpendability)) {
      if (excessBytes <= 0 || (newcomer && byExpendability(entry, newcomer) > 0)) break;
      victims.push(entry);
      excessBytes -= entry.bytes + LABEL_BYTES;
    }
    if (excessBytes > 0) return false;
    for (const victim of victims) {
      const { name } = this.labelOf(victim).fields;
      this.discard(victim);
      await this.#reportLoss(name, victim);
    }
    return true;
  }

  /** Only the holder of the lock writes here, so whatever is unfinished was left by a crash or a full card. */
  #sweep(): void {
    for (const folder of ["queue", "refused"]) {
      const names = new Set(namesIn(this.path(folder)));
      for (const name of names) {
        const orphan = name.endsWith(".label") && !names.has(name.slice(0, -".label".length));
        if (orphan || name.endsWith(".part")) remove(this.path(folder, name));
      }
    }
  }

  async #reportLoss(name: string, { daylight, bytes }: Entry): Promise<void> {
    this.journal.warn(
      `dropped ${name} (${daylight ? "day" : "night"} frame, ${describeBytes(bytes)}) ` +
        `to keep the spool under its cap of ${describeBytes(this.capBytes)}`,
    );
    await this.#save({ droppedFrames: this.state().droppedFrames + 1 });
  }

  /** No frame depends on the state, so a failure to save it stops nothing. */
  async #save(facts: Partial<State>): Promise<void> {
    const text = JSON.stringify({ ...this.state(), ...facts });
    if (text === unlessMissing(() => Deno.readTextFileSync(this.path("spool.json")))) return;
    await writeDurably(this.path("spool.json"), text).catch((error) => this.journal.fault("spool", messageOf(error)));
  }

  #openLock(name: string): Promise<Deno.FsFile> {
    return Deno.open(this.path(name), { create: true, write: true });
  }

  /** The system releases the lock when its holder dies. */
  async #locked<T>(action: () => Promise<T>): Promise<T> {
    using lock = await this.#openLock("write.lock");
    await lock.lock(true);
    return await action();
  }
}
