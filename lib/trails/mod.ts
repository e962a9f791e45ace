/** What crossed the sky. */
export { crossedTest } from "./crossed.ts";
export { reviseTrails, type SearchedFrame } from "./neighbours.ts";
export { findTrails } from "./search.ts";
