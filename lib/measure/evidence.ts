/** Boils a solved frame down to what its camera can learn from it. */
import type { Detection, Source } from "../detect/mod.ts";
import { toPolarOffset } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import { fingerprint } from "../math/hash.ts";
import { round } from "../math/statistics.ts";
import { RAD_PER_DEG, rotate } from "../math/vector.ts";
import type { Evidence } from "../schema/camera.ts";
import type { FrameResult } from "../schema/result.ts";
import type { Solution } from "../solve/mod.ts";
import { lightEvidence } from "./light-evidence.ts";
import type { Photometry } from "./light.ts";

/** The brightest stars fix the middle of the lens; the scarce ones far from the axis get a share of their own. */
const INNER_STARS = 600;
const OUTER_STARS = 300;
const OUTER_COSINE = Math.cos(65 * RAD_PER_DEG);
const FIXED_SOURCES = 600;
const FIXED_SOURCE_SIGMAS = 6;
const MAX_CLEAR_FRACTION = 0.1;
const MIN_CLEAR_SHARE = 0.75;
const MOONLIT_FRACTION = 0.15;

function thinnedMatches({ matches, model, errorPx }: Solution): Evidence["matches"] {
  const placed = matches.map(({ direction, source }) => ({
    source,
    direction: rotate(model.localToCamera, direction),
  }));
  const outer = placed.slice(INNER_STARS).filter(({ direction }) => direction[2] < OUTER_COSINE);
  // The farthest out are the scarcest.
  const farthest = outer.sort((a, b) => a.direction[2] - b.direction[2]).slice(0, OUTER_STARS);
  return [...placed.slice(0, INNER_STARS), ...farthest].map(({ source, direction }) => {
    const [alongX, alongY] = toPolarOffset(direction);
    return [round(source.x, 2), round(source.y, 2), round(alongX, 6), round(alongY, 6), round(errorPx(source), 3)];
  });
}

/** Spikes, and strong sources that are no catalogue star. Stars are left out, so that the slow ones by the pole survive. */
function fixedSources(sources: readonly Source[], { matches }: Solution): Evidence["fixedSources"] {
  const identified = new Set(matches.map(({ source }) => source));
  return sources.filter((source) =>
    !identified.has(source) && !source.cluttered && source.signalToNoise > FIXED_SOURCE_SIGMAS
  )
    .sort((a, b) => b.signalToNoise - a.signalToNoise).slice(0, FIXED_SOURCES).map((
      { x, y },
    ) => [round(x, 1), round(y, 1)]);
}

export function gatherEvidence(
  frame: Frame,
  { sources }: Detection,
  solution: Solution,
  light: Photometry,
  result: FrameResult,
): Evidence | null {
  const { starSurvey, skySurvey, model } = light;
  if (!starSurvey || !model) return null;
  const taught = lightEvidence(model, starSurvey, skySurvey, result);
  return {
    // The pixels name the frame, whatever its file is called and whichever clock is believed.
    key: fingerprint(sources.slice(0, 50).map(({ x, y }) => `${x.toFixed(2)},${y.toFixed(2)}`).join()),
    time: result.time,
    sensor: { layout: frame.raster.layout, encoding: frame.raster.encoding },
    clear: taught.clearFrame !== null && starSurvey.ownFit!.clearShare > MIN_CLEAR_SHARE &&
      skySurvey!.weather.clouds.fraction! <= MAX_CLEAR_FRACTION,
    clockWrong: result.warnings.some(({ code }) => code === "clock"),
    moonlit: result.moon !== null && result.moon.altitudeDeg > 0 && result.moon.illuminatedFraction > MOONLIT_FRACTION,
    stars: solution.matches.length,
    rmsPx: round(solution.rmsPx, 3),
    lens: model.lens,
    localToCamera: model.horizonKnown ? model.localToCamera : null,
    matches: thinnedMatches(solution),
    light: taught,
    visibility: skySurvey?.weather.visibility ?? null,
    fixedSources: fixedSources(sources, solution),
  };
}
