/** The first view: a visitor's three questions, the latest picture, and then its measurements. */
import { readPaths } from "../../functions/api/paths.ts";
import type { FrameDocument, Latest, StationDetail } from "../../functions/api/read.ts";
import type { SkyState } from "../../functions/api/sky-state.ts";
import { refreshFor, useJson } from "../api.ts";
import { Age, isStale } from "../components/age.tsx";
import { FrameFigure } from "../components/frame-figure.tsx";
import { Loaded } from "../components/states.tsx";
import { Stoppage } from "../components/stoppage.tsx";
import { dateAndTime } from "../format.ts";
import { useNowMs } from "../hooks.ts";
import type { ViewProps } from "../view.ts";
import { NoFrames } from "./no-frames.tsx";
import { HowDark } from "./now/how-dark.tsx";
import { conditionsOf, Measurements } from "./now/measurements.tsx";
import { Question } from "./now/question.tsx";
import { skyAnswer } from "./now/sky-answer.ts";
import { WhenDark } from "./now/when-dark.tsx";

function LatestPicture({ station, frame }: { station: StationDetail; frame: FrameDocument }) {
  const time = frame.result?.time ?? frame.received;
  return (
    <div class={isStale(time, useNowMs()) ? "is-stale" : undefined}>
      <p class="picture-time">
        <Age time={time} />{" "}
        <span class="note">
          {!frame.result?.time && "The frame has no time; it arrived on "}
          {dateAndTime(Date.parse(time), station.timeZone)}
        </span>
      </p>
      <FrameFigure frame={frame} timeZone={station.timeZone} latestOf={station.id} />
    </div>
  );
}

export function NowView({ station }: ViewProps) {
  const latest = useJson<Latest>(readPaths.latest(station.id), refreshFor(station));
  const state = useJson<SkyState>(readPaths.state(station.id), refreshFor(station)), nowMs = useNowMs();
  const { frame = null, lastMeasured = null } = latest.data ?? {};
  const hasAnswered = [latest, state].every(({ data, failure }) => data || failure);
  const sky = hasAnswered
    ? skyAnswer(state.failure ? null : state.data!, frame && conditionsOf(frame), station, nowMs)
    : undefined;
  return (
    <>
      <div class="now">
        <div class="questions">
          <HowDark station={station} />
          <Question asks="Is it clear now?" answer={sky?.answer} open={!sky?.isKnown}>
            <p>{sky?.says}</p>
            <Stoppage station={station} />
          </Question>
          <WhenDark station={station} />
        </div>
        <div class="now-picture">
          <Loaded resource={latest} what="the latest frame">
            {() => frame?.result ? <LatestPicture {...{ station, frame }} /> : <NoFrames station={station} />}
          </Loaded>
        </div>
      </div>
      {frame?.result && <Measurements {...{ station, frame, lastMeasured, sky }} result={frame.result} />}
    </>
  );
}
