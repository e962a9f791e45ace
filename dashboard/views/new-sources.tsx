/** Star-like sources that no catalogue explains: `new-sources` shows the first, `new-sources/ID` another. */
import { useMemo } from "preact/hooks";
import type { StationDetail } from "../../functions/api/read.ts";
import { surveyPaths } from "../../functions/api/survey-paths.ts";
import type { Moment, NewSource, NewSourceEntry } from "../../lib/survey/schema.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { Chart } from "../components/chart.tsx";
import { Facts, Panel, ViewHeading } from "../components/panel.tsx";
import type { Plot } from "../components/plot.ts";
import { Empty, Loaded, Notice } from "../components/states.tsx";
import { type Column, Table } from "../components/table.tsx";
import { counted, dateAndTime, fixed, plusMinus, skyPlace, zoneName } from "../format.ts";
import { stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { timeAxis } from "./variables/curve-plot.ts";

const MOMENT_TITLES: Record<Moment, string> = { before: "Before", first: "First seen", after: "Latest" };
const NO_CUT_OUT: Record<Moment, string> = {
  before: "No earlier clear frame shows this place.",
  first: "The frame’s picture is gone.",
  after: "No later frame shows it.",
};
const MOST_LISTED = 200;

const magnitude = ({ mag, magError }: NewSource["first"]) => `${fixed(mag, 2)} ${plusMinus(magError, 2)} mag`;
const stateOf = ({ confirmed }: NewSourceEntry) => confirmed ? "Confirmed" : "Not confirmed";

interface SourceProps {
  station: StationDetail;
  source: NewSource;
}

function CutOuts({ station, source }: SourceProps) {
  return (
    <div class="cut-outs">
      {(Object.keys(MOMENT_TITLES) as Moment[]).map((moment) => {
        const cutOut = source.cutOuts.find((each) => each.moment === moment), title = MOMENT_TITLES[moment];
        return (
          <figure key={moment}>
            {cutOut
              ? (
                <div class="picture">
                  <img
                    src={`${surveyPaths.cutOut(station.id, source.id, moment)}?frame=${cutOut.frame}`}
                    alt={`${title}: the sky round the source’s place`}
                  />
                </div>
              )
              : <p class="absent">{NO_CUT_OUT[moment]}</p>}
            <figcaption>
              <strong>{title}</strong>{" "}
              {cutOut && <span class="unit">{dateAndTime(Date.parse(cutOut.time), station.timeZone)}</span>}
            </figcaption>
          </figure>
        );
      })}
    </div>
  );
}

function Source({ station, source }: SourceProps) {
  const { timeZone } = station, { sightings, first, latest, confirmedAt, raDeg, decDeg } = source;
  const local = (time: string) => dateAndTime(Date.parse(time), timeZone);
  const plot = useMemo((): Plot => {
    const x = sightings.map(({ time }) => Date.parse(time));
    const values = sightings.map(({ mag }) => mag), errors = sightings.map(({ magError }) => magError);
    const yAxis = { minSpan: 1, reversed: true };
    return { x, series: [{ style: "points", values, errors }], xAxis: timeAxis(x, timeZone), yAxis };
  }, [source, timeZone]);
  const json = { label: "JSON", href: surveyPaths.newSource(station.id, source.id), fileName: `${source.name}.json` };
  return (
    <>
      {!source.confirmed && (
        <Notice>
          No later frame has confirmed this source. Most such points are glints of satellites or aircraft.
        </Notice>
      )}
      <div class="wide-and-narrow">
        <Panel
          title="Before and after"
          unit={`${fixed(source.cutOutSideDeg, 0)}° across, north up, east left`}
          note={`“Before” is an earlier clear frame, in which the search did not find it. Times are the station’s (${
            zoneName(timeZone)
          }).`}
        >
          <CutOuts {...{ station, source }} />
        </Panel>
        <Panel
          title="The source"
          note="Confirmed means that it moves with the stars. Check an asteroid ephemeris and a deeper picture before reporting it."
        >
          <Facts
            rows={[
              ["State", confirmedAt ? `Confirmed on ${local(confirmedAt)}` : stateOf(source)],
              ["Place (ICRS)", `${skyPlace(source)} ${plusMinus(60 * source.placeErrorDeg, 1)}′`],
              ["In degrees", `${fixed(raDeg, 3)}, ${fixed(decDeg, 3)}`],
              ["First seen", `${local(first.time)}, at ${magnitude(first)}`],
              ["Last seen", source.frames > 1 && `${local(latest.time)}, at ${magnitude(latest)}`],
              ["Found in", counted(source.frames, "frame")],
            ]}
          />
        </Panel>
      </div>
      <Panel title="Brightness" unit="V mag, brighter is up" downloads={[json]}>
        <Chart
          label="The source’s magnitude against time"
          plot={plot}
          idleText={counted(sightings.length, "sighting")}
          describe={(i) => `${local(sightings[i].time)} · ${magnitude(sightings[i])}`}
          heightPx={210}
        />
      </Panel>
    </>
  );
}

function SourceList({ station, sources }: { station: StationDetail; sources: NewSourceEntry[] }) {
  const columns: Column<NewSourceEntry>[] = [
    { title: "Source", cell: ({ id, name }) => <a href={stationLink(station.id, "new-sources", id)}>{name}</a> },
    { title: "State", cell: stateOf },
    { title: "First seen", cell: ({ first }) => dateAndTime(Date.parse(first.time), station.timeZone) },
    { title: "Latest", cell: ({ latest }) => magnitude(latest), kind: "number wide" },
    { title: "Frames", cell: ({ frames }) => frames, kind: "number wide" },
  ];
  const fileName = `${station.id}-new-sources.json`;
  return (
    <Panel
      title={counted(sources.length, "new source")}
      unit={sources.length > MOST_LISTED ? `the first ${MOST_LISTED}` : "confirmed ones first"}
      downloads={[{ label: "JSON", href: surveyPaths.newSources(station.id), fileName }]}
    >
      <Table label="New sources" columns={columns} rows={sources.slice(0, MOST_LISTED)} />
    </Panel>
  );
}

export function NewSourcesView({ station, segments: [id] }: ViewProps) {
  const sources = useJson<NewSourceEntry[]>(surveyPaths.newSources(station.id), REFRESH_MS);
  const entry = sources.data?.find((each) => id === undefined || each.id === id);
  const source = useJson<NewSource>(entry ? surveyPaths.newSource(station.id, entry.id) : null, REFRESH_MS);
  return (
    <Loaded resource={sources} what="the new sources">
      {(all) =>
        all.length === 0
          ? (
            <Empty title="No new source">
              <p>
                Each solved frame is searched for bright stars that should not be there, such as a nova. None has been
                found, which is usual: such stars are rare.
              </p>
            </Empty>
          )
          : (
            <>
              <ViewHeading title={entry ? `New source ${entry.name}` : "New sources"} />
              {entry
                ? (
                  <Loaded resource={source} what="the source">
                    {(data) => <Source station={station} source={data} />}
                  </Loaded>
                )
                : <Empty title="That source is no longer listed" />}
              {(all.length > 1 || !entry) && <SourceList station={station} sources={all} />}
            </>
          )}
    </Loaded>
  );
}
