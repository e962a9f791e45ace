/** The report's sections on residuals, star images, projections and tiles. */
import { html } from "hono/html";
import type { Axis } from "../../draw/mod.ts";
import { quantile } from "../../math/statistics.ts";
import type { Estimate } from "../../schema/camera.ts";
import {
  type Analysis,
  BRIGHT_STARS,
  INNER_DEG,
  LOW_BAND_DEG,
  type Ring,
  RING_DEG,
  WELL_MEASURED_SIGNAL_TO_NOISE,
} from "../analysis.ts";
import { FEWEST_FOR_SPREAD, FOLDS, type IdentifiedStar } from "../left-out.ts";
import { TESTED_STARS, type TileRow, type TileTrial, TURN_DEG } from "../tile-table.ts";
import { axisFromZero, drawChart, type Series } from "./chart.ts";
import { figure, type Markup, paragraph, section, sideBySide, table, withError } from "./markup.ts";

/** More dots than this only darken a chart and swell the file. */
const MOST_DOTS = 2500;
const NEAR_HORIZON_DEG = 60;

/** Without a true site and time there is no zenith, and the page must not claim one. */
function angleName({ frames }: Analysis): string {
  return frames[0].model.horizonKnown ? "zenith angle" : "angle from the axis";
}

function ringAxis(analysis: Analysis, from = 0): Required<Axis> {
  return { from, to: 90, label: `${angleName(analysis)} (°)` };
}

/** A line for each named figure of the rings. */
function ringChart(
  analysis: Analysis,
  title: string,
  unit: string,
  lines: Record<string, (ring: Ring) => number | null>,
): Markup {
  const { rings } = analysis;
  const series = Object.entries(lines).map(([name, valueOf]): Series => (
    { name, style: "line", points: rings.map((ring) => ({ x: ring.fromDeg + RING_DEG / 2, y: valueOf(ring) })) }
  ));
  const y = axisFromZero(unit, series.flatMap(({ points }) => points.map(({ y }) => y)));
  return drawChart({ title, x: ringAxis(analysis), y, series });
}

/** One of two series, which stand side by side in each ring. */
function barSeries(name: string, place: number, rings: Ring[], valueOf: (ring: Ring) => Estimate | null): Series {
  const points = rings.map((ring) => {
    const { value = null, error } = valueOf(ring) ?? {};
    return { x: ring.fromDeg + RING_DEG * (1 + place) / 3, y: value, error };
  });
  return { name, style: "marks", points };
}

function ringTable(analysis: Analysis): Markup {
  const spread = (of: Ring["dxPx"]) => withError(of && { value: of.mean, error: of.sigma }, 2);
  const rows = analysis.rings.map((ring) => [
    `${ring.fromDeg}–${ring.fromDeg + RING_DEG}°`,
    ring.stars,
    figure(ring.starsPer100SquareDeg, 1),
    spread(ring.dxPx),
    spread(ring.dyPx),
    figure(ring.fwhmPx, 2),
    figure(ring.noiseMag, 3),
    figure(ring.scatterMag, 3),
  ]);
  const titles = ["Ring", "Stars", "Per 100 deg²", "Δx (px)", "Δy (px)", "FWHM (px)", "Noise (mag)", "Scatter (mag)"];
  const caption = `By ${
    angleName(analysis)
  }: mean ± standard deviation; a dash is for under ${FEWEST_FOR_SPREAD} stars`;
  return html`<details><summary>The rings as a table</summary>${table(caption, titles, rows)}</details>`;
}

