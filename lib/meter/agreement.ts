/** Offset, scatter, slope and drift. Pairs of one night share its air and dew, so the errors count nights and hours. */
import { dotProduct, fitRobustly, type LinearSolution, NormalEquations } from "../math/least-squares.ts";
import { mean, median, robustSigma, round, sum } from "../math/statistics.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import type { Pair } from "./pairs.ts";
import type { MeterComparison } from "./schema.ts";

const HOUR_MS = 3_600_000;
const YEAR_MS = 365.25 * MS_PER_DAY;
/** Stars, airglow and dew move the difference by about this between hours and between nights. Each counts as two seen. */
const USUAL = { hourMag: 0.03, nightMag: 0.04, weight: 2 };
/** Dew and the stars in the field last longer than an hour, so about one hour in this many is independent. */
const HOURS_ALIKE = 2.5;
const OUTLIER = { sigmas: 5, leastMag: 0.25, leastPairs: 8 };
const SLOPE = { leastRangeMag: 0.5, leastHours: 4 };
/** A meter's reading follows its temperature and the season's lamps by about `seasonMag`, which can pass for a drift. */
const DRIFT = { leastDays: 30, leastNights: 4, seasonMag: 0.05 };

type Terms = (pair: Pick<Pair, "ours" | "timeMs">) => number[];
const difference = ({ meter, ours }: Pick<Pair, "meter" | "ours">): number => meter - ours;
const range = (values: number[]): number =>
  values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

/** The mean pair of each hour. */
function hourly(pairs: Pair[]): Pair[] {
  return [...Map.groupBy(pairs, ({ timeMs }) => Math.floor(timeMs / HOUR_MS)).values()].map((some) => {
    const [timeMs, ours, meter] = (["timeMs", "ours", "meter"] as const).map((key) =>
      mean(some.map((pair) => pair[key]))
    );
    return { ...some[0], timeMs, ours, meter };
  });
}

/** Least squares with a random offset for each night, by taking part of its mean away (Fuller and Battese 1973). */
function fitByNight(pairs: Pair[], terms: Terms): LinearSolution | null {
  const nights = [...Map.groupBy(hourly(pairs), ({ night }) => night).values()], size = terms(pairs[0]).length;
  const solve = (hourVariance: number, nightVariance: number): LinearSolution | null => {
    const normal = new NormalEquations(size);
    for (const hours of nights) {
      const share = 1 - Math.sqrt(hourVariance / (hourVariance + hours.length * nightVariance));
      const rows = hours.map((hour) => [...terms(hour), difference(hour)]);
      const means = rows[0].map((_, i) => mean(rows.map((row) => row[i])));
      for (const row of rows.map((row) => row.map((value, i) => value - share * means[i]))) {
        normal.add(row, row[size], 1 / hourVariance);
      }
    }
    return normal.solve();
  };
  const first = solve(USUAL.hourMag ** 2, USUAL.nightMag ** 2);
  if (!first) return null;
  const residuals = nights.map((hours) =>
    hours.map((hour) => difference(hour) - dotProduct(terms(hour), first.values))
  );
  const means = residuals.map(mean);
  const pooled = (squares: number, freedom: number, usualMag: number): number =>
    (squares + USUAL.weight * usualMag ** 2) / (Math.max(0, freedom) + USUAL.weight);
  const withinSquares = sum(residuals.flatMap((night, i) => night.map((residual) => (residual - means[i]) ** 2)));
  return solve(
    HOURS_ALIKE * pooled(withinSquares, residuals.flat().length - nights.length, USUAL.hourMag),
    pooled(sum(means.map((value) => value ** 2)), nights.length - size, USUAL.nightMag),
  );
}

/** Headlights and birds. They are judged against a line, so that a true slope loses none of its ends. */
export function withoutOutliers(pairs: Pair[]): Pair[] {
  if (pairs.length < OUTLIER.leastPairs) return pairs;
  const middle = median(pairs.map(({ ours }) => ours));
  const equations = pairs.map((pair) => ({ row: [1, pair.ours - middle], value: difference(pair), sigma: 0.05 }));
  const start = [median(pairs.map(difference)), 0];
  const values = fitRobustly(equations, { start, priors: [{ index: 1, value: 0, sigma: 0.1 }], minScale: 1 })?.values ??
    start;
  const residuals = equations.map(({ row, value }) => value - dotProduct(row, values));
  const limitMag = Math.max(OUTLIER.leastMag, OUTLIER.sigmas * robustSigma(residuals, 0));
  return pairs.filter((_, i) => Math.abs(residuals[i]) <= limitMag);
}

