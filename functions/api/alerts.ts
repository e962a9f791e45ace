/** What a station can tell its owner, and through what. */

export const ALERT_KINDS = ["webhook", "ntfy", "discord", "slack", "telegram"] as const;
export type AlertKind = typeof ALERT_KINDS[number];

export const ALERT_EVENTS = [
  "sky.clear",
  "sky.cloudy",
  "station.silent",
  "station.returned",
  "dome.dimmed",
  "source.confirmed",
  "disk.low",
  "night.summary",
] as const;
export type AlertEvent = typeof ALERT_EVENTS[number];

/** Stored in a job as JSON: add to it, and change nothing. */
export interface AlertMessage {
  /** The same at every try. */
  id: string;
  type: AlertEvent | "alert.test";
  timestamp: string;
  /** It is dropped if it has not been delivered by then. */
  expiresMs: number;
  title: string;
  text: string;
  /** For programs. */
  data: Record<string, unknown>;
}
