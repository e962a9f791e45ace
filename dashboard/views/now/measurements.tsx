/** The latest frame's values, for those who want more than the three answers. */
import { readPaths } from "../../../functions/api/paths.ts";
import type { FrameDocument, Latest, StationDetail } from "../../../functions/api/read.ts";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { ago, isStale } from "../../components/age.tsx";
import { Panel } from "../../components/panel.tsx";
import { Readings } from "../../components/reading.tsx";
import { dateAndTime, sentence } from "../../format.ts";
import { useNowMs } from "../../hooks.ts";
import * as words from "../../plain-words.ts";
import { type FrameValues, ofFrame, QUANTITIES, type QuantityKey } from "../../quantities.ts";
import { stationLink } from "../../router.ts";
import type { SkyAnswer } from "./sky-answer.ts";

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
export function conditionsOf({ result, daylight }: FrameDocument): words.Conditions | null {
  return result?.sun && result.moon
    ? {
      ...valuesOf(result),
      status: daylight ? "daylight" : result.status,
      sunAltitudeDeg: result.sun.altitudeDeg,
      moonAltitudeDeg: result.moon.altitudeDeg,
      moonIlluminatedFraction: result.moon.illuminatedFraction,
    }
    : null;
}

function readingsOf(values: FrameValues, conditions: words.Conditions | null) {
  const explanations: Record<QuantityKey, (value: number) => string> = {
    zenithBrightness: () => conditions ? words.brightnessSentence(conditions) : "",
    cloudFraction: (percent) => words.cloudSentence(percent / 100),
    extinction: words.extinctionSentence,
    zeroPoint: () => words.ZERO_POINT_SENTENCE,
  };
  return QUANTITIES.map((quantity) => ({
    ...quantity,
    ...ofFrame(quantity, values),
    explain: explanations[quantity.key],
  }));
}

interface MeasurementsProps {
  station: StationDetail;
  frame: FrameDocument;
  result: FrameResult;
  lastMeasured: Latest["lastMeasured"];
  sky: SkyAnswer | undefined;
}

export function Measurements({ station, frame, result, lastMeasured, sky }: MeasurementsProps) {
  const nowMs = useNowMs(), blank = QUANTITIES.every(({ key }) => valuesOf(result)[key] === null);
  const earlier = blank && lastMeasured?.id !== frame.id ? lastMeasured : null;
  const conditions = earlier ?? conditionsOf(frame), night = earlier?.night ?? frame.night;
  const obstacle = conditions && words.obstacleOf(conditions);
  const isNews = obstacle && sky && sky.says !== obstacle.says;
  const notes = [
    ...obstacle && result.reason && !frame.daylight ? [result.reason] : [],
    ...result.warnings.map(({ message }) => message),
  ];
  return (
    <Panel
      title={earlier ? "The last measurements" : "The latest frame’s measurements"}
      unit={earlier
        ? `${ago(earlier.time, nowMs)} (${dateAndTime(Date.parse(earlier.time), station.timeZone)})`
        : undefined}
      downloads={[{ label: "JSON", href: readPaths.frame(station.id, frame.id), fileName: `${frame.id}.json` }]}
    >
      <div
        class={isStale(earlier?.time ?? result.time ?? frame.received, nowMs) ? "now-values is-stale" : "now-values"}
      >
        <Readings
          class="strip"
          readings={readingsOf(earlier ?? valuesOf(result), conditions)}
          explained={obstacle !== null}
        />
        {obstacle && (
          <p>
            {blank && !earlier ? "This frame has none." : "The other values are missing."} {isNews && obstacle.says}
          </p>
        )}
        {sky && (
          <p class="note sky-state">
            <strong>For roofs and alerts:</strong> {sky.forRoofs}
          </p>
        )}
        {notes.length > 0 && (
          <details
            class="note"
            open={result.warnings.some(({ code }) => ["clock", "dome", "oldModel"].includes(code))}
          >
            <summary>Technical notes on this frame ({notes.length})</summary>
            <ul>{notes.map((note, i) => <li key={i}>{sentence(note)}</li>)}</ul>
          </details>
        )}
        {night && <a class="onward" href={stationLink(station.id, "night", night)}>See the whole night ›</a>}
      </div>
    </Panel>
  );
}
