/** The records of alerts. Nothing in them is public. */
import type { AlertKind } from "../api/alerts.ts";
import type { Flag } from "./flag.ts";

/** A destination. */
export interface AlertRow {
  station: string;
  id: string;
  kind: AlertKind;
  /** A secret: whoever has it can post there. */
  url: string;
  /** Signs a webhook's messages. */
  secret: string | null;
  /** `AlertEvent[]`. */
  events: string;
  created_ms: number;
  /** The last delivery. */
  sent_ms: number | null;
  /** Why the last try failed; null if it did not. */
  failure: string | null;
  /** Tries that have failed, ever. */
  failures: number;
  /** The destination said that it is gone for good. */
  disabled: Flag;
}

/** What a station's destinations have been told. It exists while the station has any. */
export interface AlertWatchRow {
  station: string;
  /** `Memory`. */
  memory: string;
}

export interface AlertTables {
  alerts: AlertRow;
  alert_watches: AlertWatchRow;
}
