/** The latest frame, and what it says about the sky. */
import { readPaths } from "../../functions/api/paths.ts";
import type { FrameDocument, Latest, StationDetail } from "../../functions/api/read.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { refreshFor, useJson } from "../api.ts";
import { Age, ago, isStale } from "../components/age.tsx";
import { Downloads } from "../components/downloads.tsx";
import { FrameFigure } from "../components/frame-figure.tsx";
import { Reading } from "../components/reading.tsx";
import { SkyStateNote } from "../components/sky-state.tsx";
import { Loaded, Notice } from "../components/states.tsx";
import { dateAndTime, sentence, zoneName } from "../format.ts";
import { useNowMs } from "../hooks.ts";
import * as words from "../plain-words.ts";
import { type FrameValues, ofFrame, QUANTITIES, type QuantityKey } from "../quantities.ts";
import { stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { NoFrames } from "./no-frames.tsx";

function valuesOf({ photometry, sky, clouds }: FrameResult): FrameValues {
  return {
    ...photometry,
    ...sky,
    cloudFraction: clouds.fraction,
    cloudFractionError: clouds.fractionError,
    photometryReason: photometry.reason,
    skyReason: sky.reason,
    cloudsReason: clouds.reason,
  };
}

/** Null for a frame without a time. */
function conditionsOf(result: FrameResult): words.Conditions | null {
  return result.sun && result.moon && {
    ...valuesOf(result),
    nearV: result.sky.passband?.nearV,
    sunAltitudeDeg: result.sun.altitudeDeg,
    moonAltitudeDeg: result.moon.altitudeDeg,
    moonIlluminatedFraction: result.moon.illuminatedFraction,
  };
}

function Readings({ values, conditions }: { values: FrameValues; conditions: words.Conditions | null }) {
  const explanations: Record<QuantityKey, (value: number) => string> = {
    zenithBrightness: () => conditions ? words.brightnessSentence(conditions) : "",
    cloudFraction: (percent) => words.cloudSentence(percent / 100),
    extinction: words.extinctionSentence,
    zeroPoint: () => words.ZERO_POINT_SENTENCE,
  };
  return (
    <dl class="readings now-readings">
      {QUANTITIES.map(({ key, ...quantity }) => (
        <Reading key={key} {...quantity} {...ofFrame({ key, ...quantity }, values)} explain={explanations[key]} />
      ))}
      <Reading
        title="Moon"
        unit="% lit (computed)"
        decimals={0}
        value={conditions && 100 * conditions.moonIlluminatedFraction}
        error={null}
        reason="The frame has no time."
        explain={() => words.moonSentence(conditions!)}
      />
    </dl>
  );
}

interface SkyNowProps {
  station: StationDetail;
  frame: FrameDocument;
  result: FrameResult;
  lastMeasured: Latest["lastMeasured"];
}

function SkyNow({ station, frame, result, lastMeasured }: SkyNowProps) {
  const nowMs = useNowMs(), time = result.time ?? frame.received, own = conditionsOf(result);
  const local = (instant: string) => dateAndTime(Date.parse(instant), station.timeZone);
  const blank = QUANTITIES.every(({ key }) => valuesOf(result)[key] === null);
  const earlier = blank && lastMeasured?.id !== frame.id ? lastMeasured : null;
  const night = earlier?.night ?? frame.night;
  return (
    <div class={isStale(time, nowMs) ? "now is-stale" : "now"}>
      <div class="now-summary">
        <Age time={time} />
        <h2>{frame.daylight ? "Daylight" : own ? words.headline(own) : "Not measured"}</h2>
        <p class="subtitle">
          {!result.time && "The frame has no time; it arrived on "}
          {local(time)} station time ({zoneName(station.timeZone)})
        </p>
        <SkyStateNote station={station} />
      </div>
      <FrameFigure frame={frame} timeZone={station.timeZone} latestOf={station.id} />
      <div class={earlier && isStale(earlier.time, nowMs) ? "now-values is-stale" : "now-values"}>
        {earlier && (
          <Notice>
            {result.reason && sentence(result.reason)} The values below are the last ones measured,{" "}
            <strong>{ago(earlier.time, nowMs)}</strong> ({local(earlier.time)}).
          </Notice>
        )}
        <Readings values={earlier ?? valuesOf(result)} conditions={earlier ?? own} />
        {result.warnings.length > 0 && (
          <details
            class="note"
            open={result.warnings.some(({ code }) => ["clock", "dome", "oldModel"].includes(code))}
          >
            <summary>Cautions about this frame ({result.warnings.length})</summary>
            <ul>{result.warnings.map(({ message }, i) => <li key={i}>{sentence(message)}</li>)}</ul>
          </details>
        )}
        <div class="onward">
          {night && <a href={stationLink(station.id, "night", night)}>See the whole night ›</a>}
          <Downloads
            of="this frame’s result"
            downloads={[{ label: "JSON", href: readPaths.frame(station.id, frame.id), fileName: `${frame.id}.json` }]}
          />
        </div>
      </div>
    </div>
  );
}

export function NowView({ station }: ViewProps) {
  const latest = useJson<Latest>(readPaths.latest(station.id), refreshFor(station));
  return (
    <Loaded resource={latest} what="the latest frame">
      {({ frame, lastMeasured }) =>
        frame?.result
          ? <SkyNow station={station} frame={frame} result={frame.result} lastMeasured={lastMeasured} />
          : <NoFrames station={station} />}
    </Loaded>
  );
}
