/** All that moves a site's monthly brightness although its lamps stay the same, as a covariance between months. */
import { MAG_PER_SHARE } from "../math/statistics.ts";
import { toS10 } from "../sky/diffuse-light.ts";

/** One camera's nights of one month. */
export interface Sample {
  /** Since the first sample. */
  years: number;
  mag: number;
  /** Of the median of its nights. */
  error: number;
  /** What is left of the Milky Way, which comes back each year. */
  allowanceError: number;
  instrument: string;
  scaleError: number;
  hoursFromMidnight: number;
  /** The dome's loss of light against this camera's usual one. */
  dirtMag: number;
}

/** The solar cycle moves a natural zenith by 0.4 mag from end to end, and cycles differ in length and strength. */
const SOLAR = { sigmaS10: 45, periodYears: 11, coherenceYears: 16 };
/** Airglow also has seasons, and wanders by 0.1 mag over months (Alarcón et al. 2021, AJ 162, 25). */
const AIRGLOW = { seasonS10: 30, wanderS10: 20, wanderYears: 0.5 };
/** The infrared airglow outshines that in V. */
const INFRARED_FACTOR = 2.5;
/** Snow, leaves and haze change how much lamplight comes back, and no two winters are alike. */
const WEATHER = { seasonMag: 0.15, seasonWidth: 0.6, wanderMag: 0.04, wanderYears: 0.25 };
/** Two cameras' bands take the lamps differently, however well each is calibrated on stars. */
const CAMERA_STEP_MAG = 0.25;
/** Black levels wander unseen, by so much in the first year, and filters fade steadily. */
const AGEING = { walkMag: 0.01, magPerYear: 0.007 };
/** Dirt scatters starlight out of the aperture, but not the sky's: up to this share of its loss reaches the result. */
const DIRT_SHARE = 0.3;
/** Lamps go out in the course of a night, so the hour at which a month was measured matters. */
const MAG_PER_HOUR = 0.03;

/** `weatherFactor` scales the part that changes within months, for a site where it is larger than usual. */
export type Covariance = (a: Sample, b: Sample, weatherFactor: number) => number;

/** In mag². Airglow is an amount of light, so it matters less under a brighter sky of `brightness` mag/arcsec². */
export function nuisanceCovariance(brightness: number, nearV: boolean): Covariance {
  const magPerS10 = (nearV ? 1 : INFRARED_FACTOR) * MAG_PER_SHARE / toS10(brightness);
  const seasonMag2 = (magPerS10 * AIRGLOW.seasonS10) ** 2 + WEATHER.seasonMag ** 2;
  return (a, b, weatherFactor) => {
    const apart = Math.abs(a.years - b.years);
    const sameSeason = Math.exp(-2 * (Math.sin(Math.PI * apart) / WEATHER.seasonWidth) ** 2);
    const solar = Math.cos(2 * Math.PI * apart / SOLAR.periodYears) *
      Math.exp(-((apart / SOLAR.coherenceYears) ** 2) / 2);
    const camera = a.instrument !== b.instrument ? 0 : CAMERA_STEP_MAG ** 2 + a.scaleError * b.scaleError +
      DIRT_SHARE ** 2 * a.dirtMag * b.dirtMag;
    return (magPerS10 * SOLAR.sigmaS10) ** 2 * solar +
      (magPerS10 * AIRGLOW.wanderS10) ** 2 * Math.exp(-apart / AIRGLOW.wanderYears) +
      (seasonMag2 + a.allowanceError * b.allowanceError) * sameSeason +
      (weatherFactor * WEATHER.wanderMag) ** 2 * Math.exp(-apart / WEATHER.wanderYears) +
      AGEING.walkMag ** 2 * Math.min(a.years, b.years) + AGEING.magPerYear ** 2 * a.years * b.years +
      MAG_PER_HOUR ** 2 * a.hoursFromMidnight * b.hoursFromMidnight +
      camera + (a === b ? a.error ** 2 : 0);
  };
}
