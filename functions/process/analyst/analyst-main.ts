/** The measuring process. It answers its parent's calls in turn, and ends when the parent does. */
import { getPriority, setPriority } from "node:os";
import { FrameError } from "../../../lib/image/errors.ts";
import { messageOf } from "../../http/log.ts";
import type { Answer, Call } from "./child-analyst.ts";
import { inlineAnalyst } from "./inline-analyst.ts";
import { receiveValues, sendValue } from "./pipe.ts";

/** Below the server, so that reads stay quick when every core is measuring. */
const NICENESS = 5;

// Standard output carries the answers.
console.log = console.info = console.error;
// Ctrl-C and service managers signal the whole group; the parent decides what becomes of the frame.
Deno.addSignalListener("SIGINT", () => {});
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => {});
try {
  setPriority(Math.max(NICENESS, getPriority()));
} catch {
  // The system does not allow it.
}

const parent = Deno.stdout.writable.getWriter();
for await (const { method, request } of receiveValues<Call>(Deno.stdin.readable)) {
  const answer: Answer = await inlineAnalyst[method](request as never).then(
    (reply) => ({ reply }),
    (error) => ({ error: messageOf(error), frameError: error instanceof FrameError ? error.code : null }),
  );
  await sendValue(parent, answer).catch(() => Deno.exit(0));
}
Deno.exit(0);
