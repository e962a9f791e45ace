/** Tonight's dark hours, in words and as a bar from sunset to sunrise. */
import { useMemo } from "preact/hooks";
import type { StationEntry } from "../../../functions/api/read.ts";
import { MINUTE_MS, zoneName } from "../../format.ts";
import { useNowMs } from "../../hooks.ts";
import type { Stretch } from "../../stretches.ts";
import { Question } from "./question.tsx";
import { nearestMinute, type Tonight, tonightAt, tonightInWords } from "./tonight.ts";

/** A shorter stretch has no room for its label. */
const LABELLED_SHARE = 0.16;

function NightBar({ night, sunDown, nowMs }: { night: Tonight; sunDown: Stretch; nowMs: number }) {
  const shareAt = (timeMs: number) => Math.min(1, Math.max(0, (timeMs - sunDown.from) / (sunDown.to - sunDown.from)));
  const part = (kind: string, { from, to }: Stretch, label = "") => {
    const share = shareAt(to) - shareAt(from);
    return share > 0 && (
      <span key={from} class={kind} style={{ left: `${100 * shareAt(from)}%`, width: `${100 * share}%` }}>
        {share > LABELLED_SHARE && label}
      </span>
    );
  };
  return (
    <div class="night-bar" aria-hidden="true">
      <div class="picture">
        <div>
          {night.starry && part("starry", night.starry)}
          {night.dark && part("dark", night.dark, "Dark")}
          {night.moonUp.map((stretch) => part("moon", stretch, "Moon up"))}
        </div>
      </div>
      {nowMs > sunDown.from && nowMs < sunDown.to && <b style={{ left: `${100 * shareAt(nowMs)}%` }}>now</b>}
    </div>
  );
}

export function WhenDark({ station: { site, timeZone, positionHidden } }: { station: StationEntry }) {
  const nowMs = useNowMs();
  const night = useMemo(() => tonightAt(site, nowMs), [site, Math.floor(nowMs / MINUTE_MS)]);
  const { answer, says } = tonightInWords(night, timeZone, nowMs), { sunDown, day } = night;
  return (
    <Question asks="When is it dark tonight?" answer={answer}>
      <p>{says}</p>
      {sunDown && (
        <div>
          <NightBar {...{ night, sunDown, nowMs }} />
          <p class="note night-ends">
            <span>{sunDown.from > day.from ? `Sunset ${nearestMinute(sunDown.from, timeZone)}` : "Noon"}</span>{" "}
            <span>{sunDown.to < day.to ? `Sunrise ${nearestMinute(sunDown.to, timeZone)}` : "Noon"}</span>
          </p>
        </div>
      )}
      <p class="note">
        Times are the station’s ({zoneName(timeZone)}){positionHidden &&
          ", and approximate, as its exact place is private"}.
      </p>
    </Question>
  );
}
