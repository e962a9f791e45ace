/** Runs before the first paint: a flash of white would cost an observer their dark adaptation. */
import { applyTheme, preferredTheme } from "./theme.ts";

applyTheme(preferredTheme());

// From a folder, the browser refuses the page's own script, which could otherwise say this.
if (location.protocol === "file:") {
  addEventListener("DOMContentLoaded", () => document.body.append("Browsers read this site only from a web server."));
}
