/** What a job's handler is given. */
import type { Settings } from "../../api/settings.ts";
import type { Station } from "../../records/stations.ts";
import type { Job } from "../../store/jobs.ts";
import type { Store, Writer } from "../../store/store.ts";
import type { Analyst } from "../analyst/analyst.ts";

export interface Run {
  store: Store;
  settings: Settings;
  analyst: Analyst;
  job: Job;
  /** As it was when the job began. */
  station: Station;
  /** The service is stopping. */
  signal: AbortSignal;
  /**
   * Ends the job and makes its changes, in one transaction with the station locked: so they are made exactly once.
   * Rejects, and changes nothing, if the job has passed to another worker.
   */
  commit<T>(change: (writer: Writer, station: Station) => Promise<T>): Promise<T>;
}

const FIRST_DELAY_MS = 2000;
const LONGEST_DELAY_MS = 10 * 60_000;

/** The wait after a job's next failure: it doubles, and is spread so that many do not return together. */
export function retryDelayMs({ failures }: Job): number {
  return Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** failures) * (0.75 + Math.random() / 2);
}

/** No retry can help. */
export class Hopeless extends Error {}
