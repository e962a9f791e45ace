/** What each event says. A message may reach a public channel, so it holds nothing of the station's position. */
import type { FramePoint, NightSummary } from "../../lib/survey/night-schema.ts";
import type { NewSourceEntry } from "../../lib/survey/schema.ts";
import type { AlertEvent, AlertMessage } from "../api/alerts.ts";
import type { SkyState } from "../api/sky-state.ts";
import { oneLine } from "../http/log.ts";
import { MINUTE_MS } from "../records/sky/rules.ts";
import type { Station } from "../records/stations.ts";

/** After so many minutes a message is no longer worth having. */
const LIFE_MIN: Record<AlertMessage["type"], number> = {
  "sky.clear": 15,
  "sky.cloudy": 15,
  "station.silent": 360,
  "station.returned": 360,
  "dome.dimmed": 60,
  "source.confirmed": 1440,
  "disk.low": 1440,
  "night.summary": 480,
  "alert.test": 1,
};

export type News = Pick<AlertMessage, "type" | "title" | "text" | "data"> & Partial<Pick<FramePoint, "simulated">>;

export function messageFor(station: Station, { type, title, text, data, ...news }: News, nowMs: number): AlertMessage {
  const simulated = station.simulated || (news.simulated ?? false);
  return {
    id: `msg_${crypto.randomUUID()}`,
    type,
    timestamp: new Date(nowMs).toISOString(),
    expiresMs: nowMs + LIFE_MIN[type] * MINUTE_MS,
    title: `${oneLine(station.name)}${simulated ? " (simulated)" : ""}: ${title}`,
    text,
    data: { ...data, station: station.publicId, name: station.name, simulated },
  };
}

/** "2025-01-28 21:05", by the station's clocks. */
function wallTime({ timeZone }: Station, time: string): string {
  return Temporal.Instant.from(time).toZonedDateTimeISO(timeZone).toString().slice(0, 16).replace("T", " ");
}

function withError(value: number, error: number | null): string {
  return `${value.toFixed(2)}${error === null ? "" : ` ± ${Math.max(0.01, error).toFixed(2)}`}`;
}

/** For the events of `newsOfFrame`. */
export function stateNews(station: Station, type: AlertEvent, state: SkyState): News {
  const clock = (time: string | null) => wallTime(station, time!).slice(-5);
  const news = {
    type,
    text: `At ${clock(state.frameTime)}, ${state.reason}.`,
    data: state,
    simulated: state.simulated,
  };
  if (type === "sky.clear") {
    return { ...news, title: "the sky is clear", text: `Clear since ${clock(state.since)}. ${news.text}` };
  }
  if (type === "sky.cloudy") return { ...news, title: `the sky is ${state.sky === "partly" ? "partly " : ""}cloudy` };
  return { ...news, title: type === "dome.dimmed" ? "dew or dirt on the dome" : "frames are coming again" };
}

export function silenceNews(station: Station, lastMs: number): News {
  const frameTime = new Date(lastMs).toISOString();
  const text = `It is dark, and the last frame is of ${wallTime(station, frameTime)}. The sky is unknown.`;
  return { type: "station.silent", title: "no frames are coming", text, data: { frameTime } };
}

export function sourceNews(
  { id, name, raDeg, decDeg, placeErrorDeg, frames, latest, simulated }: NewSourceEntry,
): News {
  const { mag, magError } = latest;
  return {
    type: "source.confirmed",
    title: `a new source, ${name}`,
    text: `${frames} frames show a source of magnitude ${withError(mag, magError)} at RA ${raDeg}°, Dec ${decDeg}° ` +
      `(± ${placeErrorDeg}°). Look at its pictures before you report it.`,
    data: { source: id, raDeg, decDeg, placeErrorDeg, mag, magError, frames },
    simulated,
  };
}

export function diskNews(freeBytes: number): News {
  const text = `The server has ${Math.round(freeBytes / 1e6)} MB free. A full disk takes no more frames.`;
  return { type: "disk.low", title: "the disk is nearly full", text, data: { freeBytes } };
}

export function summaryNews(summary: NightSummary): News {
  const { night, frames, clearHours, observedHours, zenithBrightness, extinction, statistics, simulated } = summary;
  const sentences = [
    clearHours === null
      ? "The cloud could not be measured."
      : `Clear for ${clearHours.toFixed(1)} of the ${observedHours.toFixed(1)} hours observed.`,
    zenithBrightness !== null &&
    `Zenith ${withError(zenithBrightness, statistics.zenithBrightness.error)} mag/arcsec².`,
    extinction !== null && `Extinction ${withError(extinction, statistics.extinction.error)} mag per airmass.`,
    `Frames: ${frames}.`,
  ];
  const text = sentences.filter(Boolean).join(" ");
  return { type: "night.summary", title: `the night of ${night}`, text, data: summary, simulated };
}

export const TEST_NEWS: News = {
  type: "alert.test",
  title: "alerts work",
  text: "This is a test from Skygauge. The station's alerts will arrive here.",
  data: {},
};
