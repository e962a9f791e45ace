/** Whether the site is getting brighter, and if the record cannot tell, when it will. */
import { fluxRatio, MAG_PER_SHARE, mean, median, round } from "../math/statistics.ts";
import type { Place } from "../sky/apparent.ts";
import { sunPlace } from "../sky/sun.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import { isDark } from "../survey/night-summary.ts";
import { type Covariance, nuisanceCovariance, type Sample } from "./nuisances.ts";
import { type DarkNight, typicalBrightness, typicalColour } from "./periods.ts";
import type { Change, Darkness } from "./schema.ts";
import { growingSlopes, type Slope } from "./slope.ts";

const YEAR_MS = 365.25 * MS_PER_DAY;
/** Each season must have come round again. */
const LEAST_YEARS = 2;
const LEAST_MONTHS = 12;
/** With this error, a change of 5 % a year is two errors. A larger error will do for a change that is plain anyway. */
const USEFUL_ERROR_PERCENT = 2.5;
const PLAIN_SIGMAS = 5;
const FOUND_SIGMAS = 2;
const WEATHER_STEP = 1.3;
const ROUGHEST_WEATHER = 6;
const FORECAST_YEARS = 15;
/** A new spectrum moves a camera's green against V by up to this share of the change in blue minus red. */
const COLOUR_SHARE = 0.3;

const toPercent = (magPerYear: number): number => 100 * (fluxRatio(-magPerYear) - 1);
const errorPercent = (errorMag: number): number => 100 * errorMag / MAG_PER_SHARE;

type Measure = (nights: DarkNight[]) => { value: number; error: number } | null;

const blueMinusRed: Measure = (nights) =>
  typicalColour(
    nights.map(({ darkSky: { blueMinusGreen, greenMinusRed } }) =>
      blueMinusGreen === null || greenMinusRed === null ? null : blueMinusGreen + greenMinusRed
    ),
  );

function monthlySamples(nights: DarkNight[], measure: Measure): Sample[] {
  const firstMs = Date.parse(nights[0].night);
  const bySettings = Map.groupBy(nights.flatMap(({ sensitivity }) => sensitivity ?? []), ({ settings }) => settings);
  const usualMag = new Map([...bySettings].map(([settings, all]) => [settings, median(all.map(({ mag }) => mag))]));
  const groups = Map.groupBy(nights, ({ night, darkSky }) => `${night.slice(0, 7)} ${darkSky.instrument}`);
  return [...groups.values()].flatMap((some) => {
    const measured = measure(some), skies = some.map(({ darkSky }) => darkSky);
    const dirtMags = some.flatMap(({ sensitivity: one }) => one ? usualMag.get(one.settings)! - one.mag : []);
    return !measured ? [] : {
      years: (mean(some.map(({ night }) => Date.parse(night))) - firstMs) / YEAR_MS,
      mag: measured.value,
      error: measured.error,
      allowanceError: median(skies.map(({ allowanceError }) => allowanceError)),
      instrument: skies[0].instrument,
      scaleError: median(skies.map(({ scaleError }) => scaleError)),
      hoursFromMidnight: median(skies.map(({ hoursFromMidnight }) => hoursFromMidnight)),
      dirtMag: dirtMags.length > 0 ? median(dirtMags) : 0,
    };
  }).sort((a, b) => a.years - b.years);
}

function isLongEnough(samples: Sample[], count: number = samples.length): boolean {
  return count >= LEAST_MONTHS && samples[count - 1].years - samples[0].years >= LEAST_YEARS;
}

/** Months that scatter more than the model expects show rougher weather and widen the error; tidy ones never narrow it. */
function slopeOf(samples: Sample[], covariance: Covariance): Slope & { weatherFactor: number } | null {
  if (!isLongEnough(samples)) return null;
  for (let weatherFactor = 1;; weatherFactor *= WEATHER_STEP) {
    const slope = growingSlopes(samples, covariance, weatherFactor).at(-1)!;
    if (slope.misfit <= 1 || weatherFactor > ROUGHEST_WEATHER) {
      return { ...slope, error: slope.error * Math.max(1, slope.misfit), weatherFactor };
    }
  }
}

