/** The measuring process, but a frame's name can make it crash or hang. */
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";

const { analyse } = inlineAnalyst;
inlineAnalyst.analyse = (request) => {
  if (request.hints.name === "crash") Deno.kill(Deno.pid, "SIGKILL");
  while (request.hints.name === "hang") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
  return analyse(request);
};
await import("../../functions/process/analyst/analyst-main.ts");
