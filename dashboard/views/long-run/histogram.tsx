/** How dark the clear, moonless nights were. */
import { useMemo } from "preact/hooks";
import type { NightSummary } from "../../../functions/api/read.ts";
import { median } from "../../../lib/math/statistics.ts";
import { Chart } from "../../components/chart.tsx";
import { tableDownload } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { Empty } from "../../components/states.tsx";
import { counted, fixed } from "../../format.ts";
import { darkSkySentence } from "../../plain-words.ts";
import { BRIGHTNESS, inWords } from "../../quantities.ts";

const BINS_PER_MAG = 20;
/** Empty bins on either side, so that a few nights do not make one wall. */
const MARGIN_BINS = 4;

export interface Bin {
  from: number;
  to: number;
  nights: number;
}

export function brightnessBins(values: number[]): Bin[] {
  if (values.length === 0) return [];
  // The small term keeps a value on an edge, such as 21.15, out of the bin below.
  const places = values.map((value) => Math.floor(value * BINS_PER_MAG + 1e-9));
  const first = Math.min(...places) - MARGIN_BINS;
  return Array.from({ length: Math.max(...places) + MARGIN_BINS - first + 1 }, (_, i) => ({
    from: (first + i) / BINS_PER_MAG,
    to: (first + i + 1) / BINS_PER_MAG,
    nights: places.filter((place) => place === first + i).length,
  }));
}

export function BrightnessHistogram({ stationId, nights }: { stationId: string; nights: NightSummary[] }) {
  const moonless = nights.filter((night) => night.moonlessZenithBrightness !== null);
  const values = moonless.map((night) => night.moonlessZenithBrightness!);
  const bins = useMemo(() => brightnessBins(values), [nights]);
  const plot = useMemo((): Plot => ({
    x: bins.map(({ from, to }) => (from + to) / 2),
    series: [{ style: "bars", values: bins.map((bin) => bin.nights) }],
    xAxis: { label: `${BRIGHTNESS.unit}, brighter is left` },
    yAxis: { range: [0, 1.1 * Math.max(2, ...bins.map((bin) => bin.nights))], wholeNumbers: true },
  }), [bins]);
  const title = "Moonless brightness";
  if (values.length === 0) {
    return (
      <Panel title={title}>
        <Empty title="No clear, moonless night yet">
          <p>The site’s own darkness shows only with the Sun 18° down, the Moon set and the sky clear.</p>
        </Empty>
      </Panel>
    );
  }
  const errors = moonless.flatMap(({ statistics }) => statistics.moonlessZenithBrightness.error ?? []);
  const value = median(values), error = errors.length > 0 ? median(errors) : null;
  const nearV = nights.findLast((night) => typeof night.nearV === "boolean")?.nearV;
  const table = () => ({
    columns: ["from_mag_per_arcsec2", "to_mag_per_arcsec2", "nights"],
    rows: bins.map(({ from, to, nights }) => [from, to, nights]),
  });
  return (
    <Panel
      title={title}
      unit="number of nights"
      downloads={[tableDownload(`${stationId}-moonless-brightness.csv`, table)]}
      note={darkSkySentence({ brightness: value, error, nights: values.length, nearV })}
    >
      <Chart
        label="Histogram of the zenith brightness of clear, moonless nights"
        plot={plot}
        idleText={`Median of ${counted(values.length, "night")}: ${inWords(BRIGHTNESS, { value, error, reason: "" })}`}
        describe={(i) => `${fixed(bins[i].from, 2)} to ${fixed(bins[i].to, 2)} · ${counted(bins[i].nights, "night")}`}
        heightPx={190}
      />
    </Panel>
  );
}
