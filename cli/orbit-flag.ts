/** The flag that names satellites. */
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Arguments } from "./arguments.ts";
import type { Option } from "./command.ts";
import { plural, printable } from "./terminal.ts";

export const orbitsOption: Option = {
  value: "FILE|URL",
  help: "Name satellites from these orbits, in OMM JSON; an address is asked at most every 8 hours",
};

/** An address as it is, or a file's whole path. */
function givenSource(args: Arguments): string | null {
  if (!args.has("orbits")) return null;
  return /^https?:\/\//i.test(args.required("orbits")) ? args.required("orbits") : args.requiredPath("orbits");
}

/** For the service, which carries on without a file that may yet come. */
export function orbitSource(args: Arguments): string | null {
  const source = givenSource(args);
  if (source && isAbsolute(source) && !existsSync(source)) {
    console.error(
      printable(`warning: --orbits ${args.text("orbits")}: there is no such file, so no satellite is named`),
    );
  }
  return source;
}

/** Reads the orbits once, so that a wrong source stops the command and threads find a download in the cache. */
export async function checkedOrbitSource(args: Arguments): Promise<string | null> {
  const source = givenSource(args);
  if (!source) return null;
  const { loadOrbits } = await import("../functions/process/analysis/orbit-source.ts");
  const { broken } = await loadOrbits(source).catch((error) => {
    throw new Error(`--orbits ${args.text("orbits")}: ${error.message}`);
  });
  if (broken > 0) console.error(`warning: --orbits: ${plural(broken, "broken orbit")} left out`);
  return source;
}
