/** A night: `night/YYYY-MM-DD?frame=ID&span=frames`, or the latest one that was measured. */
import { useEffect, useMemo, useState } from "preact/hooks";
import { readPaths } from "../../functions/api/paths.ts";
import type {
  FrameDocument,
  FramePoint,
  NightDocument,
  NightSummary,
  StationDetail,
} from "../../functions/api/read.ts";
import { refreshFor, type Resource, useJson } from "../api.ts";
import { FrameFigure } from "../components/frame-figure.tsx";
import { ViewHeading } from "../components/panel.tsx";
import { goToPart, Shortcuts } from "../components/shortcuts.tsx";
import { Empty, Loaded, Notice } from "../components/states.tsx";
import { clockTime, nightTitle } from "../format.ts";
import { openLink, rememberInAddress, stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { NightCharts } from "./night/charts.tsx";
import { FrameFacts } from "./night/frame-facts.tsx";
import { FrameMaps } from "./night/maps.tsx";
import { NightPictures } from "./night/pictures.tsx";
import { oldModelSentence } from "../plain-words.ts";
import { NightFigures, starlessRemark } from "./night/summary.tsx";
import { timelineOf } from "./night/timeline.ts";
import { NightTrailsPanel } from "./night/trails.tsx";
import { NoFrames } from "./no-frames.tsx";

/** A slider that is being dragged passes many frames; only one that it stays on is fetched. */
const SETTLE_MS = 90;

function NightPicker({ stationId, nights, night }: { stationId: string; nights: string[]; night: string }) {
  const link = (date: string) => stationLink(stationId, "night", date);
  const before = nights.filter((date) => date < night).at(-1), after = nights.find((date) => date > night);
  return (
    <div class="night-picker">
      {before ? <a href={link(before)} aria-label="Previous night">‹</a> : <span aria-hidden="true">‹</span>}
      <select aria-label="Night" value={night} onChange={(event) => openLink(link(event.currentTarget.value))}>
        {!nights.includes(night) && <option value={night}>Choose a night</option>}
        {[...nights].reverse().map((date) => <option key={date} value={date}>{date}</option>)}
      </select>
      {after ? <a href={link(after)} aria-label="Next night">›</a> : <span aria-hidden="true">›</span>}
    </div>
  );
}

/** The frame that tells most: one with a fit if there is any, and of those the deepest in the night. */
function bestFrame(points: FramePoint[]): FramePoint {
  const rank = (point: FramePoint) => point.sunAltitudeDeg + (point.extinction === null ? 180 : 0);
  return points.reduce((best, point) => rank(point) < rank(best) ? point : best);
}

/** While the next frame loads, the one before stays, so that the page does not jump. */
function useFrame(stationId: string, frameId: string): Resource<FrameDocument> {
  const [settledId, setSettledId] = useState(frameId), [previous, setPrevious] = useState<FrameDocument>();
  useEffect(() => {
    if (frameId === settledId) return;
    const timer = setTimeout(() => setSettledId(frameId), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [frameId, settledId]);
  const frame = useJson<FrameDocument>(readPaths.frame(stationId, settledId));
  useEffect(() => frame.data && setPrevious(frame.data), [frame.data]);
  return { ...frame, data: frame.data ?? (frame.failure ? undefined : previous) };
}

interface NightProps {
  station: StationDetail;
  night: NightDocument;
  query: URLSearchParams;
}

function Night({ station, night, query }: NightProps) {
  const span = (["night", "frames"] as const).find((each) => each === query.get("span"));
  const timeline = useMemo(() => timelineOf(night, span), [night, span]), { points } = timeline;
  const [chosenId, choose] = useState(query.get("frame"));
  useEffect(() => choose(query.get("frame")), [query]);
  const point = points.find(({ id }) => id === chosenId) ?? bestFrame(points), index = points.indexOf(point);
  const frame = useFrame(station.id, point.id), shown = points.find(({ id }) => id === frame.data?.id) ?? point;
  useEffect(() => void (shown.id === chosenId && rememberInAddress("frame", chosenId)), [shown.id, chosenId]);
  const timeOf = ({ time }: FramePoint) => clockTime(Date.parse(time), station.timeZone);
  const remark = starlessRemark(night, timeline), pick = (picked: number) => choose(points[picked].id);
  const show = (frameId: string) => {
    choose(frameId);
    goToPart(".night-frame");
  };
  const parts = [
    ...night.starTrails || night.timelapse ? [{ label: "The night’s pictures", selector: ".night-pictures" }] : [],
    ...night.solvedFrames > 0 ? [{ label: "What crossed the sky", selector: ".night-trails" }] : [],
  ];
  return (
    <>
      <Shortcuts parts={parts} />
      {[remark, oldModelSentence([night])].map((words) => words && <Notice key={words}>{words}</Notice>)}
      {timeline.hasNight && <NightFigures {...{ night, timeline }} explained={remark !== null} />}
      <div class={timeline.hasNight ? "frame-and-charts" : undefined}>
        <section class="panel night-frame" aria-busy={shown !== point}>
          <header>
            <h3>The sky at {timeOf(shown)}</h3>
          </header>
          {points.length > 1 && (
            <label class="frame-slider">
              <span>Frame</span>
              <input
                type="range"
                min={0}
                max={points.length - 1}
                value={index}
                aria-valuetext={`${timeOf(point)}, frame ${index + 1} of ${points.length}`}
                onInput={(event) => pick(event.currentTarget.valueAsNumber)}
              />
              <span class="unit">{index + 1} of {points.length}</span>
            </label>
          )}
          <Loaded resource={frame} what="the frame">
            {(data) => <FrameFigure frame={data} timeZone={station.timeZone} />}
          </Loaded>
          <FrameFacts
            point={shown}
            result={frame.data?.result}
            explained={remark !== null}
          />
        </section>
        {timeline.hasNight && (
          <div class="stack">
            <NightCharts {...{ station, night, timeline }} frameIndex={index} onPick={pick} />
            {frame.data && <FrameMaps {...{ station, night }} frame={frame.data} at={timeOf(shown)} />}
          </div>
        )}
      </div>
      {timeline.hasNight && <NightPictures {...{ station, night }} />}
      {night.solvedFrames > 0 && (
        <div class="night-trails">
          <NightTrailsPanel station={station} night={night.night} onPick={show} />
        </div>
      )}
    </>
  );
}

export function NightView({ station, segments, query }: ViewProps) {
  const nights = useJson<NightSummary[]>(readPaths.nights(station.id), refreshFor(station));
  const latest = nights.data?.filter((each) => each.frames > each.daylightFrames).at(-1) ?? nights.data?.at(-1);
  const date = segments.at(0) ?? latest?.night, dates = nights.data?.map((each) => each.night) ?? [];
  const listed = date !== undefined && dates.includes(date);
  const night = useJson<NightDocument>(listed ? readPaths.night(station.id, date) : null, refreshFor(station));
  const missing = (
    <Empty title="No frames from this night">
      <p>The station sent none, or the date is mistyped. The list above has every night on record.</p>
    </Empty>
  );
  return (
    <Loaded resource={nights} what="the list of nights">
      {() =>
        dates.length === 0 ? <NoFrames station={station} /> : (
          <>
            <ViewHeading title={listed ? nightTitle(date) : "A night"}>
              <NightPicker stationId={station.id} nights={dates} night={date!} />
            </ViewHeading>
            {!listed ? missing : (
              <Loaded resource={night} what="the night" missing={missing}>
                {(data) => data.series.length ? <Night key={date} {...{ station, query }} night={data} /> : missing}
              </Loaded>
            )}
          </>
        )}
    </Loaded>
  );
}
