/** All of the service's state: records, jobs and blobs. The functions are handed one, and keep nothing themselves. */
import type { Kysely, Transaction } from "kysely";
import type { Jobs } from "./jobs.ts";
import type { Tables } from "./tables.ts";

export type Records = Kysely<Tables>;
export type Writer = Transaction<Tables>;
export type Bytes = Uint8Array<ArrayBuffer>;

/** From `start` up to, but not including, `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** A blob is either whole or absent, and would survive a power cut once its write has returned. */
export interface Blobs {
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** Writes only if the key is free; says whether it did. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  get(key: string, range?: ByteRange): Promise<Bytes | null>;
  has(key: string): Promise<boolean>;
  /** A key that is absent is no error. */
  delete(key: string): Promise<void>;
  /** Every blob under a prefix that ends in "/", in no promised order. */
  list(prefix: string): AsyncIterable<{ key: string; bytes: number }>;
}

export interface Store {
  /** For reading only. */
  records: Records;
  /** One durable transaction. Writers may take turns, so keep it short, and never nest one. */
  write<T>(change: (writer: Writer) => Promise<T>): Promise<T>;
  jobs: Jobs;
  blobs: Blobs;
  /** The size of the database, and the room left for blobs; null in a bucket. */
  space(): Promise<{ recordBytes: number; freeBytes: number | null }>;
  close(): Promise<void>;
}
