/**
 * Which files of one watched folder have been dealt with. It is kept on disk, a file for each folder, so that memory
 * does not grow with the archive; and it goes by name, size and date, never by "newer than", since clocks jump.
 */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { unlessMissing, writeDurably } from "../spool/files.ts";

/**
 * `old`: there before the first start, and not asked for. `broken`: never became a whole frame. `spare`: another file
 * stands for its exposure, or for its interval.
 */
export type Fate = "queued" | "old" | "broken" | "spare";

export interface Sighting {
  name: string;
  bytes: number;
  writtenMs: number;
}

type Line = [name: string, bytes: number, writtenMs: number, fate: Fate];

/** Lines for files that are gone are cleared away once there are this many. */
const STALE_LINES = 200;

export function ledgerName(folder: string): string {
  return createHash("sha256").update(folder).digest("hex").slice(0, 24);
}

export class Ledger {
  readonly #path: string;
  readonly #lines = new Map<string, Line>();
  #lineCount = 0;

  constructor(seenFolder: string, watchedFolder: string) {
    this.#path = join(seenFolder, ledgerName(watchedFolder));
    for (const text of unlessMissing(() => Deno.readTextFileSync(this.#path))?.split("\n") ?? []) {
      if (!text) continue;
      try {
        const line: Line = JSON.parse(text);
        this.#lines.set(line[0], line);
        this.#lineCount++;
      } catch { /* Cut short by a crash: its file is sent again, and the server knows it. */ }
    }
  }

  /** Undefined for a file that is new, or has changed. */
  fateOf({ name, bytes, writtenMs }: Sighting): Fate | undefined {
    const line = this.#lines.get(name);
    return line && line[1] === bytes && line[2] === writtenMs ? line[3] : undefined;
  }

  queued(): Sighting[] {
    return [...this.#lines.values()].filter((line) => line[3] === "queued")
      .map(([name, bytes, writtenMs]) => ({ name, bytes, writtenMs }));
  }

  record(sightings: Sighting[], fate: Fate): void {
    if (!sightings.length) return;
    const lines = sightings.map(({ name, bytes, writtenMs }): Line => [name, bytes, writtenMs, fate]);
    Deno.writeTextFileSync(this.#path, textOf(lines), { append: true });
    for (const line of lines) this.#lines.set(line[0], line);
    this.#lineCount += lines.length;
  }

  async forgetAllBut(present: Sighting[]): Promise<void> {
    if (this.#lineCount < present.length + STALE_LINES) return;
    const kept = present.map(({ name }) => this.#lines.get(name)).filter((line) => line !== undefined);
    await writeDurably(this.#path, textOf(kept));
    this.#lineCount = kept.length;
  }
}

/** Each line begins with its line break, so that one cut short cannot spoil the next. */
function textOf(lines: Line[]): string {
  return lines.map((line) => `\n${JSON.stringify(line)}`).join("");
}
