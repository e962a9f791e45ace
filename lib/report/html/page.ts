/** A camera's calibration as one HTML page that loads nothing and runs no script. */
import { html } from "hono/html";
import { DEG_PER_RAD } from "../../math/vector.ts";
import type { Analysis } from "../analysis.ts";
import type { TileRow } from "../tile-table.ts";
import { figure, htmlDocument, type Markup, paragraph, section, STYLE, table } from "./markup.ts";
import {
  deviationTable,
  horizonSection,
  projectionSection,
  residualSection,
  starSection,
  tileSection,
} from "./sections.ts";

export interface Report {
  analysis: Analysis;
  /** The table, or why there is none. */
  tiles: TileRow[] | string;
  leftOut: { name: string; reason: string }[];
}

function overview(analysis: Analysis): Markup[] {
  const { frames, distortionOrder } = analysis, [{ model: { lens, horizonKnown }, measurement: { result } }] = frames;
  const notices = [
    frames.some(({ measurement }) => measurement.result.simulated) && "Simulated data: this is not a real sky.",
    !horizonKnown && "The site or the time is missing or wrong, so angles are measured from the optical axis.",
  ].filter(Boolean);
  const tilt = result.astrometry.tiltDeg === null ? "" : `, ${figure(result.astrometry.tiltDeg, 1)}° from the zenith`;
  const axis = `(${figure(lens.centreXPx, 1)}, ${figure(lens.centreYPx, 1)})`;
  const pixelArcsec = figure(3600 * DEG_PER_RAD / lens.radialPx[0], 1);
  const distortion = distortionOrder ? `with distortion of order ${distortionOrder}` : "without distortion";
  return [
    ...notices.map((notice) => html`<p class="notice">${notice}</p>`),
    paragraph(
      `A ${lens.widthPx} × ${lens.heightPx} camera with its axis at pixel ${axis}${tilt}, where a pixel spans ` +
        `${pixelArcsec}″. One lens, ${distortion}, is fitted to ` +
        `${frames.length === 1 ? "one frame" : `${frames.length} frames`}.`,
    ),
    deviationTable(analysis),
  ];
}

function frameSection({ analysis: { frames }, leftOut }: Report): Markup {
  const results = frames.map(({ measurement }) => measurement.result);
  const rows = results.map(({ frame, time, astrometry: { solver, stars, rmsPx }, clouds }) => [
    frame.name,
    time?.slice(0, 19).replace("T", " ") ?? "unknown",
    solver ?? "",
    stars,
    figure(rmsPx, 3),
    figure(clouds.fraction && 100 * clouds.fraction, 0),
  ]);
  const remarks = [
    ...results.flatMap(({ frame, warnings }) => warnings.map(({ message }) => `${frame.name}: ${message}`)),
    ...leftOut.map(({ name, reason }) => `${name} is not in this report: ${reason}`),
  ];
  return section(
    "Frames",
    table(
      "The best first",
      ["Frame", "Time (UTC)", "Solver", "Stars", "Residual in its own fit (px)", "Cloud (%)"],
      rows,
    ),
    ...remarks.length ? [html`<ul>${remarks.map((remark) => html`<li>${remark}</li>`)}</ul>`] : [],
  );
}

export function reportPage(report: Report): string {
  const { analysis } = report, title = `Camera calibration: ${analysis.frames[0].measurement.result.frame.name}`;
  const body = [
    html`<h1>Camera calibration</h1>`,
    overview(analysis),
    [residualSection, starSection, projectionSection, horizonSection].map((make) => make(analysis)),
    tileSection(report.tiles),
    frameSection(report),
  ];
  return htmlDocument({ title, style: STYLE, main: body.flat() });
}
