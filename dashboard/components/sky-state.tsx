/** The state that roofs and alerts go by. The visitor's clock ends it, so an export or a lost server cannot keep it. */
import { readPaths } from "../../functions/api/paths.ts";
import type { StationDetail } from "../../functions/api/read.ts";
import type { SkyState } from "../../functions/api/sky-state.ts";
import { refreshFor, useJson } from "../api.ts";
import { clockTime, sentence } from "../format.ts";
import { useNowMs } from "../hooks.ts";
import { ago } from "./age.tsx";

const WORDS: Record<SkyState["sky"], string> = {
  clear: "Clear",
  partly: "Partly cloudy",
  cloudy: "Cloudy",
  unknown: "Unknown",
};

export function SkyStateNote({ station }: { station: StationDetail }) {
  const { data: state, failure } = useJson<SkyState>(readPaths.state(station.id), refreshFor(station));
  const nowMs = useNowMs();
  if (!state?.frameTime) return failure ? null : <p class="sky-state" aria-busy={!state} hidden />;
  const isOver = nowMs > Date.parse(state.validUntil!);
  const sky = isOver || failure ? "unknown" : state.sky;
  const isSafe = state.safe && sky === "clear";
  const reason = isOver
    ? `the newest frame was taken ${ago(state.frameTime, nowMs)}`
    : failure
    ? "the server does not answer"
    : `${state.reason} (${ago(state.frameTime, nowMs)})`;
  return (
    <p class={isSafe ? "sky-state safe" : "sky-state"}>
      <strong>
        Sky now: {WORDS[sky]}
        {sky !== "unknown" && ` since ${clockTime(Date.parse(state.since!), station.timeZone)}`}
        {(sky === "unknown" || state.code !== "staticCopy") && ` · ${isSafe ? "safe" : "not safe"}`}
      </strong>
      {sentence(reason)} {isSafe && "A camera senses neither rain nor wind."}
    </p>
  );
}
