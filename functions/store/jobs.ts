/** The queue, as both stores offer it. */
import type { AlertMessage } from "../api/alerts.ts";
import type { CaptureFields } from "../api/ingest.ts";
import type { Transaction } from "kysely";
import type { Tables } from "./tables.ts";

export interface MeasureTask {
  kind: "measure";
  frame: string;
  saved?: unknown;
  /** This run is the frame's lesson for a young camera, or the measurement that follows it. */
  lesson?: "due" | "given";
}

export type Task =
  | MeasureTask
  | { kind: "fetch"; notice: string; url: string; capture: CaptureFields }
  | { kind: "alert"; destination: string; message: AlertMessage }
  | { kind: "unlearn" }
  | { kind: "review"; after?: string };

/** Stored as JSON: add to it, and change nothing. */
export interface Job {
  station: string;
  task: Task;
  /** Higher goes first; among equals, the older. */
  priority: number;
  /** Runs that ended in an error. */
  failures: number;
}

/** A job that one worker holds, for as long as it renews the lease. */
export interface Lease {
  job: Job;
  id: string;
  /** Earlier holders that vanished without a word. */
  lapses: number;
}

export interface Jobs {
  /** How often a lease must be renewed. */
  renewEveryMs: number;
  /** The jobs exist if and only if the transaction commits. */
  add(writer: Transaction<Tables>, jobs: Job[], delayMs?: number): Promise<void>;
  take(): Promise<Lease | null>;
  renew(lease: Lease): Promise<void>;
  /** Removes the job with the transaction. False if the lease has passed to another worker. */
  finish(writer: Transaction<Tables>, lease: Lease): Promise<boolean>;
  /** Waiting, delayed or running. */
  count(): Promise<number>;
}
