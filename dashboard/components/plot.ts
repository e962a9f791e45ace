/** Describes a chart, and draws it with uPlot. */
import uPlot from "uplot";
import { fixed } from "../format.ts";
import { type Tick, timeTicks } from "./time-ticks.ts";

export interface Series {
  /** One for each x. */
  values: (number | null)[];
  /** A band along a line; bars on points. */
  errors?: (number | null)[];
  /** `limits` are open triangles that point down; `trend` is a plain line that joins across nulls. */
  style: "line" | "points" | "limits" | "bars" | "trend";
  /** The theme's `--series-…` colours; `main` by default. */
  tone?: "main" | "second" | "muted";
}

/** A stretch of x behind the data, in one of the theme's `--shade-…` colours. */
export interface Shade {
  from: number;
  to: number;
  tone: "twilight" | "moon";
}

export interface Plot {
  /** Ascending. Milliseconds since 1970 on a time axis. */
  x: number[];
  series: Series[];
  /** A time axis has a zone, any other a label. A line is broken where x steps by more than `maxGap`. */
  xAxis:
    & ({ timeZone: string; leastStepMs?: number } | { label: string; ticks?: Tick[] })
    & { range?: [number, number]; maxGap?: number };
  /** `minSpan` keeps noise from filling the chart; `reversed` puts small values, bright magnitudes, on top. */
  yAxis?: {
    range?: [number, number];
    minSpan?: number;
    reversed?: boolean;
    wholeNumbers?: boolean;
    /** Values below this run off the chart instead of stretching it. */
    floor?: number;
  };
  shades?: Shade[];
}

/** Fixed, so that charts and pictures stacked on one time axis line up. */
export const PLOT_MARGINS_PX = { left: 46, right: 20 };
/** A whole number: uPlot scales only those for a dense screen. */
const FONT_PX = 12;
const TICK_SPACING_PX = 56;
/** Closer than this, the dots on a line would merge. */
const DOT_SPACING_PX = 7;

