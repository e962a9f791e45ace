/** The sky's own light. */
export { RINGS_DEG, skyBrightness } from "./sky-brightness.ts";
