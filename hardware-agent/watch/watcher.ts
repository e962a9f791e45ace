/** Follows the folders that another program fills, and queues a copy of each frame once it is whole. */
import { dirname, extname, join, relative } from "node:path";
import { FrameError } from "../../lib/image/errors.ts";
import { betterCopies } from "../../lib/image/frame-names.ts";
import type { Context, Source } from "../context.ts";
import { messageOf } from "../journal.ts";
import { namesIn, readJson, remove, unlessMissing, writeDurably } from "../spool/files.ts";
import { queueForeignFrame } from "./foreign-frame.ts";
import { Ledger, ledgerName, type Sighting } from "./ledger.ts";
import { Thinning } from "./thinning.ts";
import { type Listing, Tree } from "./tree.ts";

const WALK_EVERY_MS = 1000;
/** So often, folders that seem at rest are read as well. */
const THOROUGH_EVERY_MS = 600_000;
const FIRST_START_REACH_MS = 86_400_000;
/** A file that has lain unfinished for this long is reported. If it changes later, it is looked at again. */
const GIVE_UP_AFTER_MS = 600_000;

export interface WatcherOptions {
  folder: string;
  timeZone?: string;
  /** Also queue files from before the first start, if written since then. */
  sinceMs?: number;
  /** Queue only one frame of each camera for each interval of this length. */
  intervalS?: number;
  /** Whether the spool is being emptied, so that waiting will make room in it. */
  isDelivering(): boolean;
  /** With so many frames in the spool, the others wait in their folder, whatever becomes of the link. */
  mostWaiting?: number;
}

interface Candidate extends Sighting {
  folder: string;
  sinceSteadyMs: number;
  /** Unchanged since the walk before. */
  still: boolean;
  /** Why it was not whole when it last looked like this. */
  flaw?: string;
}

export class Watcher implements Source {
  readonly #tree: Tree;
  /** By path: the files that are neither queued nor given up. */
  #candidates = new Map<string, Candidate>();
  #thoroughMs = -Infinity;
  readonly #thinning: Thinning | undefined;
  /** The reasons for passing files over that the log has already given. */
  readonly #explained = new Set<string>();

