/** A comparison with a meter as one SVG picture. */
import { html } from "hono/html";
import { plusMinus } from "../record/words.ts";
import { axisAround, type Chart, CHART_WIDTH_PX, chartDrawing } from "../report/html/chart.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import type { MeterComparison } from "./schema.ts";

const HEADING_PX = 78;
const CHART_HEIGHT_PX = 380;
const STYLE = "text{fill:#39424d}path{fill:none;stroke:currentColor}.grid{color:#dde1e6}" +
  ".first{color:#0b63b6}.second{color:#b84a00}.third{color:#56606b}tspan{fill:currentColor}";

function charts({ sample, offsetMag }: MeterComparison): Chart[] {
  const times = sample.map(({ time }) => Date.parse(time)), inHours = times.at(-1)! - times[0] < 2 * MS_PER_DAY;
  const since = (i: number): number => (times[i] - times[0]) / (inHours ? MS_PER_DAY / 24 : MS_PER_DAY);
  const chart = (
    x: Chart["x"],
    y: Chart["y"],
    points: { x: number; y: number }[],
    line: (x: number) => number,
  ): Chart => ({
    title: y.label,
    heightPx: CHART_HEIGHT_PX,
    x,
    y,
    series: [
      ...[false, true].map((moonlit) => (
        { name: "", style: "marks" as const, points: points.filter((_, i) => sample[i].moonlit === moonlit) }
      )),
      { name: "", style: "curve", points: [x.from, x.to].map((at) => ({ x: at, y: line(at) })) },
    ],
  });
  const readings = sample.map(({ ours, meter }) => ({ x: ours, y: meter }));
  const differences = sample.map(({ ours, meter }, i) => ({ x: since(i), y: meter - ours }));
  const { from, to } = axisAround(
    "",
    sample.flatMap(({ ours, meter }) => [{ y: ours }, { y: meter - offsetMag! }]),
    0.5,
  );
  const start = `${inHours ? "Hours" : "Days"} since ${sample[0].time.slice(0, 16).replace("T", " ")} UTC`;
  return [
    chart(
      { label: "The camera’s own scale, mag/arcsec²", from, to },
      { label: "The meter, mag/arcsec²", from: to + offsetMag!, to: from + offsetMag! },
      readings,
      (ours) => ours + offsetMag!,
    ),
    chart(
      axisAround(start, differences.map(({ x }) => ({ y: x })), 1),
      axisAround("Meter less camera, mag", differences, 0.3),
      differences,
      () => offsetMag!,
    ),
  ];
}

/** The comparison must have a pair. */
export function comparisonSvg(comparison: MeterComparison): string {
  const { pairs, nights, simulated, sample } = comparison;
  const figures = ([
    ["Offset", comparison.offsetMag, comparison.offsetMagError, " mag"],
    ["scatter", comparison.scatterMag, comparison.scatterMagError, " mag"],
    ["slope", comparison.slope, comparison.slopeError, ""],
    ["drift", comparison.driftMagPerYear, comparison.driftMagPerYearError, " mag a year"],
  ] as const).flatMap(([name, value, error, unit]) =>
    value === null ? [] : `${name} ${plusMinus(value, error!, 3)}${unit}`
  );
  const title = `${simulated ? "Simulated: the" : "The"} camera beside a sky-quality meter, ` +
    `${pairs} pair${pairs === 1 ? "" : "s"} on ${nights} night${nights === 1 ? "" : "s"}`;
  const panels = charts(comparison).map((chart, i) =>
    html`<g transform="translate(${8 + i * CHART_WIDTH_PX} ${HEADING_PX})">${chartDrawing(chart)}</g>`
  );
  const key = [["first", "● Moon down"], ["second", "■ Moon up"], ["third", "— the offset"]]
    .map(([tone, text], i) => html`<tspan class="${tone}" dx="${i && 14}">${text}</tspan>`);
  const shown = sample.length < pairs
    ? html`<tspan class="third" dx="14">${sample.length} pairs are shown</tspan>`
    : "";
  const [width, height] = [2 * CHART_WIDTH_PX + 16, HEADING_PX + CHART_HEIGHT_PX + 8];
  const parts = [
    html`<title>${title}</title>`,
    html`<rect width="100%" height="100%" fill="#fff" />`,
    html`<text x="16" y="26" font-size="17" font-weight="600">${title}</text>`,
    html`<text x="16" y="48">${figures.join(", ")}</text>`,
    html`<text x="16" y="69">${key}${shown}</text>`,
    panels,
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `font-family="system-ui, sans-serif" font-size="14"><style>${STYLE}</style>${html`${parts}`}</svg>\n`;
}
