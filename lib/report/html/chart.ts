/** Charts of a few series, as inline SVG. */
import { html } from "hono/html";
import { type Axis, ticks } from "../../draw/mod.ts";
import type { Markup } from "./markup.ts";

export interface Series {
  name: string;
  /** A null `y` leaves a gap. `error` draws a bar of that half-length. */
  points: { x: number; y: number | null; error?: number }[];
  /** `cloud` is for thousands of stars; `curve` is a line without marks. */
  style: "cloud" | "marks" | "line" | "curve";
}

export interface Chart {
  title: string;
  x: Required<Axis> & { ticks?: { at: number; text: string }[] };
  y: Required<Axis>;
  series: Series[];
  heightPx?: number;
}

export const CHART_WIDTH_PX = 480;
const USUAL_HEIGHT_PX = 280;
const LOOKS = [{ colour: "first", symbol: "●", cap: "round" }, { colour: "second", symbol: "■", cap: "square" }, {
  colour: "third",
  symbol: "—",
  cap: "butt",
}];

function plotArea({ x, heightPx = USUAL_HEIGHT_PX }: Chart): Record<"left" | "right" | "top" | "bottom", number> {
  return { left: 62, right: CHART_WIDTH_PX - 16, top: 10, bottom: heightPx - (x.label ? 46 : 26) };
}

/** From zero to a little above the largest value. */
export function axisFromZero(label: string, values: (number | null)[]): Required<Axis> {
  return { label, from: 0, to: 1.1 * Math.max(...values.map((value) => value ?? 0)) || 1 };
}

/** A little wider than the points and their errors, and no narrower than `leastSpan`. */
export function axisAround(
  label: string,
  points: Omit<Series["points"][number], "x">[],
  leastSpan: number,
): Required<Axis> {
  const ends = points.flatMap(({ y, error = 0 }) => y === null ? [] : [y - error, y + error]);
  const low = Math.min(...ends), high = Math.max(...ends), half = 0.55 * Math.max(high - low, leastSpan);
  return { label, from: (low + high) / 2 - half, to: (low + high) / 2 + half };
}

function axes(chart: Chart): Markup {
  const { x, y } = chart, { left, right, top, bottom } = plotArea(chart);
  const named = x.ticks?.map(({ at, text }) => ({ share: (at - x.from) / (x.to - x.from), text }));
  const across = (named ?? ticks(x, right - left, 45)).map(({ share, text }) => ({
    at: Math.round(left + share * (right - left)),
    text,
  }));
  const up = ticks(y, bottom - top, 30).map(({ share, text }) => ({
    at: Math.round(bottom - share * (bottom - top)),
    text,
  }));
  const grid = [...across.map(({ at }) => `M${at} ${top}V${bottom}`), ...up.map(({ at }) => `M${left} ${at}H${right}`)];
  const label = (text: string, anchor: string, transform: string) =>
    html`<text text-anchor="${anchor}" transform="translate${transform}">${text}</text>`;
  return html`
    <path class="grid" d="M${left} ${top}H${right}V${bottom}H${left}Z${grid.join("")}" />${[
      across.map(({ at, text }) => label(text, "middle", `(${at} ${bottom + 18})`)),
      up.map(({ at, text }) => label(text, "end", `(${left - 6} ${at + 5})`)),
      label(x.label, "middle", `(${(left + right) / 2} ${bottom + 40})`),
      label(y.label, "middle", `(14 ${(top + bottom) / 2}) rotate(-90)`),
    ]}
  `;
}

function plotted(chart: Chart, { points, style }: Series, index: number): Markup {
  const { x, y } = chart, { left, right, top, bottom } = plotArea(chart), { colour, cap } = LOOKS[index];
  const place = (across: number, up: number): string => {
    // What lies beyond the axis is drawn on its edge, and so is not hidden.
    const share = Math.max(0, Math.min(1, (up - y.from) / (y.to - y.from)));
    const at = [left + (across - x.from) / (x.to - x.from) * (right - left), bottom - share * (bottom - top)];
    return at.map((value) => value.toFixed(1)).join(" ");
  };
  let marks = "", strokes = "";
  points.forEach(({ x, y, error }, i) => {
    if (y === null) return;
    if (style !== "curve") marks += `M${place(x, y)}h.01`;
    if (error) strokes += `M${place(x, y - error)}L${place(x, y + error)}`;
    if (style === "line" || style === "curve") {
      strokes += `${(points[i - 1]?.y ?? null) === null ? "M" : "L"}${place(x, y)}`;
    }
  });
  const pen = `stroke-linecap:${cap};${style === "cloud" ? "stroke-width:1.6;opacity:.55" : "stroke-width:5.5"}`;
  return html`
    <g class="${colour}">
      <path stroke-width="1.4" d="${strokes}" />
      <path style="${pen}" d="${marks}" />
    </g>
  `;
}

/** The axes and the series, for an `svg` element. */
export function chartDrawing(chart: Chart): Markup[] {
  return [axes(chart), ...chart.series.map((one, i) => plotted(chart, one, i))];
}

/** `whyEmpty` stands in for a chart without a value. */
export function drawChart(chart: Chart, whyEmpty = "Too few stars were measured for this chart."): Markup {
  const { title, series, heightPx = USUAL_HEIGHT_PX } = chart;
  const key = series.map(({ name }, i) =>
    html`
      <span class="key ${LOOKS[i].colour}">${LOOKS[i].symbol} ${name}</span>
    `
  );
  const caption = html`<figcaption>${title}${series.length > 1 ? key : ""}</figcaption>`;
  if (series.every(({ points }) => points.every(({ y }) => y === null))) {
    return html`<figure>${caption}<p>${whyEmpty}</p></figure>`;
  }
  const box = `0 0 ${CHART_WIDTH_PX} ${heightPx}`, drawing = chartDrawing(chart);
  const svg = html`<svg viewBox="${box}" role="img" aria-label="${title}">${drawing}</svg>`;
  return html`<figure>${caption}${svg}</figure>`;
}
