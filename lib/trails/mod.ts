/** What crossed the sky. */
export { crossedTest } from "./crossed.ts";
export { findTrails } from "./search.ts";
