import type { StationDetail } from "../../functions/api/read.ts";
import { counted, sentence } from "../format.ts";
import { useNowMs } from "../hooks.ts";
import { ago, isStale } from "./age.tsx";
import { Notice } from "./states.tsx";

/** The likeliest reason why the page has no current frame, the server's own troubles first. Null if none is known. */
export function whyFramesStopped(
  { storeTrouble, latest, agent, failures, queuedFrames }: StationDetail,
  nowMs: number,
): string | null {
  if (storeTrouble) return sentence(storeTrouble);
  if (latest && !isStale(latest.time, nowMs)) return null;
  const isNews = (time: string) => !latest || Date.parse(time) > Date.parse(latest.time);
  if (failures[0] && isNews(failures[0].time) && !isStale(failures[0].time, nowMs)) {
    return `They arrive, but cannot be used. ${sentence(failures[0].reason)}`;
  }
  if (latest && queuedFrames > 0) return `The server has yet to measure ${counted(queuedFrames, "frame")}.`;
  if (!agent) return null;
  if (isStale(agent.reported, nowMs)) return `The station was last heard from ${ago(agent.reported, nowMs)}.`;
  if (agent.lastError && isNews(agent.lastError.time)) {
    return `The station reported this ${ago(agent.lastError.time, nowMs)}. ${sentence(agent.lastError.message)}`;
  }
  const hasCaptured = agent.lastCapture !== null && !isStale(agent.lastCapture, nowMs);
  return latest && !hasCaptured ? "The station is running, but its camera gives it none. Many pause by day." : null;
}

export function Stoppage({ station }: { station: StationDetail }) {
  const reason = whyFramesStopped(station, useNowMs());
  return reason === null ? null : (
    <Notice>
      <strong>No new frames.</strong> {reason}
    </Notice>
  );
}