export function paddedRange(values: number[], minSpan: number): [number, number] {
  if (values.length === 0) return [0, 1];
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const half = 0.56 * (Math.max(high - low, minSpan) || 1);
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

function valueRange({ series, yAxis }: Plot): [number, number] {
  const extremes = series.flatMap(({ values, errors }) =>
    values.flatMap((value, i) => value === null ? [] : [value - (errors?.[i] ?? 0), value + (errors?.[i] ?? 0)])
  );
  return paddedRange(extremes.map((value) => Math.max(value, yAxis?.floor ?? value)), yAxis?.minSpan ?? 0);
}

/** The stretches of neighbouring indices that a line joins. */
function runs({ x, xAxis }: Plot, { values, style }: Series): number[][] {
  const found: number[][] = [];
  values.forEach((value, i) => {
    if (value === null) return;
    const joined = style === "line" && i > 0 && values[i - 1] !== null && x[i] - x[i - 1] <= (xAxis.maxGap ?? Infinity);
    if (joined) found.at(-1)!.push(i);
    else found.push([i]);
  });
  return found;
}

/** What uPlot has no series for: shading, errors and upper limits. */
function paintUnderlay(chart: uPlot, plot: Plot, colour: (name: string) => string): void {
  const { ctx, bbox } = chart, pixel = uPlot.pxRatio;
  const xPx = (x: number) => chart.valToPos(x, "x", true), yPx = (y: number) => chart.valToPos(y, "y", true);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  for (const { from, to, tone } of plot.shades ?? []) {
    ctx.fillStyle = colour(`shade-${tone}`);
    ctx.fillRect(xPx(from), bbox.top, xPx(to) - xPx(from), bbox.height);
    // Tells moonlight from twilight where colour cannot.
    ctx.fillStyle = colour("moon-edge");
    if (tone === "moon") ctx.fillRect(xPx(from), bbox.top, xPx(to) - xPx(from), 2 * pixel);
  }
  ctx.lineWidth = pixel;
  for (const series of plot.series) {
    const { values, errors, style, tone = "main" } = series;
    if (!errors && style !== "limits") continue;
    ctx.fillStyle = ctx.strokeStyle = colour(`series-${tone}`);
    for (const run of runs(plot, series)) {
      const edge = (i: number, side: number) => ctx.lineTo(xPx(plot.x[i]), yPx(values[i]! + side * (errors?.[i] ?? 0)));
      ctx.beginPath();
      if (style === "limits") {
        const x = xPx(plot.x[run[0]]), y = yPx(values[run[0]]!);
        for (const [dx, dy] of [[-3.5, 0], [3.5, 0], [0, 6]]) ctx.lineTo(x + dx * pixel, y + dy * pixel);
        ctx.closePath();
      } else {
        for (const i of run) edge(i, 1);
        for (const i of [...run].reverse()) edge(i, -1);
      }
      ctx.globalAlpha = run.length > 1 ? 0.2 : style === "limits" ? 1 : 0.5;
      if (run.length > 1) ctx.fill();
      else ctx.stroke();
    }
  }
  ctx.restore();
}

function seriesOptions(plot: Plot, series: Series, widthPx: number, colour: (name: string) => string): uPlot.Series {
  const stroke = colour(`series-${series.tone ?? "main"}`), crowded = plot.x.length > widthPx / DOT_SPACING_PX;
  const points = { show: true, size: crowded ? 3.5 : 5.5, width: 0, fill: stroke };
  const noPoints = { show: false }, noLine = () => null;
  switch (series.style) {
    case "points":
      return { paths: noLine, points };
    case "limits":
      return { paths: noLine, points: noPoints };
    case "bars":
      return { fill: stroke, width: 0, paths: uPlot.paths.bars!({ size: [0.86, 60] }), points: noPoints };
    case "trend":
      return { stroke, width: 1.5, spanGaps: true, pxAlign: false, points: noPoints };
    case "line": {
      const joined = runs(plot, series), alone = joined.filter((run) => run.length === 1).flat();
      const paths: uPlot.Series.PathBuilder = (chart) => {
        const line = new Path2D();
        for (const run of joined) {
          for (const i of run) {
            const x = chart.valToPos(plot.x[i], "x", true), y = chart.valToPos(series.values[i]!, "y", true);
            line[i === run[0] ? "moveTo" : "lineTo"](x, y);
          }
        }
        return { stroke: line };
      };
      return { stroke, width: 1.5, paths, points: crowded ? { ...points, show: false, filter: alone } : points };
    }
  }
}

export function drawPlot(target: HTMLElement, plot: Plot, widthPx: number, heightPx: number): uPlot {
  const style = getComputedStyle(target), colour = (name: string) => style.getPropertyValue(`--${name}`).trim();
  const { x, xAxis, yAxis = {}, series } = plot, font = `${FONT_PX}px ${style.fontFamily}`;
  const xRange = xAxis.range ?? paddedRange(x, 0), yRange = yAxis.range ?? valueRange(plot);
  const axis: uPlot.Axis = {
    font,
    labelFont: font,
    stroke: colour("muted"),
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { show: false },
    values: (_chart, splits, _axis, _space, step) => {
      const decimals = String(Number(step.toFixed(8))).split(".")[1]?.length ?? 0;
      return splits.map((value) => fixed(value, decimals));
    },
  };
  const tickedAxis = (ticks: Tick[]): uPlot.Axis => ({
    splits: ticks.map((tick) => tick.at),
    values: ticks.map((tick) => tick.label),
  });
  const plotWidthPx = widthPx - PLOT_MARGINS_PX.left - PLOT_MARGINS_PX.right;
  const mostTicks = Math.min(
    plotWidthPx / TICK_SPACING_PX,
    "leastStepMs" in xAxis ? (xRange[1] - xRange[0]) / xAxis.leastStepMs! : 99,
  );
  const alongX = "timeZone" in xAxis
    ? tickedAxis(timeTicks(...xRange, xAxis.timeZone, mostTicks))
    : { label: xAxis.label, labelSize: 18, labelGap: 0, ...(xAxis.ticks && tickedAxis(xAxis.ticks)) };
  const wholeSteps = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
  return new uPlot(
    {
      width: widthPx,
      height: heightPx,
      padding: [8, PLOT_MARGINS_PX.right, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: () => xRange }, y: { range: () => yRange, dir: yAxis.reversed ? -1 : 1 } },
      axes: [
        { ...axis, size: 26, ...alongX },
        { ...axis, size: PLOT_MARGINS_PX.left, space: 26, ...(yAxis.wholeNumbers && { incrs: wholeSteps }) },
      ],
      series: [{}, ...series.map((each) => seriesOptions(plot, each, plotWidthPx, colour))],
      hooks: { drawAxes: [(chart) => paintUnderlay(chart, plot, colour)] },
    },
    [x, ...series.map(({ values }) => values)],
    (chart, layOut) => {
      target.append(chart.root);
      layOut();
    },
  );
}
