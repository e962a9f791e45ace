/** What the nights of a month, a year or any other span come to. */
import { median, robustSigma, round, sum } from "../math/statistics.ts";
import type { DarkSky, NightSummary } from "../survey/night-schema.ts";
import type { Darkness, Period } from "./schema.ts";

/** What the record keeps of a night's summary. */
export interface RecordNight
  extends Pick<NightSummary, "night" | "simulated" | "nearV" | "clearHours" | "observedHours" | "sensitivity"> {
  extinction: number | null;
  extinctionError: number | null;
  darkSky: DarkSky | null;
}
export type DarkNight = RecordNight & { darkSky: DarkSky };

export interface MeterTie {
  offsetMag: number;
  errorMag: number;
}

/** Airglow and haze move any site by about this from one night to the next, whatever a few nights suggest. */
const NIGHT_TO_NIGHT_MAG = 0.08;
const NIGHT_TO_NIGHT_COLOUR_MAG = 0.05;
/** The standard error of a median over that of a mean. */
const MEDIAN_LOSS = 1.25;
const NO_DARK_NIGHT = "There has been no clear night without the Moon, so the site's own darkness is not known.";

export const darkNights = (nights: RecordNight[]): DarkNight[] =>
  nights.filter((night): night is DarkNight => night.darkSky !== null);

/** A median and its standard error; `usualScatter` counts as two values' worth. Null for no values. */
export function typical(all: (number | null)[], usualScatter: number): { value: number; error: number } | null {
  const values = all.filter((value) => value !== null), count = values.length;
  if (count === 0) return null;
  const scatter = Math.sqrt((2 * usualScatter ** 2 + (count - 1) * robustSigma(values) ** 2) / (count + 1));
  return { value: median(values), error: (count > 2 ? MEDIAN_LOSS : 1) * scatter / Math.sqrt(count) };
}

export const typicalBrightness = (nights: DarkNight[]): ReturnType<typeof typical> =>
  typical(nights.map(({ darkSky }) => darkSky.brightness), NIGHT_TO_NIGHT_MAG);

export const typicalColour = (colours: (number | null)[]): ReturnType<typeof typical> =>
  typical(colours, NIGHT_TO_NIGHT_COLOUR_MAG);

const medianOf = (nights: DarkNight[], part: "scaleError" | "allowanceError"): number =>
  median(nights.map(({ darkSky }) => darkSky[part]));

function relativeError(nights: DarkNight[]): number {
  return Math.hypot(typicalBrightness(nights)!.error, medianOf(nights, "allowanceError"));
}

/** Nights whose scale is far less sure than that of several others would only blur them. */
function surest(nights: DarkNight[]): DarkNight[] {
  const errors = nights.map(({ darkSky }) => darkSky.scaleError).sort((a, b) => a - b);
  return nights.filter(({ darkSky }) => darkSky.scaleError <= 2 * errors[Math.min(2, errors.length - 1)]);
}

export function darknessOf(all: RecordNight[], tie: MeterTie | null): { darkness: Darkness; used: DarkNight[] } {
  const used = surest(darkNights(all)), own = typicalBrightness(used);
  const [blueGreen, greenRed] = (["blueMinusGreen", "greenMinusRed"] as const)
    .map((colour) => typicalColour(used.map(({ darkSky }) => darkSky[colour])));
  const scaleError = Math.max(medianOf(used, "scaleError"), tie?.errorMag ?? 0);
  const darkness = {
    brightness: own && round(own.value + (tie?.offsetMag ?? 0), 3),
    brightnessError: own && round(Math.hypot(relativeError(used), scaleError), 3),
    nights: used.length,
    reason: own ? null : NO_DARK_NIGHT,
    ownBrightness: own && round(own.value, 3),
    nearV: tie !== null || used.filter(({ nearV }) => nearV === false).length <= used.length / 2,
    blueMinusGreen: blueGreen && round(blueGreen.value, 3),
    blueMinusGreenError: blueGreen && round(blueGreen.error, 3),
    greenMinusRed: greenRed && round(greenRed.value, 3),
    greenMinusRedError: greenRed && round(greenRed.error, 3),
  };
  return { darkness, used };
}

/** `cameras` are the instruments in order of their first night. */
export function periodOf(period: string, nights: RecordNight[], tie: MeterTie | null, cameras: string[]): Period {
  const { darkness, used } = darknessOf(nights, tie);
  const byCamera = Map.groupBy(used, ({ darkSky }) => cameras.indexOf(darkSky.instrument) + 1);
  const measured = nights.filter(({ extinction }) => extinction !== null);
  const extinction = typical(measured.map((night) => night.extinction), 0);
  const sharedError = median(measured.map(({ extinctionError }) => extinctionError ?? 0));
  const clearHours = nights.flatMap((night) => night.clearHours ?? []);
  return {
    period,
    ...darkness,
    relativeError: used.length > 0 ? round(relativeError(used), 3) : null,
    camera: [...byCamera].sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? null,
    clearHours: clearHours.length > 0 ? round(sum(clearHours), 1) : null,
    observedHours: round(sum(nights.map(({ observedHours }) => observedHours)), 1),
    extinction: extinction && round(extinction.value, 3),
    extinctionError: extinction && round(Math.hypot(extinction.error, sharedError), 3),
  };
}
