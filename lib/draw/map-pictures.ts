/** The maps of sky brightness and of cloud. */
import { CLOUD_TRANSMISSION, CLOUD_ZENITH_DEG } from "../clouds/mod.ts";
import { quantile } from "../math/statistics.ts";
import type { SkyMap } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { type Axis, drawColourBar } from "./axes.ts";
import type { Box, Canvas } from "./canvas.ts";
import { cloudiness, type ColourMap, magma } from "./colour-maps.ts";
import {
  drawExcuse,
  drawKey,
  fixed,
  type Heading,
  INK,
  type KeyEntry,
  MARGIN_PX,
  newFigure,
  withError,
} from "./figure.ts";
import { frameHeading, sunAndMoon } from "./frame-heading.ts";
import { drawSkyGrid, OVERLAY, paintSkyMap, placeOnDisc, type SkyDisc } from "./sky-disc.ts";
import { drawText } from "./text.ts";

const WIDTH_PX = 1100;
const RADIUS_PX = 400;
const SURROUND_PX = 52;
/** A narrower colour scale would show noise as structure. */
const LEAST_RANGE_MAG = 0.8;
const VIEW = "Seen from below, with circles of altitude";

export interface SkyMapFigure {
  heading: Heading;
  map: SkyMap | null;
  /** Shown in place of a missing map. */
  reason: string | null;
  colours: ColourMap;
  /** From the value at the colour map's 0 to that at its 1. */
  scale: Axis;
  key?: KeyEntry[];
}

/** A whole figure of one map. `disc` and `bar` are for adding marks. */
export function drawSkyMap(figure: SkyMapFigure): { canvas: Canvas; disc: SkyDisc; bar: Box } {
  const { heading, map, colours, scale } = figure, acrossPx = 2 * (RADIUS_PX + SURROUND_PX);
  const { canvas, top } = newFigure(WIDTH_PX, acrossPx + 44, heading);
  const disc = { x: MARGIN_PX - 10 + acrossPx / 2, y: top + acrossPx / 2, radiusPx: RADIUS_PX };
  const bar = { left: WIDTH_PX - MARGIN_PX - 118, top: disc.y - 320, width: 26, height: 640 };
  if (!map) {
    disc.x = WIDTH_PX / 2;
    canvas.disc(disc, RADIUS_PX, INK.noData);
    const box = { left: disc.x - RADIUS_PX, top: disc.y - RADIUS_PX, width: 2 * RADIUS_PX, height: 2 * RADIUS_PX };
    drawExcuse(canvas, box, figure.reason ?? "this frame gives no map");
    return { canvas, disc, bar };
  }
  paintSkyMap(canvas, disc, map, (value) => colours((value - scale.from) / (scale.to - scale.from)));
  drawSkyGrid(canvas, disc);
  drawColourBar(canvas, bar, colours, scale);
  const noData: KeyEntry = { mark: "hatching", colour: INK.noData, text: "Obstructed or not measured" };
  drawKey(canvas, { x: MARGIN_PX, y: top + acrossPx + 18 }, [noData, ...figure.key ?? []]);
  return { canvas, disc, bar };
}

/** For `magma`: from the darkest sky to the brightest, but for a few cells at each end. */
export function brightnessScale(map: SkyMap | null): Axis {
  const values = map?.values.filter((value) => value !== null) ?? [];
  const darkest = Math.ceil(10 * quantile(values, 0.98)) / 10, brightest = Math.floor(10 * quantile(values, 0.01)) / 10;
  return { from: darkest, to: Math.min(brightest, darkest - LEAST_RANGE_MAG), label: "Sky brightness (mag/arcsec²)" };
}

function markMoon(canvas: Canvas, disc: SkyDisc, { moon }: FrameResult): void {
  if (!moon || moon.altitudeDeg < 0) return;
  const at = placeOnDisc(disc, moon.altitudeDeg, moon.azimuthDeg);
  canvas.disc(at, 9, INK.black);
  canvas.disc(at, 7, INK.white);
  drawText(canvas, "Moon", { x: at.x, y: at.y + (at.y > disc.y ? -25 : 25) }, OVERLAY);
}

function hasValues(map: SkyMap | null): boolean {
  return map?.values.some((value) => value !== null) ?? false;
}

export function drawBrightness(result: FrameResult): Canvas {
  const { zenithBrightness, zenithBrightnessError, reason, rings } = result.sky;
  const map = hasValues(result.sky.map) ? result.sky.map : null;
  const finding = zenithBrightness === null
    ? "Zenith not measured"
    : `Zenith ${withError(zenithBrightness, zenithBrightnessError, 2)} mag/arcsec²`;
  const ringTexts = rings.flatMap(({ fromZenithDeg, toZenithDeg, brightness }) =>
    brightness === null ? [] : [`${fromZenithDeg}–${toZenithDeg}°: ${fixed(brightness, 2)}`]
  );
  const notes = map
    ? [
      [VIEW, "Stars and vignetting are taken out", sunAndMoon(result)].filter(Boolean).join(". "),
      ringTexts.length > 0 ? `By angle from the zenith, ${ringTexts.join(", ")}` : "",
      reason ?? "",
    ]
    : [sunAndMoon(result)];
  const heading = frameHeading(result, "Sky brightness", finding, notes);
  const { canvas, disc } = drawSkyMap({ heading, map, reason, colours: magma, scale: brightnessScale(map) });
  if (map) markMoon(canvas, disc, result);
  return canvas;
}

export function drawClouds(result: FrameResult): Canvas {
  const { fraction, fractionError, reason } = result.clouds,
    map = hasValues(result.clouds.map) ? result.clouds.map : null;
  const finding = fraction === null
    ? "Cloud fraction not measured"
    : `Cloud fraction ${withError(100 * fraction, fractionError && 100 * fractionError, 0)} %`;
  const notes = map
    ? [`${VIEW}. Transmission is that of starlight, beyond what extinction explains`, reason ?? ""]
    : [];
  const { canvas, disc, bar } = drawSkyMap({
    heading: frameHeading(result, "Cloud", finding, notes),
    map,
    reason,
    colours: cloudiness,
    scale: { from: 1, to: 0, label: "Transmission" },
    key: [
      { mark: "dashes", colour: INK.orange, text: `Counted within ${CLOUD_ZENITH_DEG}° of the zenith` },
      { mark: "line", colour: INK.orange, text: "Cloud limit on the scale: 0.5 mag" },
    ],
  });
  if (!map) return canvas;
  const pen = { colour: INK.orange, widthPx: 2.5 }, y = bar.top + bar.height * CLOUD_TRANSMISSION;
  canvas.circle(disc, disc.radiusPx * CLOUD_ZENITH_DEG / 90, { ...pen, dashPx: 9 });
  canvas.line([{ x: bar.left - 8, y }, { x: bar.left + bar.width, y }], pen);
  markMoon(canvas, disc, result);
  return canvas;
}
