/** What crossed the sky in a night: the counts, a map of the trails, and their pictures. */
import { useState } from "preact/hooks";
import { readPaths } from "../../../functions/api/paths.ts";
import type { StationDetail } from "../../../functions/api/read.ts";
import type { TrailKind } from "../../../lib/schema/trail.ts";
import type { NightTrail, NightTrails } from "../../../lib/survey/trails/schema.ts";
import { countsInWords, KIND_NAMES, KINDS, SIGN_WORDS, trailInWords } from "../../../lib/survey/trails/words.ts";
import { refreshFor, useJson } from "../../api.ts";
import { Choice } from "../../components/choice.tsx";
import { Panel } from "../../components/panel.tsx";
import { discPoint, SkyDisc } from "../../components/sky-disc.tsx";
import { Loaded } from "../../components/states.tsx";
import { type Column, Table } from "../../components/table.tsx";
import { clockTime, counted, fixed, plusMinus, sentence } from "../../format.ts";

const PICTURES_AT_ONCE = 12;
const COLUMN_TITLES: Record<TrailKind, string> = {
  meteor: "Meteor candidates",
  satellite: "Satellites",
  aircraft: "Aircraft",
  unknown: "Unknown",
};

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

function Stroke({ kind }: { kind: TrailKind }) {
  return (
    <svg class="trail-key" viewBox="0 0 28 10" aria-hidden="true">
      <path class={`trail ${kind}`} d="M3 5h22" />
    </svg>
  );
}

function TrailMap({ trails, marked }: { trails: NightTrail[]; marked: NightTrail | null }) {
  const placed = trails.filter(({ path }) => path.every(({ altitudeDeg }) => altitudeDeg !== null));
  const lines = (radiusPx: number) =>
    placed.map((trail, i) => {
      const points = trail.path.map(({ altitudeDeg, azimuthDeg }) => discPoint(altitudeDeg!, azimuthDeg!))
        .map(({ x, y }) => `${(radiusPx * x).toFixed(1)},${(radiusPx * y).toFixed(1)}`);
      return (
        <polyline key={i} class={`trail ${trail.kind}${trail === marked ? " marked" : ""}`} points={points.join(" ")} />
      );
    });
  return (
    <figure class="trail-map">
      <SkyDisc compass picture={() => null} overlay={lines} />
      <figcaption class="note">
        {KINDS.map((kind) => (
          <span key={kind}>
            <Stroke kind={kind} /> {KIND_NAMES[kind][0]}
          </span>
        ))}
        {placed.length < trails.length && (
          <span>Not drawn, for want of a trusted time: {counted(trails.length - placed.length, "trail")}.</span>
        )}
      </figcaption>
    </figure>
  );
}

function HourlyCounts({ night: { hours, clear, perClearHour }, timeZone }: { night: NightTrails; timeZone: string }) {
  if (!perClearHour) return <p class="note">No hour was clear and dark, so there are no hourly counts.</p>;
  type Row = { title: string; minutes: string; cell(kind: TrailKind): string };
  const minutesOf = (clearHours: number) => `${Math.max(1, Math.round(60 * clearHours))}`;
  const rows: Row[] = hours.map(({ start, clearHours, counts }) => ({
    title: clockTime(Date.parse(start), timeZone),
    minutes: minutesOf(clearHours),
    cell: (kind) => `${counts[kind]}`,
  }));
  const rate = (kind: TrailKind) => {
    const { rate, error } = perClearHour[kind], decimals = error < 3 ? 1 : 0;
    return clear.counts[kind] === 0 ? "0" : `${fixed(rate, decimals)} ${plusMinus(error, decimals)}`;
  };
  const columns: Column<Row>[] = [
    { title: "Hour from", cell: (row) => row.title },
    { title: "Clear minutes", cell: (row) => row.minutes, kind: "number wide" },
    ...KINDS.map((kind): Column<Row> => ({
      title: COLUMN_TITLES[kind],
      cell: (row) => row.cell(kind),
      kind: "number",
    })),
  ];
  const open = clear.exposedHours !== null &&
    `The shutter was open for ${Math.round(100 * clear.exposedHours / clear.clearHours)} % of the clear time. `;
  return (
    <div class="trail-counts">
      <Table
        label="Counts in the clear hours"
        columns={columns}
        rows={[...rows, { title: "Per clear hour", minutes: "", cell: rate }]}
      />
      <p class="note">{open}These are this camera’s counts, not zenithal hourly rates.</p>
    </div>
  );
}

