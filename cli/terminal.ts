/** Text for the terminal. */

const ENCODER = new TextEncoder();
/** Where standard error is a log file, one line of progress in this time is enough. */
const LOG_INTERVAL_MS = 5000;

/** File names and headers are other people's text: their control characters must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "\ufffd");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function alignColumns(rows: string[][]): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0)
  );
  return rows.map((row) => row.map((cell, i) => printable(cell).padEnd(widths[i])).join("  ").trimEnd()).join("\n");
}

function duration(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** Gives a function that now and then shows, on standard error, how many files of an unknown number are done. */
export function runningCount(action: string): (files: number) => void {
  let shownMs = performance.now();
  return (files) => {
    if (performance.now() - shownMs < LOG_INTERVAL_MS) return;
    shownMs = performance.now();
    console.error(`${action}: ${plural(files, "file")} so far`);
  };
}

/** Counts frames on standard error: on one line in a terminal, and now and then in a log. */
export class Progress {
  readonly #startedMs = performance.now();
  readonly #inTerminal = Deno.stderr.isTerminal();
  #shownMs = 0;
  #done = 0;

  constructor(readonly action: string, readonly total: number) {
    this.#show();
  }

  step(): void {
    this.#done++;
    const due = performance.now() - this.#shownMs > LOG_INTERVAL_MS;
    if (this.#inTerminal || due || this.#done === this.total) this.#show();
  }

  #show(): void {
    this.#shownMs = performance.now();
    const left = this.total - this.#done;
    const leftS = (this.#shownMs - this.#startedMs) / 1000 / this.#done * left;
    const line = `${this.action}: ${this.#done} of ${this.total}` +
      (this.#done && left ? `, about ${duration(leftS)} left` : "");
    if (this.#inTerminal) Deno.stderr.writeSync(ENCODER.encode(`\r\x1b[K${left ? line : ""}`));
    else if (this.total > 1) console.error(line);
  }
}
