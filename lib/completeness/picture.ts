/** The completeness curves, and under them the scatter of the recovered magnitudes. */
import {
  type Box,
  type Canvas,
  drawAxes,
  drawKey,
  frameHeading,
  INK,
  MARGIN_PX,
  newFigure,
  withError,
} from "../draw/mod.ts";
import type { FrameResult } from "../schema/result.ts";
import { type BandCompleteness, BIN_MAG } from "./band-trial.ts";
import { shareFound } from "./curve.ts";
import type { Completeness } from "./mod.ts";

const WIDTH_PX = 1100;
const PLOT = { left: 124, width: WIDTH_PX - 124 - MARGIN_PX };
const CURVE_POINTS = 200;
const MIN_SCATTER_STARS = 10;

export function drawCompleteness(result: FrameResult, { bands, starsPerRound, rounds }: Completeness): Canvas {
  const series = Object.entries(bands ?? {}).map(([band, found]: [string, BandCompleteness], _, all) => ({
    ...found,
    name: all.length === 1 ? "Limit" : band[0].toUpperCase(),
    colour: all.length === 1 ? INK.blue : INK[band as "red" | "green" | "blue"],
  }));
  const limits = series.map(({ name, limitingMag, limitingMagError }) =>
    `${name} ${limitingMag === null ? "not found" : withError(limitingMag, limitingMagError, 2)}`
  );
  const { canvas, top } = newFigure(
    WIDTH_PX,
    800,
    frameHeading(result, "Completeness", `${limits.join(",  ")} mag`, [
      `${starsPerRound} artificial stars were planted ${rounds} times. Bars are binomial errors`,
      "Lines are the function of Fleming et al. 1995; dashes mark where half the stars are recovered",
    ]),
  );
  const mags = series.flatMap(({ bins }) => bins.map(({ mag }) => mag));
  const x = { from: Math.min(...mags) - BIN_MAG, to: Math.max(...mags) + BIN_MAG };
  const main: Box = { ...PLOT, top: top + 44, height: 470 }, lower: Box = { ...PLOT, top: top + 534, height: 180 };
  const place = drawAxes(canvas, main, x, { from: -0.04, to: 1.04, label: "Share recovered" });
  const below = drawAxes(canvas, lower, { ...x, label: "Planted magnitude" }, {
    from: 0,
    to: 0.5,
    label: "σ of dm (mag)",
  });
  for (const { bins, colour, limitingMag, alpha } of series) {
    if (limitingMag !== null && alpha !== null) {
      const along = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => x.from + (x.to - x.from) * i / CURVE_POINTS);
      canvas.line(along.map((mag) => place(mag, shareFound(mag, { limitingMag, alpha }))), { colour, widthPx: 2 });
      canvas.line([place(limitingMag, -0.04), place(limitingMag, 0.5)], { colour, widthPx: 1.6, dashPx: 6.5 });
    }
    for (const { mag, planted, recovered, dmMag } of bins.filter(({ planted }) => planted)) {
      const share = recovered / planted, error = Math.sqrt(share * (1 - share) / planted);
      canvas.line([place(mag, share - error), place(mag, share + error)], { colour, widthPx: 1.6 });
      canvas.disc(place(mag, share), 4.5, colour);
      if (dmMag && recovered >= MIN_SCATTER_STARS) canvas.disc(below(mag, Math.min(0.5, dmMag.scatter)), 4, colour);
    }
  }
  if (series.length > 1) {
    drawKey(
      canvas,
      { x: PLOT.left, y: top + 18 },
      series.map(({ name, colour }) => ({ mark: "dot", colour, text: name })),
    );
  }
  return canvas;
}
