/** The station beside a sky-quality meter. */
import { useMemo } from "preact/hooks";
import type { StationDetail } from "../../functions/api/read.ts";
import { recordPaths } from "../../functions/api/record-paths.ts";
import type { MeterComparison, MeterDocument } from "../../lib/meter/schema.ts";
import { describeClock, describeLeftOut } from "../../lib/meter/words.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { Chart, Legend } from "../components/chart.tsx";
import { Facts, Panel, ViewHeading } from "../components/panel.tsx";
import { paddedRange, type Plot } from "../components/plot.ts";
import { Readings } from "../components/reading.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { counted, dateAndTime, fixed, HOUR_MS, plusMinus, shortDate } from "../format.ts";
import { BRIGHTNESS, chartUnit } from "../quantities.ts";
import type { ViewProps } from "../view.ts";

interface Props {
  station: StationDetail;
  comparison: MeterComparison;
}
type Pair = MeterComparison["sample"][number];

const LEGEND = [
  { swatch: "series-main", label: "Moon down" },
  { swatch: "series-second", label: "Moon up" },
  { swatch: "series-muted", label: "The offset" },
];

function Agreement({ comparison: one }: Pick<Props, "comparison">) {
  const reading = (
    title: string,
    key: "offsetMag" | "scatterMag" | "slope" | "driftMagPerYear",
    unit: string,
    meaning: string,
    reason: string | null,
  ) => (
    {
      title,
      unit,
      decimals: 2,
      value: one[key],
      error: one[`${key}Error`],
      reason: reason ?? "",
      explain: () => meaning,
    }
  );
  return (
    <Readings
      class="strip"
      readings={[
        reading("Offset", "offsetMag", "mag", "The meter’s reading less the camera’s.", one.reason),
        reading("Scatter", "scatterMag", "mag", "Of single pairs about that offset.", "It needs two pairs."),
        reading("Slope", "slope", "", "It is 1 if bright and dark skies agree alike.", one.slopeReason),
        reading("Drift", "driftMagPerYear", "mag a year", "How the offset changes as both age.", one.driftReason),
      ]}
    />
  );
}

function Charts({ station: { id, timeZone }, comparison: { sample, offsetMag } }: Props) {
  const [byLight, overTime] = useMemo(() => {
    const plotOf = (
      x: (pair: Pair) => number,
      y: (pair: Pair) => number,
      line: (pair: Pair) => number,
      axes: Pick<Plot, "xAxis" | "yAxis">,
    ) => {
      const pairs = sample.toSorted((a, b) => x(a) - x(b));
      const points = (moonlit: boolean) => pairs.map((pair) => pair.moonlit === moonlit ? y(pair) : null);
      const series: Plot["series"] = [
        { style: "points", values: points(false) },
        { style: "points", tone: "second", values: points(true) },
        { style: "trend", tone: "muted", values: pairs.map(line) },
      ];
      const describe = (i: number) =>
        `${dateAndTime(Date.parse(pairs[i].time), timeZone)} · meter ${fixed(pairs[i].meter, 2)}, camera ${
          fixed(pairs[i].ours, 2)
        }`;
      return { plot: { x: pairs.map(x), series, ...axes }, describe };
    };
    const timeMs = ({ time }: Pair) => Date.parse(time), oursOf = ({ ours }: Pair) => ours;
    return [
      plotOf(oursOf, ({ meter }) => meter, ({ ours }) => ours + offsetMag!, {
        xAxis: { label: `The camera, ${BRIGHTNESS.unit}`, range: paddedRange(sample.map(oursOf), BRIGHTNESS.minSpan) },
        yAxis: BRIGHTNESS,
      }),
      plotOf(timeMs, ({ meter, ours }) => meter - ours, () => offsetMag!, {
        xAxis: { timeZone, range: paddedRange(sample.map(timeMs), HOUR_MS) },
        yAxis: { minSpan: 0.4 },
      }),
    ];
  }, [sample]);
  const downloads = [
    { label: "SVG", href: recordPaths.meterPlot(id), fileName: `${id}-meter.svg` },
    { label: "JSON", href: recordPaths.meter(id), fileName: `${id}-meter.json` },
  ];
  return (
    <div class="halves">
      <Panel title="The meter" unit={chartUnit(BRIGHTNESS)} downloads={downloads}>
        <Chart label="The meter’s readings against the camera’s" heightPx={260} {...byLight} />
        <Legend entries={LEGEND} />
      </Panel>
      <Panel title="Meter less camera" unit="mag">
        <Chart label="The difference against time" heightPx={260} {...overTime} />
      </Panel>
    </div>
  );
}

function Comparison({ station, comparison }: Props) {
  const { device, fieldDeg, altitudeDeg, pairs, nights, from, to, moonlessOffsetMag, moonlessOffsetMagError } =
    comparison;
  const dates = [...new Set([from!, to!])].map((night) => shortDate(Date.parse(night))).join(" to "),
    tie = station.meterTie;
  return (
    <>
      <Agreement comparison={comparison} />
      <Charts {...{ station, comparison }} />
      <Panel
        title="How they were compared"
        note="The meter is a second opinion. It counts the stars’ light, which the camera leaves out, and has another band, so some offset is to be expected."
      >
        <Facts
          rows={[
            [
              "Meter",
              `${device ?? "Not named in its log"}, with a field of ${fieldDeg}° ${
                altitudeDeg === 90 ? "at the zenith" : `at an altitude of ${altitudeDeg}°`
              }`,
            ],
            ["Pairs", `${pairs.toLocaleString("en")} on ${counted(nights, "night")}, ${dates}`],
            ["Frames left out", describeLeftOut(comparison.leftOut) || "None"],
            [
              "Offset, Moon down",
              moonlessOffsetMag !== null &&
              `${fixed(moonlessOffsetMag, 2)} ${plusMinus(moonlessOffsetMagError!, 2)} mag`,
            ],
            ["The log’s clock", describeClock(comparison).join(" ")],
            [
              "This station’s scale",
              tie
                ? `Tied to a meter by ${fixed(tie.offsetMag, 2)} ${
                  plusMinus(tie.errorMag, 2)
                } mag. The camera’s values above are its own, without that tie.`
                : "From the stars alone; it is not tied to the meter.",
            ],
          ]}
        />
      </Panel>
    </>
  );
}

export function MeterView({ station }: ViewProps) {
  const meter = useJson<MeterDocument>(recordPaths.meter(station.id), REFRESH_MS);
  return (
    <Loaded resource={meter} what="the comparison">
      {({ comparison }) => (
        <>
          <ViewHeading title="Beside a sky-quality meter" />
          {comparison ? <Comparison {...{ station, comparison }} /> : (
            <Empty title="Not compared with a meter yet">
              <p>
                The owner can compare this camera with the log of a Unihedron or TESS meter beside it, with the command
                “skygauge meter”.
              </p>
            </Empty>
          )}
        </>
      )}
    </Loaded>
  );
}
