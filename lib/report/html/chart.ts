/** Charts of one or two series, as inline SVG. */
import { html } from "hono/html";
import { type Axis, ticks } from "../../draw/mod.ts";
import type { Markup } from "./markup.ts";

export interface Series {
  name: string;
  /** A null `y` leaves a gap. `error` draws a bar of that half-length. */
  points: { x: number; y: number | null; error?: number }[];
  /** `cloud` is for thousands of stars. */
  style: "cloud" | "marks" | "line";
}

export interface Chart {
  title: string;
  x: Required<Axis>;
  y: Required<Axis>;
  series: Series[];
}

const WIDTH = 480, HEIGHT = 280;
const PLOT = { left: 62, right: WIDTH - 16, top: 10, bottom: HEIGHT - 46 };
const LOOKS = [{ colour: "first", symbol: "●", cap: "round" }, { colour: "second", symbol: "■", cap: "square" }];

/** From zero to a little above the largest value. */
export function axisFromZero(label: string, values: (number | null)[]): Required<Axis> {
  return { label, from: 0, to: 1.1 * Math.max(...values.map((value) => value ?? 0)) || 1 };
}

function axes({ x, y }: Chart): Markup {
  const { left, right, top, bottom } = PLOT;
  const across = ticks(x, right - left, 45).map(({ share, text }) => ({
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
      label(x.label, "middle", `(${(left + right) / 2} ${HEIGHT - 6})`),
      label(y.label, "middle", `(14 ${(top + bottom) / 2}) rotate(-90)`),
    ]}
  `;
}

function plotted({ x, y }: Chart, { points, style }: Series, index: number): Markup {
  const { left, right, top, bottom } = PLOT, { colour, cap } = LOOKS[index];
  const place = (across: number, up: number): string => {
    // What lies beyond the axis is drawn on its edge, and so is not hidden.
    const share = Math.max(0, Math.min(1, (up - y.from) / (y.to - y.from)));
    const at = [left + (across - x.from) / (x.to - x.from) * (right - left), bottom - share * (bottom - top)];
    return at.map((value) => value.toFixed(1)).join(" ");
  };
  let marks = "", strokes = "";
  points.forEach(({ x, y, error }, i) => {
    if (y === null) return;
    marks += `M${place(x, y)}h.01`;
    if (error) strokes += `M${place(x, y - error)}L${place(x, y + error)}`;
    if (style === "line") strokes += `${(points[i - 1]?.y ?? null) === null ? "M" : "L"}${place(x, y)}`;
  });
  const pen = `stroke-linecap:${cap};${style === "cloud" ? "stroke-width:1.6;opacity:.55" : "stroke-width:5.5"}`;
  return html`
    <g class="${colour}">
      <path stroke-width="1.4" d="${strokes}" />
      <path style="${pen}" d="${marks}" />
    </g>
  `;
}

export function drawChart(chart: Chart): Markup {
  const { title, series } = chart;
  const key = series.map(({ name }, i) =>
    html`
      <span class="key ${LOOKS[i].colour}">${LOOKS[i].symbol} ${name}</span>
    `
  );
  const caption = html`<figcaption>${title}${series.length > 1 ? key : ""}</figcaption>`;
  if (series.every(({ points }) => points.every(({ y }) => y === null))) {
    return html`<figure>${caption}<p>Too few stars were measured for this chart.</p></figure>`;
  }
  const drawing = [axes(chart), series.map((one, i) => plotted(chart, one, i))];
  const svg = html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${drawing}</svg>`;
  return html`<figure>${caption}${svg}</figure>`;
}
