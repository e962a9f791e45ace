/** What nature allows: the clearest air, the darkest sky, and the light that Moon and twilight add. */
import { clamp, fluxRatio } from "../math/statistics.ts";
import type { FrameResult } from "../schema/result.ts";
import { pressureAtHpa } from "./atmosphere.ts";
import type { MoonPlace } from "./moon.ts";

/** In V at sea level, magnitudes per airmass (Hayes and Latham 1975). Ozone lies above every site. */
const RAYLEIGH_EXTINCTION = 0.106;
const OZONE_EXTINCTION = 0.025;
/** No station stands higher, so an unknown height rules out no more than this does. */
const HIGHEST_SITE_M = 5600;
/** mag/arcsec² of the zenith far from the Milky Way at solar minimum. */
export const DARKEST_SKY_MAG = 22.1;

/** The extinction of air without any aerosol, in V. */
export function leastExtinction(elevationM: number | null): number {
  return RAYLEIGH_EXTINCTION * pressureAtHpa(elevationM ?? HIGHEST_SITE_M) / pressureAtHpa(0) + OZONE_EXTINCTION;
}

/** A sky of so many mag/arcsec², in units of the darkest natural one. */
export function inNaturalSkies(skyMag: number): number {
  return fluxRatio(DARKEST_SKY_MAG - skyMag);
}

/** At the zenith, after Patat et al. 2006. Their parabola ends at 15°; night is reached soon after. */
function twilightSkies(sunAltitudeDeg: number): number {
  const beyondDeg = clamp(-sunAltitudeDeg - 5, 0, 10);
  const fadingMag = Math.max(0, -sunAltitudeDeg - 15);
  return inNaturalSkies(11.84 + 1.518 * beyondDeg - 0.057 * beyondDeg ** 2 + fadingMag);
}

/** At the zenith, roughly: a full Moon at 45° gives 18.2 mag/arcsec², and a half Moon a tenth of that light. */
function moonlightSkies({ altitudeDeg, illuminatedFraction }: MoonPlace): number {
  const heightShare = clamp((altitudeDeg + 2) / 47, 0, 1.6);
  return inNaturalSkies(18.2) * illuminatedFraction ** 3.3 * heightShare ** 0.8;
}

/** What Moon and twilight add to a clear zenith, in natural skies. It is good to about half a magnitude. */
export function addedLight({ sun, moon }: Pick<FrameResult, "sun" | "moon">): number {
  return (sun ? twilightSkies(sun.altitudeDeg) : 0) + (moon ? moonlightSkies(moon) : 0);
}
