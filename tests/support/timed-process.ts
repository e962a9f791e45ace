/** The wall time and peak memory of a whole `skygauge` process. */
import { MEMORY_SETTINGS } from "../../cli/memory-settings.ts";
import { RUN_SKYGAUGE } from "./cli.ts";
import { memoryMb } from "./process-use.ts";

/** The peak is Linux's high-water mark, read until the process ends; null elsewhere. `prefix` is a command to run it with. */
export async function timedSkygauge(args, cwd, prefix = []) {
  const startMs = performance.now();
  const [program, ...rest] = [...prefix, Deno.execPath(), ...RUN_SKYGAUGE, ...args];
  const child = new Deno.Command(program, {
    args: rest,
    cwd,
    env: MEMORY_SETTINGS,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let peakMb = null;
  const watch = setInterval(() => {
    try {
      peakMb = memoryMb(child.pid, "VmHWM");
    } catch {
      // The process has just ended, or this is not Linux.
    }
  }, 5);
  const { success, stdout, stderr } = await child.output();
  clearInterval(watch);
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return { seconds: (performance.now() - startMs) / 1000, peakMb, stdout: new TextDecoder().decode(stdout) };
}
