/** Whether a source looks like the frame's own stars, and stands among them in open sky. */
import type { Source } from "../detect/mod.ts";
import type { Raster } from "../image/raster.ts";
import type { Point, PointGrid } from "../math/point-grid.ts";
import { selectInPlace } from "../math/select.ts";
import { clamp, fluxRatio, median, robustSigma } from "../math/statistics.ts";
import type { MeasuredStar } from "../photometry/mod.ts";

const PEERS = 15;
/** Stars widen outwards and with brightness: a peer this much farther out counts like one e times as bright. */
const PEER_OFF_AXIS_DEG = 25;
/** How far a width may be from the peers', as a logarithm: their scatter, within these bounds. */
const SHAPE_SIGMAS = 3;
const WIDTH_TOLERANCE = [0.18, 0.25] as const;
/** A source this much brighter than its peers may be wider than they are, by this power of the ratio of fluxes. */
const BLOOM_EXPONENT = 0.35;

/** The widths along the short and the long axis. */
function axesPx({ fwhmPx, elongation }: Source): [number, number] {
  const shortPx = fwhmPx * Math.sqrt(2 / (1 + elongation ** 2));
  return [shortPx, shortPx * elongation];
}

/** Hot pixels and cosmic rays are narrower than stars; trails are longer; ghosts and galaxies are wider. */
export function hasStarShape(source: Source, offAxisDeg: number, stars: readonly MeasuredStar[]): boolean {
  const unlikeness = new Float32Array(stars.length);
  for (let i = 0; i < stars.length; i++) {
    const outwards = (stars[i].offAxisDeg - offAxisDeg) / PEER_OFF_AXIS_DEG;
    unlikeness[i] = Math.log(stars[i].source!.flux / source.flux) ** 2 + outwards ** 2;
  }
  if (stars.length < PEERS) return false;
  const limit = selectInPlace(unlikeness.slice(), stars.length, PEERS - 1);
  const peers = stars.filter((_, i) => unlikeness[i] <= limit).map((star) => star.source!);
  const brighter = Math.log(source.flux / median(peers.map(({ flux }) => flux)));
  const bloom = source.saturated ? BLOOM_EXPONENT * Math.max(0, brighter) : 0;
  const [short, long] = axesPx(source).map((ownPx, axis) => {
    const logs = peers.map((peer) => Math.log(ownPx / axesPx(peer)[axis]));
    return { wider: median(logs), allowed: clamp(SHAPE_SIGMAS * robustSigma(logs), ...WIDTH_TOLERANCE) };
  });
  // The mean of the two axes is steadier than either, so it gets less room.
  const narrow = short.wider < -short.allowed || short.wider + long.wider < -Math.hypot(short.allowed, long.allowed);
  return !narrow && long.wider < long.allowed + bloom &&
    long.wider - short.wider < long.allowed + short.allowed / 2;
}

/** In the reddest and bluest stars, green and the stronger of the other channels are still within this ratio. */
const MIN_GREEN_SHARE = 0.3;

/** A hot pixel under a colour filter, once demosaiced, is as wide as a small star but of one pure colour. */
export function hasStarColour({ layout, samples, width, height }: Raster, source: Source): boolean {
  if (layout !== "rgb") return true;
  const x = Math.round(source.x), y = Math.round(source.y), skyPx = Math.ceil(2.5 * source.fwhmPx);
  const at = (dx: number, dy: number, channel: number): number =>
    samples[
      3 * (Math.min(height - 1, Math.max(0, y + dy)) * width + Math.min(width - 1, Math.max(0, x + dx))) + channel
    ];
  const square = [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => [dx, dy]));
  const [red, green, blue] = [0, 1, 2].map((channel) => {
    const sky = median(square.map(([dx, dy]) => at(dx * skyPx, dy * skyPx, channel)));
    return square.reduce((total, [dx, dy]) => total + at(dx, dy, channel) - sky, 0);
  });
  return green > MIN_GREEN_SHARE * Math.max(red, blue) && Math.max(red, blue) > MIN_GREEN_SHARE * green;
}

/** Lettering, lamps, a dashed trail and the ghosts of a bright light come in groups about this many star widths across. */
const COMPANY_FWHMS = 12;
/** A neighbour with less of the source's height than this is just a faint star. */
const COMPANY_PEAK_SHARE = 0.35;
/** A blend of catalogue stars lies this near one of them, in star widths, without being identified. */
const BLEND_FWHMS = 1.2;

function starDistancePx({ predictedX, predictedY }: MeasuredStar, { x, y }: Point): number {
  return Math.sqrt((predictedX - x) ** 2 + (predictedY - y) ** 2);
}

/** `strangers` are the sources that were not identified. */
export function standsAlone(
  source: Source,
  strangers: PointGrid<Source>,
  stars: readonly MeasuredStar[],
  fwhmPx: number,
): boolean {
  return strangers.within(source.x, source.y, COMPANY_FWHMS * fwhmPx).every((other) =>
    other.peak < COMPANY_PEAK_SHARE * source.peak || other === source || other.spike ||
    stars.some((star) => starDistancePx(star, other) < BLEND_FWHMS * fwhmPx)
  );
}

/** Where few stars fix the lens, as at the edge of a frame, a star can lie this far from its predicted place. */
const ASTRAY_FWHMS = 4;

/** Whether a catalogue star as bright as `vMag` is missing close by: the source is then that star. */
export function isStrayStar(place: Point, vMag: number, stars: readonly MeasuredStar[], fwhmPx: number): boolean {
  return stars.some((one) => !one.source && one.star.vMag < vMag && starDistancePx(one, place) < ASTRAY_FWHMS * fwhmPx);
}

const WITNESSES = 8;
const MIN_WITNESSES_SEEN = 6;
/** A star with this much signal is hardly ever missed in open sky. */
const WITNESS_SIGMAS = 9;

/** The constant stars that a clear sky would show well. */
export function witnessesOf(stars: readonly MeasuredStar[]): MeasuredStar[] {
  return stars.filter(({ star, magOfOneCount, fluxError, flags }) =>
    flags.every((flag) => flag === "cloud" || flag === "masked") && magOfOneCount !== null &&
    fluxRatio(magOfOneCount - star.vMag) > WITNESS_SIGMAS * fluxError
  );
}

/**
 * How much haze dims the stars nearest to a place. Null when too many of them are missing: whatever shines there is in
 * front of a building, a tree or a cloud.
 */
export function dimmingMagAt(place: Point, witnesses: readonly MeasuredStar[]): number | null {
  if (witnesses.length < WITNESSES) return null;
  const awayPx = new Float32Array(witnesses.map((star) => starDistancePx(star, place)));
  const limitPx = selectInPlace(awayPx.slice(), awayPx.length, WITNESSES - 1);
  const seen = witnesses.filter(({ source, flux }, i) => awayPx[i] <= limitPx && source && flux > 0);
  if (seen.length < MIN_WITNESSES_SEEN) return null;
  return median(seen.map(({ star, flux, magOfOneCount }) => magOfOneCount! - 2.5 * Math.log10(flux) - star.vMag));
}
