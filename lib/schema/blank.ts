/** The parts of a result with every value null, for a stated reason. */
import type { BandPhotometry, BandSky, Clouds, FrameResult } from "./result.ts";

export function blankPhotometry(reason: string): BandPhotometry {
  const values = { extinction: null, extinctionError: null, zeroPoint: null, zeroPointError: null };
  return { ...values, colourTerm: null, scatterMag: null, stars: 0, plainFit: null, reason };
}

export function blankSky(reason: string): BandSky {
  return { zenithBrightness: null, zenithBrightnessError: null, rings: [], reason };
}

export function blankClouds(reason: string): Clouds {
  return { fraction: null, fractionError: null, map: null, errorMap: null, reason };
}

export function blankMeasurements(reason: string): Pick<FrameResult, "photometry" | "sky" | "clouds"> {
  return {
    photometry: {
      ...blankPhotometry(reason),
      extinctionBasis: null,
      extinctionSharedError: null,
      toneCurve: null,
      limitingMag: null,
      limitingMagError: null,
      limitingMagReason: reason,
      bands: null,
    },
    sky: { ...blankSky(reason), map: null, pedestal: null, passband: null, meterOffsetMag: null, bands: null },
    clouds: blankClouds(reason),
  };
}
