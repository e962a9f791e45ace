/** The keogram and the four quantities on one time axis, with one cursor. */
import { useMemo } from "preact/hooks";
import { readPaths } from "../../../functions/api/paths.ts";
import type { NightDocument, StationDetail } from "../../../functions/api/read.ts";
import { Chart, type Cursor, Legend, nearestIndex, useCursor } from "../../components/chart.tsx";
import { Choice } from "../../components/choice.tsx";
import type { Download } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import { type Plot, PLOT_MARGINS_PX } from "../../components/plot.ts";
import { clockTime, zoneName } from "../../format.ts";
import { BRIGHTNESS, chartUnit, inWords, ofFrame, QUANTITIES, type Quantity } from "../../quantities.ts";
import { changeSetting } from "../../router.ts";
import { type Timeline, twilightFloor } from "./timeline.ts";

const SPANS = [{ value: "night", label: "Sunset to sunrise" }, { value: "frames", label: "Fit to the frames" }];

interface NightChartsProps {
  station: StationDetail;
  night: NightDocument;
  timeline: Timeline;
  frameIndex: number;
  onPick(index: number): void;
}

type PartProps = NightChartsProps & { cursor: Cursor };

function Keogram({ station, night, timeline, frameIndex, onPick, cursor }: PartProps) {
  const { keogram } = night, [fromMs, toMs] = timeline.range;
  if (!keogram) return null;
  const percent = (ms: number) => `${100 * ms / (toMs - fromMs)}%`;
  const startMs = Date.parse(keogram.start), endMs = Date.parse(keogram.end);
  const indexAt = (event: MouseEvent & { currentTarget: HTMLElement }) => {
    const box = event.currentTarget.getBoundingClientRect();
    return nearestIndex(timeline.timesMs, fromMs + (toMs - fromMs) * (event.clientX - box.left) / box.width);
  };
  return (
    <Panel
      title="Keogram"
      unit={station.calibration ? "each frame’s meridian" : "each frame’s middle column"}
      downloads={[{ label: "PNG", href: keogram.path, fileName: `${station.id}-${night.night}-keogram.png` }]}
    >
      <div class="keogram" style={{ gridTemplateColumns: `${PLOT_MARGINS_PX.left}px 1fr ${PLOT_MARGINS_PX.right}px` }}>
        <div class="ticks" aria-hidden="true">
          {station.calibration && ["N", "zenith", "S"].map((label) => <span key={label}>{label}</span>)}
        </div>
        <div
          class="strips"
          onPointerMove={(event) => cursor.move(indexAt(event))}
          onPointerLeave={() => cursor.move(null)}
          onClick={(event) => onPick(indexAt(event))}
        >
          <div class="picture" style={{ left: percent(startMs - fromMs), width: percent(endMs - startMs) }}>
            <img
              src={`${keogram.path}?frames=${night.frames}`}
              alt="A north-to-south strip of each frame, side by side through the night"
            />
          </div>
          <div class="cursor" style={{ left: percent(timeline.timesMs[cursor.index ?? frameIndex] - fromMs) }} />
        </div>
      </div>
    </Panel>
  );
}

function QuantityChart({ quantity, station, night, timeline, frameIndex, onPick, cursor }: PartProps & {
  quantity: Quantity;
}) {
  const { timeZone } = station, name = `${station.id}-${night.night}`;
  const values = useMemo(() => timeline.points.map((point) => ofFrame(quantity, point)), [timeline]);
  const plot = useMemo((): Plot => ({
    x: timeline.timesMs,
    series: [{ style: "line", values: values.map(({ value }) => value), errors: values.map(({ error }) => error) }],
    xAxis: { timeZone, range: timeline.range, maxGap: timeline.maxGapMs },
    yAxis: { ...quantity, floor: quantity === BRIGHTNESS ? twilightFloor(timeline) : undefined },
    shades: timeline.shades,
  }), [timeline, timeZone]);
  if (values.every(({ value }) => value === null)) return null;
  const downloads: Download[] = [
    { label: "CSV", href: readPaths.nightCsv(station.id, night.night), fileName: `${name}.csv` },
    quantity === BRIGHTNESS
      ? { label: "DAT", href: readPaths.nightDat(station.id, night.night), fileName: `${name}.dat` }
      : { label: "JSON", href: readPaths.night(station.id, night.night), fileName: `${name}.json` },
  ];
  const describe = (i: number) =>
    `${clockTime(timeline.timesMs[i], timeZone)} · ${inWords(quantity, { ...values[i], reason: "" })}`;
  return (
    <Panel title={quantity.title} unit={chartUnit(quantity)} downloads={downloads}>
      <Chart
        label={`${quantity.title} through the night`}
        restingIndex={frameIndex}
        heightPx={140}
        {...{ plot, describe, cursor, onPick }}
      />
    </Panel>
  );
}

export function NightCharts(props: NightChartsProps) {
  const cursor = useCursor(), { ephemeris } = props.night;
  const litPercent = Math.round(100 * ephemeris[ephemeris.length >> 1].moonIlluminatedFraction);
  const hasCharts = props.timeline.points.some((point) => QUANTITIES.some(({ key }) => point[key] !== null));
  const moonlit = props.timeline.shades.some(({ tone }) => tone === "moon");
  return (
    <div class="stack">
      <div class="controls">
        <span class="note">Times are the station’s ({zoneName(props.station.timeZone)}).</span>
        <Choice
          label="Time axis"
          options={SPANS}
          value={props.timeline.span}
          onChange={(span) => changeSetting("span", span)}
        />
      </div>
      <Keogram {...props} cursor={cursor} />
      {QUANTITIES.map((quantity) => <QuantityChart key={quantity.key} {...props} {...{ quantity, cursor }} />)}
      <div hidden={!hasCharts}>
        <Legend
          entries={[
            { swatch: "swatch-band", label: "Value and error" },
            { swatch: "swatch-twilight", label: "Twilight" },
            ...moonlit ? [{ swatch: "swatch-moon", label: `Moon up, ${litPercent} % lit` }] : [],
          ]}
        />
        <p class="note">
          Click a chart to see that frame.
        </p>
      </div>
    </div>
  );
}
