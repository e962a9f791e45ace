/** `--publish`: keeps a static copy of the page current, and hands it to the user's own command. */
import { setTimeout as delay } from "node:timers/promises";
import { type Log, messageOf } from "../../functions/http/log.ts";
import type { Store } from "../../functions/store/store.ts";
import { callerPath } from "../command.ts";
import { exportSite } from "../export/site.ts";
import { plural } from "../terminal.ts";

/** The first exports come sooner, so that the first frames are soon to be seen. */
const FIRST_PAUSE_MS = 2000;
/** An upload that hangs must not end publishing for good. */
const COMMAND_LIMIT_MS = 3_600_000;

export interface Publishing {
  outDir: string;
  everyS: number;
  command?: string;
}

/** The folder is passed in a variable, so that its name is never read as part of the command. */
async function runCommand(command: string, outDir: string, stop: AbortSignal): Promise<void> {
  const [shell, flag] = Deno.build.os === "windows" ? ["cmd", "/c"] : ["sh", "-c"];
  const { success, code, signal } = await new Deno.Command(shell, {
    args: [flag, command],
    cwd: callerPath("."),
    env: { SKYGAUGE_SITE: outDir },
    stdin: "null",
    signal: AbortSignal.any([stop, AbortSignal.timeout(COMMAND_LIMIT_MS)]),
  }).spawn().status;
  if (!success) throw new Error(`--publish-command ended with ${signal ?? `exit status ${code}`}`);
}

/** Runs until stopped. The command runs at the start, after every export that changed something, and until it succeeds. */
export async function keepPublishing(
  store: Store,
  { outDir, everyS, command }: Publishing,
  log: Log,
  stop: AbortSignal,
): Promise<void> {
  let commandIsDue = true;
  for (let pauseMs = FIRST_PAUSE_MS; !stop.aborted; pauseMs = Math.min(2 * pauseMs, 1000 * everyS)) {
    try {
      const { written, removed } = await exportSite(store, outDir, () => stop.throwIfAborted());
      if (written + removed > 0) {
        log(`published to ${outDir}: ${plural(written, "file")} written, ${removed} removed`);
        commandIsDue = true;
      }
      if (command && commandIsDue) await runCommand(command, outDir, stop);
      commandIsDue = false;
    } catch (error) {
      commandIsDue = true;
      if (!stop.aborted) log(`publishing failed, and will be tried again: ${messageOf(error)}`);
    }
    await delay(pauseMs, null, { signal: stop }).catch(() => {});
  }
}
