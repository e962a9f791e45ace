/** The frame itself, with its identified stars and a grid. */
import { type SkyProjector, skyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import type { Point } from "../math/point-grid.ts";
import { clamp } from "../math/statistics.ts";
import { fromAltAz, fromRaDec, type Vector } from "../math/vector.ts";
import type { Measurement } from "../measure/mod.ts";
import type { FrameResult } from "../schema/result.ts";
import { starNames } from "../sky/names.ts";
import { planets } from "../sky/planets.ts";
import { drawAxes } from "./axes.ts";
import type { Box, Canvas } from "./canvas.ts";
import { type Colour, fromHex } from "./colour-maps.ts";
import { drawKey, fixed, INK, type KeyEntry, MARGIN_PX, newFigure } from "./figure.ts";
import { drawAltitudeGrid, drawEquatorialGrid, GRID_COLOUR, type Labeller, labeller } from "./frame-grid.ts";
import { frameHeading } from "./frame-heading.ts";
import { previewRegion } from "./preview.ts";
import { OVERLAY } from "./sky-disc.ts";
import { textWidthPx } from "./text.ts";

const SIDE_PX = 1100;
const AXIS_PX = 116;
/** The picture is cut to the horizon, with this share of its diameter to spare for the compass points. */
const SURROUND_SHARE = 0.045;
/** More rings than this would hide the sky that they point at. */
const MOST_RINGS = 3000;
const MOST_UNIDENTIFIED = 300;
const MOST_NAMES = 20;
const FAINTEST_PLANET_MAG = 4;
const IDENTIFIED = fromHex("4fd6c0");
const PLANET = fromHex("ffab76");
const NEW_SOURCE = fromHex("ff5fa2");

/** In the raster, counted from the corner of its first pixel. */
function shownRegion({ width, height }: Raster, sky: SkyProjector | null): Box {
  const whole = { left: 0, top: 0, width, height };
  const rim = Array.from({ length: 72 }, (_, i) => sky?.localToPixel(fromAltAz(0, 5 * i)));
  if (!rim.every((point): point is Point => !!point)) return whole;
  const xs = rim.map(({ x }) => x), ys = rim.map(({ y }) => y);
  const marginPx = SURROUND_SHARE * Math.min(Math.max(width, height), Math.max(...xs) - Math.min(...xs));
  const extent = (values: number[], limit: number): number[] =>
    [Math.min(...values) - marginPx, Math.max(...values) + marginPx].map((edge) => clamp(Math.round(edge), 0, limit));
  const [left, right] = extent(xs, width), [top, bottom] = extent(ys, height);
  const region = { left, top, width: right - left, height: bottom - top };
  return region.width > 0 && region.height > 0 ? region : whole;
}

function nameBeside(label: Labeller, name: string, { x, y }: Point, colour: Colour = INK.white): void {
  const style = { ...OVERLAY, colour }, asidePx = 15 + textWidthPx(name, style) / 2;
  label(name, [{ x: x + asidePx, y }, { x: x - asidePx, y }, { x, y: y + 24 }, { x, y: y - 24 }], style);
}

/** Those above the horizon and in the frame. */
function moonAndPlanets({ time, moon }: FrameResult, sky: SkyProjector): (Point & { name: string })[] {
  if (time === null || moon === null) return [];
  const bodies = planets(Date.parse(time)).filter(({ vMag }) => vMag < FAINTEST_PLANET_MAG)
    .map(({ name, raDeg, decDeg }): [string, Vector] => [name, sky.icrsToLocal(fromRaDec(raDeg, decDeg))]);
  bodies.unshift(["Moon", fromAltAz(moon.altitudeDeg, moon.azimuthDeg)]);
  return bodies.flatMap(([name, local]) => {
    const pixel = local[2] > 0 ? sky.localToPixel(local) : null;
    return pixel && sky.lens.inFrame(pixel) ? [{ name, ...pixel }] : [];
  });
}

function describe({ status, reason, astrometry }: FrameResult): { title: string; finding: string; notes: string[] } {
  const { stars, sources, rmsPx, tiltDeg, model } = astrometry;
  const grid = !model
    ? ""
    : !model.horizonKnown
    ? "The horizon is not known without a site and a true time, so the grid is of right ascension and declination"
    : status === "unsolved"
    ? "The grid is the known camera's: this frame's stars do not confirm it"
    : "";
  if (status === "unsolved") {
    return { title: "Not solved", finding: `${sources} sources detected`, notes: [reason ?? "", grid] };
  }
  const finding = [
    `${stars} stars among ${sources} sources`,
    rmsPx !== null && `residual ${fixed(rmsPx, 2)} px per axis`,
    tiltDeg !== null && `camera tilted by ${fixed(tiltDeg, 1)}°`,
  ].filter(Boolean).join(",  ");
  return { title: "Identified stars", finding, notes: [grid] };
}

export function drawStars(raster: Raster, { result, stars, sources }: Measurement): Canvas {
  const { model } = result.astrometry, sky = model && skyProjector(model), region = shownRegion(raster, sky);
  const scale = SIDE_PX / Math.max(region.width, region.height);
  const [width, height] = [region.width, region.height].map((side) => Math.max(1, Math.round(side * scale)));
  const { title, finding, notes } = describe(result);
  const heading = frameHeading(result, title, finding, notes);
  const { canvas, top } = newFigure(AXIS_PX + SIDE_PX + MARGIN_PX, height + 124, heading);
  const box = { left: AXIS_PX + ((SIDE_PX - width) >> 1), top: top + 40, width, height };
  canvas.paste(previewRegion(raster, region, width, height), box.left, box.top);
  const columns = { from: region.left - 0.5, to: region.left + region.width - 0.5, label: "Column x (px)" };
  const rows = { from: region.top + region.height - 0.5, to: region.top - 0.5, label: "Row y (px)" };
  const toCanvas = drawAxes(canvas, box, columns, rows, false), label = labeller(canvas, box);
  const place = ({ x, y }: Point): Point => toCanvas(x, y), key: KeyEntry[] = [];
  const placeLocal = (local: Vector): Point | null => {
    const pixel = sky?.localToPixel(local);
    return pixel ? place(pixel) : null;
  };
  function ring(points: Point[], most: number, colour: Colour, text: string, radiusPx: (i: number) => number): void {
    if (points.length === 0) return;
    const pen = { colour, widthPx: points.length > 1000 ? 0.9 : 1.3, opacity: 0.8 };
    points.slice(0, most).forEach((point, i) => canvas.circle(place(point), radiusPx(i), pen));
    key.push({ mark: "ring", colour, text: points.length > most ? `${text} (the brightest ${most})` : text });
  }

  canvas.within(box, () => {
    const identified = result.status === "solved" ? stars.filter(({ source }) => source) : [];
    const sizePx = (i: number): number =>
      clamp(9.5 - 1.1 * identified[i].star.vMag, identified.length > 1000 ? 3.2 : 5, 10);
    ring(identified.map(({ source }) => source!), MOST_RINGS, IDENTIFIED, "Identified", sizePx);
    if (result.status === "unsolved") ring(sources, MOST_UNIDENTIFIED, INK.skyBlue, "Detected", () => 6);
    ring(result.transients ?? [], Infinity, NEW_SOURCE, "New source", () => 11);
    if (!model || !sky) return;

    if (model.horizonKnown) drawAltitudeGrid(canvas, placeLocal, label);
    else drawEquatorialGrid(canvas, sky, placeLocal, label);
    key.push({ mark: "line", colour: GRID_COLOUR, text: model.horizonKnown ? "Altitude" : "Declination" });
    for (const source of result.transients ?? []) {
      nameBeside(label, `New, ${fixed(source.mag, 1)} mag`, place(source), NEW_SOURCE);
    }
    const bodies = model.horizonKnown ? moonAndPlanets(result, sky) : [];
    ring(bodies, Infinity, PLANET, "Moon or planet, predicted", () => 10);
    for (const body of bodies) nameBeside(label, body.name, place(body), PLANET);
    for (const { star, source } of identified.slice(0, MOST_NAMES)) {
      const { proper, designation } = starNames(star.hip), name = proper ?? designation;
      if (name) nameBeside(label, name, place(source!));
    }
  });
  drawKey(canvas, { x: AXIS_PX, y: top + 16 }, key);
  return canvas;
}
