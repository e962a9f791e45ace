/** A light curve against time, and folded on the period that was found or else on the catalogue's. */
import { type Canvas, drawAxes, drawExcuse, drawKey, INK, MARGIN_PX, newFigure, type Picture } from "../../draw/mod.ts";
import type { Variable } from "../schema.ts";
import { aavsoName } from "./names.ts";
import { periodInWords, type PeriodSearch, phaseOf } from "./period.ts";
import { type CurvePoint, hasFlag, isClean } from "./points.ts";

const WIDTH_PX = 1300;
const PANEL_PX = 430;
const LEAST_RANGE = 0.3;

function span(values: number[]): [from: number, to: number] {
  const least = values.reduce((a, b) => Math.min(a, b), Infinity),
    most = values.reduce((a, b) => Math.max(a, b), least);
  const reach = 0.56 * Math.max(LEAST_RANGE, most - least);
  return [(least + most) / 2 - reach, (least + most) / 2 + reach];
}

/** A flagged point's error may dwarf the curve. */
const barOf = (point: CurvePoint): number => isClean(point) ? point.error! : 0;

function drawPanel(
  canvas: Canvas,
  top: number,
  points: CurvePoint[],
  across: { from: number; to: number; label: string },
  placesOf: (point: CurvePoint) => number[],
): void {
  const box = { left: 130, top: top + 15, width: WIDTH_PX - 130 - MARGIN_PX, height: PANEL_PX - 110 };
  if (points.length === 0) return drawExcuse(canvas, box, "no point can be shown");
  const [to, from] = span(points.flatMap((point) => [point.mag - barOf(point), point.mag + barOf(point)]));
  const place = drawAxes(canvas, box, across, { from, to, label: "V" });
  for (const point of points) {
    const { mag, error } = point, colour = isClean(point) ? INK.blue : INK.orange;
    for (const x of placesOf(point)) {
      if (error === null) canvas.circle(place(x, mag), 4, { colour: INK.red, widthPx: 1.4 });
      else {
        canvas.line([place(x, mag - barOf(point)), place(x, mag + barOf(point))], { colour, opacity: 0.35 });
        canvas.disc(place(x, mag), 3, colour);
      }
    }
  }
}

export function drawCurve(variable: Variable, points: CurvePoint[], { period, reason }: PeriodSearch): Picture {
  const periodDays = period?.periodDays ?? variable.periodDays, firstDay = Math.floor(points[0]?.hjd ?? 0);
  const { canvas, top } = newFigure(WIDTH_PX, (periodDays ? 2 : 1) * PANEL_PX + 40, {
    title: `${aavsoName(variable)}${variable.properName ? ` (${variable.properName})` : ""}`,
    finding: period ? `Period ${periodInWords(period)} days` : reason,
    source: `GCVS: type ${variable.type}, ${variable.periodDays ? `period ${variable.periodDays} days` : "no period"}`,
    simulated: points.some((point) => hasFlag(point, "simulated")),
  });
  const [from, to] = span(points.map(({ hjd }) => hjd - firstDay));
  drawPanel(canvas, top, points, { from, to, label: `HJD − ${firstDay}` }, ({ hjd }) => [hjd - firstDay]);
  if (periodDays) {
    const epochHjd = (period ? null : variable.epochHjd) ?? firstDay;
    const label = `Phase on ${period ? "the period found" : "the catalogue's period"}, from HJD ${epochHjd}`;
    drawPanel(canvas, top + PANEL_PX, points.filter(isClean), { from: 0, to: 2, label }, ({ hjd }) => {
      const phase = phaseOf(hjd, periodDays, epochHjd);
      return [phase, phase + 1];
    });
  }
  drawKey(canvas, { x: MARGIN_PX, y: top + (periodDays ? 2 : 1) * PANEL_PX + 15 }, [
    { mark: "dot", colour: INK.blue, text: "clean" },
    { mark: "dot", colour: INK.orange, text: "flagged" },
    { mark: "ring", colour: INK.red, text: "fainter than this" },
  ]);
  return canvas;
}