  constructor(private readonly context: Context, private readonly options: WatcherOptions) {
    const { spool } = context;
    this.#thinning = options.intervalS ? new Thinning(options.folder, options.intervalS) : undefined;
    this.#tree = new Tree(options.folder, spool.root, {
      // By folder, so that a thousand misnamed files are one fault.
      unreadable: (path, cause) => this.#explain(path, cause, dirname(path)),
      passedOver: (path, kind) =>
        this.#explain(
          path,
          kind === "work" ? "it is a capture program's work, not a frame" : `${extname(path)} is not read`,
        ),
    });
  }

  /** Logs the first file that is left out for each reason; as a warning, for each `place`, if it may be a frame. */
  #explain(path: string, reason: string, place?: string): void {
    const key = `${place} ${reason}`;
    if (this.#explained.has(key)) return;
    this.#explained.add(key);
    this.context.journal[place ? "warn" : "note"](`passed over ${path}, and any like it: ${reason}`);
  }

  async run(): Promise<void> {
    const { clock, journal, stop } = this.context;
    for (; !stop.aborted; await clock.sleep(WALK_EVERY_MS, stop)) {
      try {
        await this.#look();
        await this.#queueWholeFrames();
        journal.mended("watch");
      } catch (error) {
        // Without the file's name, a full card is one fault and not one for each file.
        journal.fault("watch", `${messageOf(error).replace(/(os error \d+\)).*/, "$1")}. It will try again`);
      }
    }
  }

  async once(): Promise<void> {
    const { clock, journal, stop } = this.context;
    await this.#look();
    do {
      await clock.sleep(WALK_EVERY_MS, stop);
      await this.#look();
    } while (await this.#queueWholeFrames() === "waiting for room" && !stop.aborted);
    for (const [path, { flaw = "it is still being written" }] of this.#candidates) {
      journal.note(`left ${path}: ${flaw}`);
    }
  }

  /** Finds the files that no ledger knows. */
  async #look(): Promise<void> {
    const { clock, spool } = this.context;
    const startFile = spool.path("seen", `${ledgerName(this.options.folder)}.started`);
    const firstStart = readJson(startFile) === undefined;
    const thorough = firstStart || clock.steadyMs() - this.#thoroughMs > THOROUGH_EVERY_MS;
    const unfinished = new Set(Array.from(this.#candidates.values(), ({ folder }) => folder));
    const found = new Map<string, Candidate>();
    let anyFrames = false;
    for (const listing of this.#tree.walk((folder) => thorough || unfinished.has(folder))) {
      anyFrames = true;
      for (const sighting of await this.#unknownIn(listing, firstStart)) {
        const path = join(listing.folder, sighting.name);
        const before = this.#candidates.get(path);
        const still = before?.bytes === sighting.bytes && before.writtenMs === sighting.writtenMs;
        const fresh = { ...sighting, folder: listing.folder, sinceSteadyMs: clock.steadyMs() };
        found.set(path, { ...still ? before : fresh, still });
      }
    }
    this.#candidates = found;
    if (firstStart) await writeDurably(startFile, JSON.stringify({ folder: this.options.folder }));
    if (!thorough) return;
    this.#thoroughMs = clock.steadyMs();
    // A folder with no frames at all may be a disk that is not mounted yet.
    if (anyFrames) this.#forgetVanishedFolders(startFile);
  }

  async #unknownIn({ folder, frames }: Listing, firstStart: boolean): Promise<Sighting[]> {
    const { clock, journal, spool } = this.context;
    const { sinceMs = Infinity } = this.options;
    const ledger = new Ledger(spool.path("seen"), folder);
    await ledger.forgetAllBut(frames);
    if (firstStart) {
      const reachMs = clock.wallMs() - FIRST_START_REACH_MS;
      const old = frames.filter((frame) => frame.writtenMs < reachMs && !ledger.fateOf(frame));
      ledger.record(old, "old");
      const unsent = old.filter((frame) => frame.writtenMs < sinceMs).length;
      if (unsent) journal.note(`${folder}: ${unsent} frame(s) are over 24 hours old; --since DATE would send them`);
    }
    return frames.filter((frame) => {
      const fate = ledger.fateOf(frame);
      return !fate || (fate === "old" && frame.writtenMs >= sinceMs);
    });
  }

  #forgetVanishedFolders(startFile: string): void {
    const { spool } = this.context;
    const wanted = new Set(this.#tree.folders().map(ledgerName));
    for (const name of namesIn(spool.path("seen"))) {
      if (!wanted.has(name) && spool.path("seen", name) !== startFile) remove(spool.path("seen", name));
    }
  }

  /** Newest first, so that the page is current while an archive is still being sent. */
  async #queueWholeFrames(): Promise<"done" | "waiting for room"> {
    const { clock, journal, spool, stop } = this.context;
    const ledgers = new Map<string, { ledger: Ledger; slots?: ReturnType<Thinning["inFolder"]> }>();
    const ready = [...this.#candidates].filter(([, { still }]) => still)
      .sort(([pathA, a], [pathB, b]) => b.writtenMs - a.writtenMs || (pathA < pathB ? 1 : -1));
    for (const [path, candidate] of ready) {
      if (stop.aborted) break;
      const { folder } = candidate;
      if (!ledgers.has(folder)) {
        const ledger = new Ledger(spool.path("seen"), folder);
        ledgers.set(folder, { ledger, slots: this.#thinning?.inFolder(folder, ledger) });
      }
      const { ledger, slots } = ledgers.get(folder)!;
      const whySpare = this.#hasBetterCopy(path)
        ? "its exposure is also here in a better form"
        : slots?.wants(candidate) === false && "the interval already has a frame";
      if (whySpare) this.#explain(path, whySpare);
      else if (!candidate.flaw) {
        // The original can wait where it is, so nothing is dropped for it while the link is making room.
        const waitingHelps = !spool.hasRoomFor(candidate.bytes) && this.options.isDelivering() && spool.list().length;
        const { mostWaiting } = this.options;
        if (waitingHelps || (mostWaiting && spool.list().length >= mostWaiting)) return "waiting for room";
        candidate.flaw = await this.#queue(path);
        if (!candidate.flaw) slots?.took(candidate);
      }
      if (candidate.flaw && !whySpare) {
        if (clock.steadyMs() - candidate.sinceSteadyMs < GIVE_UP_AFTER_MS) continue;
        journal.warn(`skipped ${path}: ${candidate.flaw}`);
      }
      ledger.record([candidate], whySpare ? "spare" : candidate.flaw ? "broken" : "queued");
      this.#candidates.delete(path);
    }
    return "done";
  }

  /** These programs write an exposure's better files first. One that has proved not to be whole does not count. */
  #hasBetterCopy(path: string): boolean {
    return betterCopies(path).some((better) =>
      !relative(this.options.folder, better).startsWith("..") && !this.#candidates.get(better)?.flaw &&
      unlessMissing(() => Deno.statSync(better))?.size
    );
  }

  /** Gives the reason if the fault is the file's; throws if it is the spool's. */
  async #queue(path: string): Promise<string | undefined> {
    const { clock, journal, spool, timekeeper } = this.context;
    try {
      await queueForeignFrame(spool, path, { timeZone: this.options.timeZone, stamp: timekeeper.stamp() });
      journal.lastCaptureMs = clock.wallMs();
    } catch (error) {
      if (error instanceof FrameError || messageOf(error).includes(path)) return messageOf(error);
      throw error;
    }
  }
}
