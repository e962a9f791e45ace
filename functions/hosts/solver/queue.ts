/** The submissions of `skygauge solver`: a bounded queue, a few at work, and results that are kept for a while. */
import type { Field } from "./field.ts";
import type { Outcome, Solution } from "./solve-field.ts";

export interface Submission {
  /** Also the ID of its one job. Random, so that an ID from before a restart never means another field. */
  id: number;
  name: string;
  status: "queued" | "solving" | "success" | "failure";
  receivedMs: number;
  endedMs: number | null;
  solution: Solution | null;
}

export interface QueueOptions {
  solve(field: Field, solverArguments: string[], signal: AbortSignal): Promise<Outcome>;
  jobs: number;
  mostQueued: number;
  keepMs: number;
  now(): number;
  log(line: string): void;
}

/** Each of the waiting uploads and the kept results may take this much memory, which a Raspberry Pi can spare. */
const MOST_BYTES = 256 << 20;
const MOST_KEPT = 5000;

function resultBytes({ solution }: Submission): number {
  return Object.values(solution?.files ?? {}).reduce((total, file) => total + (file?.length ?? 0), 0);
}

export class SolverQueue {
  readonly #submissions = new Map<number, Submission>();
  readonly #waiting: { submission: Submission; field: Field; solverArguments: string[] }[] = [];
  readonly #running = new Set<Promise<void>>();
  readonly #stop = new AbortController();

  constructor(readonly options: QueueOptions) {}

  /** Null when the queue is full. */
  add(name: string, field: Field, solverArguments: string[]): Submission | null {
    const waitingBytes = this.#waiting.reduce((total, { field }) => total + field.bytes.length, 0);
    if (this.#waiting.length >= this.options.mostQueued || waitingBytes > MOST_BYTES) return null;
    let id: number;
    do id = crypto.getRandomValues(new Uint32Array(1))[0] >>> 1; while (id === 0 || this.#submissions.has(id));
    const receivedMs = this.options.now();
    const submission: Submission = { id, name, status: "queued", receivedMs, endedMs: null, solution: null };
    this.#submissions.set(id, submission);
    this.#waiting.push({ submission, field, solverArguments });
    this.#startNext();
    return submission;
  }

  find(id: number): Submission | undefined {
    const submission = this.#submissions.get(id);
    return submission && !this.#expired(submission) ? submission : undefined;
  }

  list(): Submission[] {
    return [...this.#submissions.values()].filter((submission) => !this.#expired(submission));
  }

  /** Ends the jobs at work, and waits until their folders are gone. */
  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all(this.#running);
  }

  #expired({ endedMs }: Submission): boolean {
    return endedMs !== null && this.options.now() - endedMs > this.options.keepMs;
  }

  #startNext(): void {
    if (this.#stop.signal.aborted || this.#running.size >= this.options.jobs || !this.#waiting.length) return;
    const { submission, field, solverArguments } = this.#waiting.shift()!;
    const running = this.#solve(submission, field, solverArguments).finally(() => {
      this.#running.delete(running);
      this.#forgetOld();
      this.#startNext();
    });
    this.#running.add(running);
  }

  async #solve(submission: Submission, field: Field, solverArguments: string[]): Promise<void> {
    const { solve, now, log } = this.options, startedMs = now();
    submission.status = "solving";
    let verdict: string;
    try {
      const { solution, code } = await solve(field, solverArguments, this.#stop.signal);
      submission.solution = solution;
      verdict = solution ? "solved" : code === 0 ? "not solved" : "not solved (stopped at its limit, or unreadable)";
    } catch (error) {
      verdict = `failed: ${(error as Error).message}`;
    }
    submission.status = submission.solution ? "success" : "failure";
    submission.endedMs = now();
    log(`job ${submission.id}: ${verdict}, ${((submission.endedMs - startedMs) / 1000).toFixed(1)} s`);
  }

  #forgetOld(): void {
    let bytes = 0, kept = 0;
    for (const submission of [...this.#submissions.values()].reverse()) {
      if (submission.endedMs === null) continue;
      if (this.#expired(submission) || bytes > MOST_BYTES || ++kept > MOST_KEPT) {
        this.#submissions.delete(submission.id);
      } else bytes += resultBytes(submission);
    }
  }
}
