/** The extinction fit, or for a frame without one, whatever its stars can still show. */
import { median, quantile, robustSigma } from "../math/statistics.ts";
import type { Measurement } from "../measure/mod.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import { drawAxes } from "./axes.ts";
import type { Box, Canvas } from "./canvas.ts";
import type { Colour } from "./colour-maps.ts";
import { drawExcuse, drawKey, fixed, INK, type KeyEntry, MARGIN_PX, newFigure, withError } from "./figure.ts";
import { frameHeading } from "./frame-heading.ts";

const WIDTH_PX = 1100;
const PLOT = { left: 124, width: WIDTH_PX - 124 - MARGIN_PX };
/** Medians are taken in steps of this share of the airmass, where a step has enough stars. */
const BIN_GROWTH = 1.15;
const LEAST_IN_BIN = 5;
/** The standard error of a median over that of a mean. */
const MEDIAN_ERROR_FACTOR = 1.253;

interface Sample {
  x: number;
  y: number;
}

function plotted(stars: MeasuredStar[]): Sample[] {
  return stars.flatMap(({ airmass, fitMag }) => airmass === null || fitMag === null ? [] : [{ x: airmass, y: fitMag }]);
}

function binnedResiduals(samples: Sample[], line: (x: number) => number): (Sample & { error: number })[] {
  const bins = Map.groupBy(samples, ({ x }) => Math.max(0, Math.floor(Math.log(x) / Math.log(BIN_GROWTH))));
  return [...bins.values()].filter((bin) => bin.length >= LEAST_IN_BIN).map((bin) => {
    const residuals = bin.map(({ x, y }) => y - line(x));
    const error = MEDIAN_ERROR_FACTOR * robustSigma(residuals) / Math.sqrt(bin.length);
    return { x: median(bin.map(({ x }) => x)), y: median(residuals), error };
  });
}

/** Fainter the more there are, so that their density shows. */
function scatter(canvas: Canvas, points: Sample[], colour: Colour): void {
  const crowded = points.length > 600, radiusPx = colour === INK.unused ? 1.7 : crowded ? 2.3 : 3;
  const opacity = colour === INK.unused && crowded ? 0.3 : crowded ? 0.6 : 0.75;
  for (const point of points) canvas.disc(point, radiusPx, colour, opacity);
}

