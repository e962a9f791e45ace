/** Months and years of nights: `long-run?days=92`. */
import { useMemo } from "preact/hooks";
import { readPaths } from "../../functions/api/paths.ts";
import type { NightSummary, StationDetail } from "../../functions/api/read.ts";
import { refreshFor, useJson } from "../api.ts";
import { Chart, type Cursor, Legend, useCursor } from "../components/chart.tsx";
import { Choice } from "../components/choice.tsx";
import type { Download } from "../components/downloads.tsx";
import { Gaps } from "../components/gaps.tsx";
import { Panel, ViewHeading } from "../components/panel.tsx";
import type { Plot, Series } from "../components/plot.ts";
import { Loaded, Notice } from "../components/states.tsx";
import { DAY_MS, shortDate } from "../format.ts";
import { oldModelSentence } from "../plain-words.ts";
import {
  BRIGHTNESS,
  chartUnit,
  EXTINCTION,
  inWords,
  type Measured,
  ofNight,
  type Quantity,
  ZERO_POINT,
} from "../quantities.ts";
import { changeSetting, openLink, stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { Calendar } from "./long-run/calendar.tsx";
import { BrightnessHistogram } from "./long-run/histogram.tsx";
import { nightAxis } from "./long-run/night-axis.ts";
import { ThroughputChart } from "./long-run/throughput.tsx";
import { NoFrames } from "./no-frames.tsx";

const SPANS = [{ value: "92", label: "3 months" }, { value: "366", label: "Year" }, { value: "all", label: "All" }];
const NIGHTLY = [BRIGHTNESS, EXTINCTION, ZERO_POINT];

interface NightlyProps {
  quantity: Quantity;
  stationId: string;
  nights: NightSummary[];
  downloads: Download[];
  cursor: Cursor;
}

function NightlyChart({ quantity, stationId, nights, downloads, cursor }: NightlyProps) {
  const values = useMemo(() =>
    nights.map((night) => {
      const moonless = quantity === BRIGHTNESS && night.moonlessZenithBrightness !== null;
      const measured = ofNight(quantity, night, moonless ? "moonlessZenithBrightness" : quantity.key);
      return { ...measured, disturbed: quantity === BRIGHTNESS && !moonless && measured.value !== null };
    }), [nights]);
  const plot = useMemo((): Plot => {
    const series = (disturbed: boolean): Series => {
      const column = (key: keyof Omit<Measured, "reason">) =>
        values.map((v) => v.disturbed === disturbed ? v[key] : null);
      return { style: "points", tone: disturbed ? "muted" : "main", values: column("value"), errors: column("error") };
    };
    return { ...nightAxis(nights), series: [series(true), series(false)], yAxis: quantity };
  }, [values]);
  const describe = (i: number) =>
    `${shortDate(plot.x[i])} · ${inWords(quantity, { ...values[i], reason: "" })}${
      values[i].disturbed ? ", moonlit or cloudy" : ""
    }`;
  if (values.every(({ value }) => value === null)) return null;
  return (
    <Panel title={quantity.title} unit={chartUnit(quantity)} downloads={downloads}>
      <Chart
        label={`${quantity.title} by night; Enter opens the night`}
        idleText="Each night’s median. Click one to open it."
        onPick={(i) => openLink(stationLink(stationId, "night", nights[i].night))}
        heightPx={190}
        {...{ plot, describe, cursor }}
      />
      {values.some(({ disturbed }) => disturbed) && (
        <Legend
          entries={[
            { swatch: "series-main", label: "Clear and moonless" },
            { swatch: "series-muted", label: "Moonlit or cloudy" },
          ]}
        />
      )}
    </Panel>
  );
}

/** Holds the cursor, so that moving it does not draw the calendar again. */
function NightlyCharts(props: Omit<NightlyProps, "quantity" | "cursor">) {
  const cursor = useCursor();
  return (
    <>
      {NIGHTLY.map((quantity) => <NightlyChart key={quantity.key} {...props} {...{ quantity, cursor }} />)}
      <ThroughputChart {...props} cursor={cursor} />
    </>
  );
}

function LongRun({ station, all, span }: { station: StationDetail; all: NightSummary[]; span: string }) {
  const ageMs = ({ night }: NightSummary) => Date.parse(all.at(-1)!.night) - Date.parse(night);
  const nights = useMemo(() => all.filter((night) => span === "all" || ageMs(night) < +span * DAY_MS), [all, span]);
  const downloads: Download[] = [
    { label: "CSV", href: readPaths.nightsCsv(station.id), fileName: `${station.id}-nights.csv` },
    { label: "JSON", href: readPaths.nights(station.id), fileName: `${station.id}-nights.json` },
  ];
  const unmeasured = NIGHTLY.filter(({ key }) => nights.every((night) => night[key] === null))
    .map((quantity) => ({ ...quantity, ...ofNight(quantity, nights.at(-1)!) }));
  const old = oldModelSentence(nights);
  const shared = { stationId: station.id, nights, downloads };
  const [first, last] = [nights[0], nights.at(-1)!].map(({ night }) => shortDate(Date.parse(night)));
  return (
    <>
      <ViewHeading title={first === last ? first : `${first} – ${last}`}>
        {ageMs(all[0]) >= +SPANS[0].value * DAY_MS && (
          <Choice
            label="Span"
            options={SPANS}
            value={span}
            onChange={(days) => changeSetting("days", days)}
          />
        )}
      </ViewHeading>
      {old && <Notice>{old}</Notice>}
      <Gaps values={unmeasured} />
      <div class="halves">
        <NightlyCharts {...shared} />
        <BrightnessHistogram {...shared} />
      </div>
      <Calendar {...shared} />
    </>
  );
}

export function LongRunView({ station, query }: ViewProps) {
  const nights = useJson<NightSummary[]>(readPaths.nights(station.id), refreshFor(station));
  const span = (SPANS.find(({ value }) => value === query.get("days")) ?? SPANS[1]).value;
  return (
    <Loaded resource={nights} what="the nights">
      {(all) => all.length === 0 ? <NoFrames station={station} /> : <LongRun {...{ station, all, span }} />}
    </Loaded>
  );
}
