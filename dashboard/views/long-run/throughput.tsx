/** The chart that tells an owner when to clean the dome. */
import { useMemo } from "preact/hooks";
import type { NightSummary } from "../../../functions/api/read.ts";
import { Chart, type Cursor } from "../../components/chart.tsx";
import type { Download } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { Empty } from "../../components/states.tsx";
import { shortDate } from "../../format.ts";
import { inWords } from "../../quantities.ts";
import { throughputs, throughputSentence } from "../../throughput.ts";
import { nightAxis } from "./night-axis.ts";

const THROUGHPUT = { title: "Throughput", unit: "%", decimals: 0, minSpan: 40 };

interface ThroughputProps {
  nights: NightSummary[];
  downloads: Download[];
  cursor: Cursor;
}

export function ThroughputChart({ nights, downloads, cursor }: ThroughputProps) {
  const values = useMemo(() => throughputs(nights), [nights]);
  const plot = useMemo((): Plot => ({
    ...nightAxis(nights),
    series: [{
      style: "points",
      tone: "main",
      values: values.map(({ value }) => value),
      errors: values.map(({ error }) => error),
    }],
    yAxis: THROUGHPUT,
  }), [values]);
  if (nights.every(({ zeroPoint }) => zeroPoint === null)) return null;
  return (
    <Panel title={THROUGHPUT.title} unit="% of the camera’s best" downloads={downloads}>
      {values.some(({ value }) => value !== null)
        ? (
          <Chart
            label="The camera’s throughput by night"
            idleText={throughputSentence(values)}
            describe={(i) => `${shortDate(plot.x[i])} · ${inWords(THROUGHPUT, values[i])}`}
            heightPx={190}
            {...{ plot, cursor }}
          />
        )
        : (
          <Empty title="Not measured on any of these nights">
            <p>{values.at(-1)!.reason}</p>
          </Empty>
        )}
    </Panel>
  );
}