export function residualSection(analysis: Analysis): Markup {
  const { residuals, rings, frames: [{ model }] } = analysis, stride = Math.ceil(residuals.length / MOST_DOTS);
  const dots = residuals.filter((_, i) => i % stride === 0);
  const reachPx = 1.2 * quantile(residuals.flatMap(({ dxPx, dyPx }) => [Math.abs(dxPx), Math.abs(dyPx)]), 0.995) || 1;
  const y = { from: -reachPx, to: reachPx, label: "measured − predicted (px)" };
  const axes = [["Δx", "dxPx"], ["Δy", "dyPx"]] as const;
  const against = (name: string, unit: string, to: number, valueOf: (star: IdentifiedStar) => number): Markup => {
    const series = axes.map(([name, key]): Series => (
      { name, style: "cloud", points: dots.map((dot) => ({ x: valueOf(dot.star), y: dot[key] })) }
    ));
    return drawChart({ title: `Against ${name}`, x: { from: 0, to, label: `${name} (${unit})` }, y, series });
  };
  const byRing = axes.map(([name, key], place) =>
    barSeries(name, place, rings, (ring) => ring[key] && { value: ring[key].mean, error: ring[key].sigma })
  );
  return section(
    "Residuals",
    paragraph(
      `Every residual is of a star that was left out of the fit: the stars are dealt into ${FOLDS} groups, and each ` +
        "group is predicted from the others. A star keeps the identity that the full fit gave it. " +
        `Bars show the mean and standard deviation in ${RING_DEG}° rings.` +
        (stride > 1 ? ` The dots are one star in ${stride}.` : ""),
    ),
    sideBySide(
      against("x", "px", model.lens.widthPx, ({ x }) => x),
      against("y", "px", model.lens.heightPx, ({ y }) => y),
      drawChart({ title: `Against ${angleName(analysis)}`, x: ringAxis(analysis), y, series: byRing }),
      against(model.horizonKnown ? "azimuth" : "angle about the axis", "°", 360, ({ azimuthDeg }) => azimuthDeg),
    ),
    ringTable(analysis),
  );
}

export function starSection(analysis: Analysis): Markup {
  const { reason } = analysis.frames[0].measurement.result.photometry;
  return section(
    "Stars across the field",
    paragraph(
      "Density counts the identified stars of one frame. Width and photometric error are for stars with a signal-to-" +
        `noise ratio of ${WELL_MEASURED_SIGNAL_TO_NOISE} or more that are not saturated, blended, variable or behind ` +
        "cloud. Noise is the median error that the counts explain. Scatter is the robust spread about the catalogue's " +
        "V after the photometric fit, so it includes all that the fit misses.",
    ),
    sideBySide(
      ringChart(analysis, "Star density", "stars per 100 deg²", { density: (ring) => ring.starsPer100SquareDeg }),
      ringChart(analysis, "Star width", "FWHM (px)", { width: (ring) => ring.fwhmPx }),
      ringChart(analysis, "Photometric error", "mag", {
        scatter: (ring) => ring.scatterMag,
        noise: (ring) => ring.noiseMag,
      }),
    ),
    ...reason && analysis.rings.every((ring) => ring.scatterMag === null) ? [paragraph(`No scatter: ${reason}`)] : [],
  );
}

export function projectionSection({ projections: { fits, stars, radialPx, fullPx } }: Analysis): Markup {
  const ranked = fits.toSorted((a, b) => (a.rmsPx?.value ?? Infinity) - (b.rmsPx?.value ?? Infinity));
  const rows = ranked.map(({ projection: { name, code, formula }, focalPx, rmsPx }) => [
    `${name} (${code})`,
    formula,
    figure(focalPx, 1),
    withError(rmsPx, 2),
  ]);
  const [{ projection: nearest, rmsPx }] = ranked;
  return section(
    "The five projections",
    paragraph(
      (rmsPx ? `The nearest ideal projection is the ${nearest.name.toLowerCase()}. ` : "") +
        `Each is fitted, with its scale, centre and rotation, to the best frame's ${stars} brightest stars within ` +
        `${INNER_DEG}° of the axis.`,
    ),
    table("Residuals of stars left out", ["Projection", "Radius", "f (px)", "Per axis (px)"], [
      ...rows,
      ["Radial polynomial", "k₁θ + k₂θ³ + …", "", withError(radialPx, 3)],
      ["The same with distortion, as used", "", "", withError(fullPx, 3)],
    ]),
  );
}