interface GalleryProps {
  trails: NightTrail[];
  timeZone: string;
  onMark(trail: NightTrail | null): void;
  onPick(frame: string): void;
}

function Gallery({ trails, timeZone, onMark, onPick }: GalleryProps) {
  const [count, setCount] = useState(PICTURES_AT_ONCE);
  const card = (trail: NightTrail) => {
    const { frame, kind, time, lengthDeg, mag, magError, saturated, evidence, picture } = trail;
    const at = clockTime(Date.parse(time), timeZone);
    const light = mag === null ? [] : [
      saturated
        ? `has more light than a star of V ${fixed(mag, 1)}`
        : `has the light of a star of V ${fixed(mag, 1)} ${plusMinus(magError!, 1)}`,
    ];
    const facts = [...light, ...evidence.map((sign) => SIGN_WORDS[sign])];
    return (
      <li
        key={picture}
        onPointerEnter={() => onMark(trail)}
        onPointerLeave={() => onMark(null)}
        onFocusIn={() => onMark(trail)}
      >
        {picture && <img src={picture} alt={`The trail at ${at}`} width={240} height={240} loading="lazy" />}
        <p>
          <strong>
            <Stroke kind={kind} /> {capitalised(trailInWords(trail))}
          </strong>
        </p>
        <p>
          <button type="button" aria-label={`Show the frame of ${at}`} onClick={() => onPick(frame)}>{at}</button>{" "}
          {fixed(lengthDeg, 0)}° long
        </p>
        {facts.length > 0 && <p class="note">{sentence(facts.join("; "))}</p>}
      </li>
    );
  };
  return (
    <>
      <ul class="trail-gallery">{trails.slice(0, count).map(card)}</ul>
      {trails.length > count && (
        <button type="button" onClick={() => setCount(2 * count)}>Show more of the {trails.length}</button>
      )}
    </>
  );
}

function Crossings({ night, timeZone, onPick }: { night: NightTrails } & Pick<GalleryProps, "timeZone" | "onPick">) {
  const [kind, setKind] = useState<TrailKind | null>(null), [marked, setMarked] = useState<NightTrail | null>(null);
  const found = countsInWords(night.counts), kinds = KINDS.filter((each) => night.counts[each] > 0);
  if (night.searchedFrames === 0) return <p class="note">{night.reason}</p>;
  if (!found) return <p>Nothing was seen to move in {counted(night.searchedFrames, "frame")}.</p>;
  // Meteors are what most visitors look for, and a busy night has a hundred other trails.
  const shown = (night.trails ?? []).filter((trail) => !kind || trail.kind === kind)
    .sort((a, b) => +(b.kind === "meteor") - +(a.kind === "meteor"));
  const options = [{ value: null, label: "All" }, ...kinds.map((value) => ({ value, label: COLUMN_TITLES[value] }))];
  return (
    <div class="stack">
      <p>{found} in {counted(night.searchedFrames, "frame")}. {night.reason}</p>
      <div class="halves">
        {night.trails && <TrailMap trails={shown} marked={marked} />}
        <HourlyCounts {...{ night, timeZone }} />
      </div>
      {night.trails && kinds.length > 1 && (
        <Choice label="Kind of trail" options={options} value={kind} onChange={setKind} />
      )}
      {night.trails && <Gallery key={kind} trails={shown} onMark={setMarked} {...{ timeZone, onPick }} />}
    </div>
  );
}

interface TrailsProps extends Pick<GalleryProps, "onPick"> {
  station: StationDetail;
  night: string;
}

export function NightTrailsPanel({ station, night, onPick }: TrailsProps) {
  const resource = useJson<NightTrails>(readPaths.trails(station.id, night), refreshFor(station));
  const csv = {
    label: "CSV",
    href: readPaths.trailsCsv(station.id, night),
    fileName: `${station.id}_${night}_trails.csv`,
  };
  return (
    <Panel title="What crossed the sky" downloads={resource.data?.trails?.length ? [csv] : undefined}>
      <Loaded resource={resource} what="the trails">
        {(data) => <Crossings night={data} timeZone={station.timeZone} onPick={onPick} />}
      </Loaded>
    </Panel>
  );
}
