/** Sources that are not in the catalogue. */
export { findTransients } from "./search.ts";
