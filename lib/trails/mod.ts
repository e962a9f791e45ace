/** What crossed the sky. */
export { crossedTest } from "./crossed.ts";
export { reviseTrails, type SearchedFrame } from "./neighbours.ts";
export { findTrails } from "./search.ts";
export { type Orbit, parseOrbits } from "./orbits.ts";
export { currentOrbits, MAX_ORBIT_AGE_DAYS, nameSatellites } from "./satellites.ts";
