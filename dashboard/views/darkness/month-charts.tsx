/** Darkness and colour by month, side by side, so that a change of lamps is not taken for a trend. */
import { useMemo } from "preact/hooks";
import { recordPaths } from "../../../functions/api/record-paths.ts";
import type { Period, Trend } from "../../../functions/api/trend.ts";
import { plusMinus } from "../../../lib/record/words.ts";
import { periodTitle } from "../../../lib/survey/sky/words.ts";
import { Chart, Legend, useCursor } from "../../components/chart.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { Empty } from "../../components/states.tsx";
import { counted, DAY_MS } from "../../format.ts";
import { BRIGHTNESS, chartUnit } from "../../quantities.ts";

const MARGIN_MS = 50 * DAY_MS;
const COLOURS = [
  { key: "blueMinusGreen", tone: "main", label: "Blue − green" },
  { key: "greenMinusRed", tone: "second", label: "Green − red" },
] as const;

function monthAxis(months: Period[]): Pick<Plot, "x" | "xAxis"> {
  const x = months.map(({ period }) => Date.parse(`${period}-15`));
  return { x, xAxis: { timeZone: "UTC", leastStepMs: 25 * DAY_MS, range: [x[0] - MARGIN_MS, x.at(-1)! + MARGIN_MS] } };
}

export function MonthCharts({ stationId, record }: { stationId: string; record: Trend }) {
  const months = useMemo(() => record.months.filter(({ brightness }) => brightness !== null), [record]);
  const cursor = useCursor(), latest = months.at(-1)!.camera, changed = months.some(({ camera }) => camera !== latest);
  const hasColour = months.some(({ blueMinusGreen }) => blueMinusGreen !== null);
  const darkness = useMemo((): Plot => ({
    ...monthAxis(months),
    series: [false, true].map((isLatest) => ({
      style: "points",
      tone: isLatest ? "main" : "muted",
      values: months.map(({ camera, brightness }) => (camera === latest) === isLatest ? brightness : null),
      errors: months.map(({ relativeError }) => relativeError),
    })),
    yAxis: BRIGHTNESS,
  }), [months]);
  const colour = useMemo((): Plot => ({
    ...monthAxis(months),
    series: COLOURS.map(({ key, tone }) => ({
      style: "points",
      tone,
      values: months.map((month) => month[key]),
      errors: months.map((month) => month[`${key}Error`]),
    })),
    yAxis: { minSpan: 0.6 },
  }), [months]);
  const describeDarkness = ({ period, brightness, relativeError, nights }: Period) =>
    `${periodTitle(period)} · ${plusMinus(brightness!, relativeError!, 2)} · ${counted(nights, "night")}`;
  const describeColour = (month: Period) =>
    [
      periodTitle(month.period),
      ...COLOURS.map(({ key }) =>
        month[key] === null ? "not measured" : plusMinus(month[key], month[`${key}Error`]!, 2)
      ),
    ].join(" · ");
  return (
    <div class="halves">
      <Panel
        title="Dark sky by month"
        unit={chartUnit(BRIGHTNESS)}
        downloads={[
          { label: "CSV", href: recordPaths.trendCsv(stationId), fileName: `${stationId}-months.csv` },
          { label: "JSON", href: recordPaths.trend(stationId), fileName: `${stationId}-trend.json` },
        ]}
        note="Overhead, on clear nights without the Moon, with the Milky Way and the zodiacal light avoided or allowed for. The bars leave out the error of the camera’s scale, which its months share."
      >
        <Chart
          label="The dark sky’s brightness by month"
          plot={darkness}
          describe={(i) => describeDarkness(months[i])}
          heightPx={220}
          cursor={cursor}
        />
        {changed && (
          <Legend
            entries={[{ swatch: "series-main", label: "The present camera" }, {
              swatch: "series-muted",
              label: "Another camera or setting",
            }]}
          />
        )}
      </Panel>
      <Panel
        title="Its colour"
        unit="magnitudes, redder is up"
        note={hasColour &&
          "Sunlight has 0. Sodium lamps make a sky redder, and white LEDs bluer. Each camera has its own bands."}
      >
        {hasColour
          ? (
            <>
              <Chart
                label="The dark sky’s colour by month"
                plot={colour}
                describe={(i) => describeColour(months[i])}
                heightPx={220}
                cursor={cursor}
              />
              <Legend entries={COLOURS.map(({ tone, label }) => ({ swatch: `series-${tone}`, label }))} />
            </>
          )
          : (
            <Empty title="Not measured">
              <p>It takes a colour camera. Without one, a change of lamps can pass for a change of light.</p>
            </Empty>
          )}
      </Panel>
    </div>
  );
}
