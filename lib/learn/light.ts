/** What several frames say together about a camera's light: tone curve, vignetting, zero points, star widths. */
import { sameSettings } from "../clouds/mod.ts";
import { median, robustSigma, sum, weightedMedian } from "../math/statistics.ts";
import type { Camera, ClearSky, Estimate, Evidence, ToneCurve } from "../schema/camera.ts";
import type { Band } from "../schema/common.ts";

/** The frames of one camera share the errors of its flat field, so averaging gains no more than this factor. */
const MAX_GAIN = 2;
const OUTLIER_SIGMAS = 4;

/** The weighted mean of those near the weighted median, so that one bad frame does not count. */
function combined(estimates: readonly Estimate[]): Estimate | null {
  if (estimates.length === 0) return null;
  const centre = weightedMedian(estimates.map(({ value }) => value), estimates.map(({ error }) => error ** -2));
  const kept = estimates.filter(({ value, error }) => Math.abs(value - centre) <= OUTLIER_SIGMAS * error);
  const weight = sum(kept.map(({ error }) => error ** -2)),
    value = sum(kept.map((one) => one.value / one.error ** 2)) / weight;
  const scatter = robustSigma(estimates.map((one) => one.value)) / Math.sqrt(estimates.length);
  return { value, error: Math.max(weight ** -0.5, scatter, Math.min(...kept.map(({ error }) => error)) / MAX_GAIN) };
}

/** The clear frames where there are any, and else all. */
function preferClear(frames: readonly Evidence[]): readonly Evidence[] {
  return frames.some(({ clear }) => clear) ? frames.filter(({ clear }) => clear) : frames;
}

function learnResponse(frames: readonly Evidence[]): ToneCurve | null {
  const curves = preferClear(frames.filter(({ response }) => response)).flatMap(({ response }) => response ?? []);
  if (curves.length === 0) return null;
  // The same weights for both terms keep their mean among the curves that fit the stars.
  const weight = sum(curves.map(({ exponentError }) => exponentError ** -2));
  const mean = (term: "exponent" | "shoulder"): number =>
    sum(curves.map((curve) => curve[term] / curve.exponentError ** 2)) / weight;
  return {
    exponent: mean("exponent"),
    shoulder: mean("shoulder"),
    exponentError: Math.min(...curves.map(({ exponentError }) => exponentError)),
  };
}

function learnVignetting(frames: readonly Evidence[]): Camera["vignetting"] {
  const usable = preferClear(frames.filter(({ vignetting }) => vignetting));
  const of = (band: Band): Estimate | null => combined(usable.flatMap(({ vignetting }) => vignetting?.[band] ?? []));
  const green = of("green");
  return green && { red: of("red"), green, blue: of("blue") };
}

/** Each frame's zero point is first restated for the camera's vignetting and tone curve. */
function learnClearSkies(frames: readonly Evidence[], vignetting: number, response: ToneCurve | null): ClearSky[] {
  const settings = frames.flatMap(({ clearSky }) => clearSky?.settings ?? []);
  return settings.filter((one, i) => settings.findIndex((other) => sameSettings(one, other)) === i).map((shared) => {
    const skies = preferClear(frames.filter(({ clearSky }) => clearSky && sameSettings(clearSky.settings, shared)))
      .flatMap(({ clearSky }) => clearSky ?? []);
    const zeroPoints = skies.map((sky) => {
      const curve = response && sky.response
        ? sky.zeroPointPerExponent * (response.exponent - sky.response.exponent) +
          sky.zeroPointPerShoulder * (response.shoulder - sky.response.shoulder)
        : 0;
      return {
        ...sky.zeroPoint,
        value: sky.zeroPoint.value + curve + sky.zeroPointPerVignetting * (vignetting - sky.vignetting),
      };
    });
    const noises = skies.flatMap(({ variancePerCount }) => variancePerCount ?? []);
    return {
      settings: shared,
      zeroPoint: combined(zeroPoints)!,
      extinction: median(
        skies.map((sky) => sky.extinction + sky.extinctionPerVignetting * (vignetting - sky.vignetting)),
      ),
      colourTerm: median(skies.map(({ colourTerm }) => colourTerm)),
      variancePerCount: noises.length ? median(noises) : null,
    };
  });
}

/** `frames` are best first. */
export function learnLight(
  frames: readonly Evidence[],
): Pick<Camera, "starImages" | "response" | "vignetting" | "clearSkies"> {
  const response = learnResponse(frames), vignetting = learnVignetting(frames);
  return {
    starImages: frames[0].starImages,
    response,
    vignetting,
    clearSkies: learnClearSkies(frames, vignetting?.green.value ?? 0, response),
  };
}
