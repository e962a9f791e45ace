/** Real frames for benchmarks: from $SKYGAUGE_FRAMES, or ../shared/frames. They are no part of the project. */
import { join } from "node:path";
import { Arguments } from "../../cli/arguments.ts";
import { captureHints, captureOptions } from "../../cli/capture-flags.ts";
import { PROJECT } from "./cli.ts";

export const FRAMES_FOLDER = Deno.env.get("SKYGAUGE_FRAMES") ?? join(PROJECT, "../shared/frames");

/** The cases of the folder's cases.json; none where it is absent. */
export async function referenceCases() {
  const cases = JSON.parse(await Deno.readTextFile(join(FRAMES_FOLDER, "cases.json")).catch(() => "[]"));
  return cases.map((one) => ({
    ...one,
    path: join(FRAMES_FOLDER, one.frame),
    hints: { ...captureHints(new Arguments(one.flags, captureOptions)), name: one.frame },
  }));
}