function offsetOf(pairs: Pair[], fieldErrorMag: number): [number, number] | [null, null] {
  const fit = pairs.length > 0 ? fitByNight(pairs, () => [1]) : null;
  return fit ? [round(fit.values[0], 3), round(Math.sqrt(fit.covariance[0][0] + fieldErrorMag ** 2), 3)] : [null, null];
}

type Agreement = Pick<
  MeterComparison,
  Extract<keyof MeterComparison, `${"offset" | "moonless" | "scatter" | "slope" | "drift"}${string}`>
>;

/** Slope and drift are fitted together, so that a moonlit month is not taken for a drift. */
function slopeAndDrift(pairs: Pair[]): Pick<Agreement, Extract<keyof Agreement, `${"slope" | "drift"}${string}`>> {
  const hours = hourly(pairs), ours = hours.map((hour) => hour.ours), times = hours.map(({ timeMs }) => timeMs);
  const hasSlope = hours.length >= SLOPE.leastHours && range(ours) >= SLOPE.leastRangeMag;
  const hasDrift = new Set(pairs.map(({ night }) => night)).size >= DRIFT.leastNights &&
    range(times) >= DRIFT.leastDays * MS_PER_DAY;
  const middleMag = mean(ours), middleMs = mean(times);
  const terms: Terms = (pair) => [
    ...hasSlope ? [pair.ours - middleMag] : [],
    1,
    ...hasDrift ? [(pair.timeMs - middleMs) / YEAR_MS] : [],
  ];
  const fit = hasSlope || hasDrift ? fitByNight(pairs, terms) : null,
    slope = hasSlope ? fit : null,
    drift = hasDrift ? fit : null;
  const years = drift ? range(times) / YEAR_MS : NaN;
  // Noise in our own values flattens a slope by its share of their variance.
  const dilution = (USUAL.hourMag ** 2 + USUAL.nightMag ** 2) / mean(ours.map((mag) => (mag - middleMag) ** 2));
  return {
    slope: slope && round(1 + slope.values[0], 3),
    slopeError: slope && round(Math.sqrt(slope.covariance[0][0] + dilution ** 2), 3),
    slopeReason: slope
      ? null
      : `A slope needs ${SLOPE.leastHours} hours of pairs that span ${SLOPE.leastRangeMag} mag, as a moonlit night gives.`,
    driftMagPerYear: drift && round(drift.values.at(-1)!, 3),
    driftMagPerYearError: drift &&
      round(Math.sqrt(drift.covariance.at(-1)!.at(-1)! + (DRIFT.seasonMag / years / Math.max(1, years)) ** 2), 3),
    driftReason: drift ? null : `A drift needs ${DRIFT.leastNights} nights over at least ${DRIFT.leastDays} days.`,
  };
}

/** `fieldErrorMag` is shared by all pairs. */
export function agreementOf(pairs: Pair[], fieldErrorMag: number): Agreement {
  const [offsetMag, offsetMagError] = offsetOf(pairs, fieldErrorMag);
  const [moonlessOffsetMag, moonlessOffsetMagError] = offsetOf(pairs.filter(({ moonlit }) => !moonlit), fieldErrorMag);
  const scatter = pairs.length > 1
    ? Math.sqrt(sum(pairs.map((pair) => (difference(pair) - offsetMag!) ** 2)) / (pairs.length - 1))
    : null;
  const independent = Math.min(hourly(pairs).length, 2 * new Set(pairs.map(({ night }) => night)).size);
  return {
    offsetMag,
    offsetMagError,
    moonlessOffsetMag,
    moonlessOffsetMagError,
    scatterMag: scatter === null ? null : round(scatter, 3),
    scatterMagError: scatter === null
      ? null
      : round(Math.max(scatter, USUAL.hourMag) / Math.sqrt(2 * Math.max(1, independent - 1)), 3),
    ...slopeAndDrift(pairs),
  };
}