/** Goes on with the present camera, in every month whose nights get dark, until the error is useful. */
function yearsNeeded(
  samples: Sample[],
  covariance: Covariance,
  { firstMs, site, weatherFactor }: { firstMs: number; site: Place; weatherFactor: number },
): number | null {
  const last = samples.at(-1)!, error = median(samples.map((sample) => sample.error)), all = [...samples];
  for (let month = 1; month <= 12 * FORECAST_YEARS; month++) {
    const years = last.years + month / 12;
    const midnightMs = firstMs + MS_PER_DAY * (Math.round(365.25 * years) - site.longitudeDeg / 360);
    if (isDark({ sunAltitudeDeg: sunPlace(midnightMs, site).altitudeDeg })) all.push({ ...last, years, error });
  }
  const enough = growingSlopes(all, covariance, weatherFactor).findIndex((slope, i) =>
    i >= samples.length && isLongEnough(all, i + 1) && errorPercent(slope.error) <= USEFUL_ERROR_PERCENT
  );
  return enough < 0 ? null : Math.ceil(2 * (all[enough].years - last.years) - 0.01) / 2;
}

function whyNot(longEnough: boolean, moreYears: number | null): string {
  const cause = longEnough
    ? "The air's own glow, the weather and changes of camera could still hide a trend, or feign one."
    : "A trend needs every season at least twice, and must outlast the air's own glow.";
  if (moreYears === null) return `${cause} At this site that will take more than ${FORECAST_YEARS} years.`;
  const wait = moreYears < 1 ? "half a year more" : moreYears === 1 ? "one more year" : `${moreYears} more years`;
  return `${cause} With this camera it will take at least ${wait}.`;
}

/** `nights` are oldest first. */
export function changeOf(nights: DarkNight[], darkness: Darkness, site: Place): Change {
  const none = { percentPerYear: null, percentPerYearError: null, verdict: null, moreYearsNeeded: null };
  if (darkness.brightness === null) {
    const noColour = { colourMagPerYear: null, colourMagPerYearError: null, colourChanged: null };
    return { ...none, spanYears: 0, reason: darkness.reason, ...noColour };
  }
  const samples = monthlySamples(nights, typicalBrightness), firstMs = Date.parse(nights[0].night);
  const brightness = typicalBrightness(nights)!.value, covariance = nuisanceCovariance(brightness, darkness.nearV);
  const slope = slopeOf(samples, covariance), colour = slopeOf(monthlySamples(nights, blueMinusRed), covariance);
  const shared = {
    spanYears: round((Date.parse(nights.at(-1)!.night) - firstMs) / YEAR_MS, 1),
    colourMagPerYear: colour && round(colour.magPerYear, 3),
    colourMagPerYearError: colour && round(colour.error, 3),
    colourChanged: colour && Math.abs(colour.magPerYear) > FOUND_SIGMAS * colour.error,
  };
  const isUseful = slope &&
    (errorPercent(slope.error) <= USEFUL_ERROR_PERCENT || Math.abs(slope.magPerYear) > PLAIN_SIGMAS * slope.error);
  if (!slope || !isUseful) {
    const moreYearsNeeded = yearsNeeded(samples, covariance, {
      firstMs,
      site,
      weatherFactor: slope?.weatherFactor ?? 1,
    });
    return { ...none, moreYearsNeeded, reason: whyNot(slope !== null, moreYearsNeeded), ...shared };
  }
  const error = Math.hypot(slope.error, shared.colourChanged ? COLOUR_SHARE * colour!.magPerYear : 0);
  const found = Math.abs(slope.magPerYear) > FOUND_SIGMAS * error;
  return {
    percentPerYear: round(toPercent(slope.magPerYear), 1),
    percentPerYearError: round(errorPercent(error) * fluxRatio(-slope.magPerYear), 1),
    verdict: !found ? "noneFound" : slope.magPerYear < 0 ? "brightening" : "darkening",
    moreYearsNeeded: null,
    reason: null,
    ...shared,
  };
}