function drawFit({ result, stars }: Measurement, used: Sample[], extinction: number): Canvas {
  const { extinctionError, zeroPoint, zeroPointError, scatterMag, plainFit, reason } = result.photometry;
  const intercept = zeroPoint ?? median(used.map(({ x, y }) => y + extinction * x));
  const line = (airmass: number): number => intercept - extinction * airmass;
  const others = stars.filter(({ usedInFit, source }) => source && !usedInFit);
  const clouded = plotted(others.filter(({ flags }) => flags.includes("cloud")));
  const leftOut = plotted(others.filter(({ flags }) => !flags.includes("cloud")));

  const finding = `k = ${withError(extinction, extinctionError, 3)} mag/airmass` +
    (zeroPoint === null ? "" : `,  zero point ${withError(zeroPoint, zeroPointError, 2)} mag`);
  const notes = [
    "Vignetting and colour are taken out" +
    (scatterMag === null ? "" : `; the stars scatter by ${fixed(scatterMag, 2)} mag`),
    "The lower panel shows the medians less the fit, with their standard errors",
    plainFit
      ? `The plain fit of Yin et al. 2025, which leaves vignetting in, gives k = ${
        withError(plainFit.extinction, plainFit.extinctionError, 3)
      }`
      : "",
    reason ?? "",
  ];
  const { canvas, top } = newFigure(WIDTH_PX, 800, frameHeading(result, "Extinction", finding, notes));
  const main: Box = { ...PLOT, top: top + 44, height: 500 }, lower: Box = { ...PLOT, top: top + 564, height: 150 };

  const farthest = Math.max(1.2, quantile(used.map(({ x }) => x), 1)), paddingX = 0.025 * (farthest - 1);
  const x = { from: 1 - paddingX, to: farthest + paddingX };
  const paddingMag = Math.max(0.15, 5 * robustSigma(used.map(({ x, y }) => y - line(x))));
  const cloudRoomMag = clouded.length > used.length / 10 ? 1 : 0;
  const [low, high] = [line(1), line(farthest)].sort((a, b) => a - b);
  const y = { from: low - paddingMag - cloudRoomMag, to: high + paddingMag, label: "Catalogue V − instrumental (mag)" };
  const place = drawAxes(canvas, main, x, y), bins = binnedResiduals(used, line);
  const fitPen = { colour: INK.red, widthPx: 2.4 };
  canvas.within(main, () => {
    for (const [samples, colour] of [[leftOut, INK.unused], [clouded, INK.orange], [used, INK.blue]] as const) {
      scatter(canvas, samples.map(({ x, y }) => place(x, y)), colour);
    }
    canvas.line([x.from, x.to].map((airmass) => place(airmass, line(airmass))), fitPen);
    for (const bin of bins) {
      canvas.disc(place(bin.x, line(bin.x) + bin.y), 6.5, INK.white);
      canvas.disc(place(bin.x, line(bin.x) + bin.y), 5, INK.text);
    }
  });

  const reach = 1.15 * Math.max(0.05, ...bins.map(({ y, error }) => Math.abs(y) + error));
  const below = drawAxes(canvas, lower, { ...x, label: "Airmass" }, {
    from: -reach,
    to: reach,
    label: "Residual (mag)",
  });
  canvas.line([below(x.from, 0), below(x.to, 0)], fitPen);
  for (const { x, y, error } of bins) {
    canvas.line([below(x, y - error), below(x, y + error)], { colour: INK.text, widthPx: 1.6 });
    canvas.disc(below(x, y), 4.5, INK.text);
  }

  const key: [present: number, KeyEntry][] = [
    [1, { mark: "dot", colour: INK.blue, text: `${used.length} stars fitted` }],
    [leftOut.length, { mark: "dot", colour: INK.unused, text: "Left out" }],
    [clouded.length, { mark: "dot", colour: INK.orange, text: "Behind cloud" }],
    [bins.length, { mark: "dot", colour: INK.text, text: "Medians" }],
    [1, { mark: "line", colour: INK.red, text: "Fit" }],
  ];
  drawKey(canvas, { x: PLOT.left, y: top + 18 }, key.filter(([present]) => present).map(([, entry]) => entry));
  return canvas;
}

/** Needs no airmass, and still shows cloud, saturation and the frame's depth. */
function drawMagnitudes({ result, stars }: Measurement): Canvas {
  const reason = result.photometry.reason ?? result.reason ?? "this frame gives no fit";
  const samples = stars.filter(({ source, flux }) => source && flux > 0)
    .map(({ star, flux }) => ({ x: star.vMag, y: -2.5 * Math.log10(flux) }));
  const enough = samples.length >= LEAST_IN_BIN;
  const notes = enough ? [reason, "In place of the fit: how bright the identified stars are in this frame"] : [];
  const { canvas, top } = newFigure(WIDTH_PX, 660, frameHeading(result, "Extinction", "Not measured", notes));
  const box: Box = { ...PLOT, top: top + 10, height: 560 };
  if (!enough) {
    const panel = { ...box, left: MARGIN_PX, width: WIDTH_PX - 2 * MARGIN_PX, height: 640 };
    canvas.fill(panel, INK.noData);
    drawExcuse(canvas, panel, reason);
    return canvas;
  }
  const xs = samples.map(({ x }) => x), ys = samples.map(({ y }) => y);
  const x = { from: quantile(xs, 0) - 0.3, to: quantile(xs, 1) + 0.3, label: "Catalogue V (mag)" };
  const y = { from: quantile(ys, 0.995) + 0.5, to: quantile(ys, 0) - 0.5, label: "−2.5 log₁₀ counts (mag)" };
  const place = drawAxes(canvas, box, x, y);
  canvas.within(box, () => scatter(canvas, samples.map(({ x, y }) => place(x, y)), INK.blue));
  return canvas;
}

export function drawExtinction(measurement: Measurement): Canvas {
  const { extinction } = measurement.result.photometry;
  const used = plotted(measurement.stars.filter(({ usedInFit }) => usedInFit));
  return extinction === null || used.length === 0
    ? drawMagnitudes(measurement)
    : drawFit(measurement, used, extinction);
}