export function horizonSection(analysis: Analysis): Markup {
  const { frames, deviation: { low, lowAlone } } = analysis, title = "One frame against several";
  if (!lowAlone) {
    return section(title, paragraph("This needs two or more solved frames of the camera, best taken hours apart."));
  }
  const band = `Between ${LOW_BAND_DEG.join("° and ")}°`;
  const finding = low.rmsPx === null
    ? `${band} there are too few stars to compare.`
    : `${band}, ${low.stars} stars miss by ${withError(lowAlone.rmsPx, 2)} px per axis when each frame is fitted ` +
      `alone, and by ${withError(low.rmsPx, 2)} px when the ${frames.length} frames share one lens.`;
  const rings = analysis.rings.filter(({ fromDeg }) => fromDeg >= NEAR_HORIZON_DEG);
  const series = [
    barSeries("each alone", 0, rings, (ring) => ring.alonePx),
    barSeries("together", 1, rings, (ring) => ring.togetherPx),
  ];
  const tops = series.flatMap(({ points }) => points.map(({ y, error = 0 }) => y && y + error));
  const axes = { x: ringAxis(analysis, NEAR_HORIZON_DEG), y: axisFromZero("residual per axis (px)", tops) };
  return section(
    title,
    paragraph(`Stars are scarce near the horizon, so that is where further frames can help. ${finding}`),
    sideBySide(drawChart({ title: "Near the horizon", ...axes, series })),
  );
}

/** `tiles` is the table, or why there is none. */
export function tileSection(tiles: TileRow[] | string): Markup {
  const title = "Tiles through astrometry.net";
  if (typeof tiles === "string") return section(title, paragraph(tiles));
  const cells = ({ solvedTiles, stars, meanSquarePx2 }: TileTrial) => [solvedTiles, stars, withError(meanSquarePx2, 3)];
  const titles = ["Solved", "Stars", "MSD (px²)"];
  return section(
    title,
    paragraph(
      "As in table 4 of the paper, for the best frame. The lens is fitted to the stars that astrometry.net identified, " +
        `and to no others. MSD, the mean squared difference, is the mean of Δx² + Δy² over the ${TESTED_STARS} ` +
        `brightest stars (or all, if they are fewer), each left out of the fit that predicts it. "+12" adds tiles at ` +
        `15° altitude; "+${TURN_DEG}°" turns all tiles in azimuth.`,
    ),
    table(
      "Regions, stars and mean squared difference",
      ["nside", "Regions", "Width", ...titles, ...titles.map((title) => `${title}, +${TURN_DEG}°`)],
      tiles.map(({ nside, regions, horizonRegions, widthDeg, plain, turned }) => [
        nside,
        horizonRegions ? `${regions}+${horizonRegions}` : regions,
        widthDeg ? `${[...new Set(widthDeg)].join("–")}°` : "–",
        ...cells(plain),
        ...cells(turned),
      ]),
    ),
  );
}

export function deviationTable(analysis: Analysis): Markup {
  const { inner, brightInner, low, brightLow } = analysis.deviation;
  const zones = [[`0–${INNER_DEG}°`, inner, brightInner], [`${LOW_BAND_DEG.join("–")}°`, low, brightLow]] as const;
  const hasFaint = analysis.frames.some(({ stars }) => stars.length > BRIGHT_STARS);
  const cells = ({ stars, rmsPx }: typeof inner) => [stars, withError(rmsPx, 3)];
  const brightTitles = [`Among a frame's ${BRIGHT_STARS} brightest`, "Their residual (px)"];
  return table(
    `Residuals per axis of stars left out of the fit, by ${angleName(analysis)}`,
    ["Zone", "Stars", "Residual (px)", ...hasFaint ? brightTitles : []],
    zones.map(([zone, all, bright]) => [zone, ...cells(all), ...hasFaint ? cells(bright) : []]),
  );
}
