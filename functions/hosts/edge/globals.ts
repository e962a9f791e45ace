/** The globals that packages expect, and that a bundle or a hosted platform's older Deno lacks. */
import "temporal-polyfill/global";
import { Buffer } from "node:buffer";
import { clearImmediate, setImmediate } from "node:timers";

// Before 2.4, Deno gave these only to code under node_modules, which a bundle is not.
for (const [name, value] of Object.entries({ Buffer, setImmediate, clearImmediate, global: globalThis })) {
  if (!(name in globalThis)) Object.assign(globalThis, { [name]: value });
}
// The JPEG decoder's loader reads this, to find a binary that it is in fact handed.
Object.assign(globalThis, { __dirname: "/" });
