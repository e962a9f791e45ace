/** Which events are news, given what a station's owner has already been told. */
import type { AlertEvent } from "../api/alerts.ts";
import type { SkyState } from "../api/sky-state.ts";

/** Each pair of messages (clear and cloudy, silent and returned) begins at most once in this time. */
const QUIET_MS = 3_600_000;
/** About a night of frames. */
const LOW_DISK_BYTES = 1e9;
/** The warning is given again only after this much more has been free. */
const RECOVERED_DISK_RATIO = 1.5;
const REMEMBERED_SOURCES = 100;

/** The rules change it in place. */
export interface Memory {
  formatVersion: 1;
  /** The last word on the sky, and in which night. */
  sky: { event: "sky.clear" | "sky.cloudy"; night: string } | null;
  clearMs: number | null;
  /** A station that has never sent a frame of its own cannot fall silent. */
  heard: boolean;
  silent: boolean;
  silentMs: number | null;
  domeNight: string | null;
  diskLow: boolean;
  sources: string[];
  /** The last night that the station watched, and whether its summary has gone out. */
  watched: { night: string; summarised: boolean } | null;
  /** The ID of the newest message on each subject: an older one that still waits is dropped. */
  newest: Record<string, string>;
}

export function blankMemory(heard: boolean): Memory {
  return {
    formatVersion: 1,
    sky: null,
    clearMs: null,
    heard,
    silent: false,
    silentMs: null,
    domeNight: null,
    diskLow: false,
    sources: [],
    watched: null,
    newest: {},
  };
}

const isQuietOver = (lastMs: number | null, nowMs: number): boolean => lastMs === null || nowMs - lastMs >= QUIET_MS;

/** Bad news is never held back. Good news waits until the sky is safe, and is given anew each night. */
function skyNews(memory: Memory, { sky, safe }: SkyState, night: string, nowMs: number): AlertEvent[] {
  const told = memory.sky?.event;
  if (safe) {
    if ((told === "sky.clear" && memory.sky?.night === night) || !isQuietOver(memory.clearMs, nowMs)) return [];
    memory.sky = { event: "sky.clear", night };
    memory.clearMs = nowMs;
    return ["sky.clear"];
  }
  const toldClearTonight = told === "sky.clear" && memory.sky?.night === night;
  if (!(sky === "cloudy" && told !== "sky.cloudy") && !(sky === "partly" && toldClearTonight)) return [];
  memory.sky = { event: "sky.cloudy", night };
  return ["sky.cloudy"];
}

/** After a frame that the station has just taken. `night` is the present one. */
export function newsOfFrame(memory: Memory, state: SkyState, night: string, nowMs: number): AlertEvent[] {
  if (state.validUntil === null || nowMs > Date.parse(state.validUntil)) return [];
  const events: AlertEvent[] = memory.silent ? ["station.returned"] : [];
  memory.heard = true;
  memory.silent = false;
  if (state.code !== "daylight" && memory.watched?.night !== night) memory.watched = { night, summarised: false };
  if (state.code === "dome" && memory.domeNight !== night) {
    memory.domeNight = night;
    events.push("dome.dimmed");
  }
  return [...events, ...skyNews(memory, state, night, nowMs)];
}

/** For a station whose frames are overdue. */
export function isNewSilence(memory: Memory, nowMs: number): boolean {
  if (!memory.heard || memory.silent || !isQuietOver(memory.silentMs, nowMs)) return false;
  memory.silent = true;
  memory.silentMs = nowMs;
  return true;
}

export function isNewSource(memory: Memory, id: string): boolean {
  if (memory.sources.includes(id)) return false;
  memory.sources = [...memory.sources, id].slice(-REMEMBERED_SOURCES);
  return true;
}

export function isNewlyLowDisk(memory: Memory, freeBytes: number): boolean {
  const wasLow = memory.diskLow;
  memory.diskLow = freeBytes < (wasLow ? RECOVERED_DISK_RATIO : 1) * LOW_DISK_BYTES;
  return memory.diskLow && !wasLow;
}
