/**
 * Measures in a process of its own. A thread would not do: Deno cannot stop one that hangs,
 * and one that runs out of memory takes the server with it.
 */
import { FrameError, type FrameErrorCode } from "../../../lib/image/errors.ts";
import { AnalysisError, type Analyst } from "./analyst.ts";
import { receiveValues, sendValue } from "./pipe.ts";

export interface Call {
  method: keyof Analyst;
  request: unknown;
}
export type Answer = { reply: unknown } | { error: string; frameError: FrameErrorCode | null };

export interface ChildAnalyst extends Analyst {
  /** Ends the process, and with it any call under way. */
  stop(): Promise<void>;
}

interface Child {
  process: Deno.ChildProcess;
  calls: WritableStreamDefaultWriter<Uint8Array>;
  answers: AsyncGenerator<Answer, void>;
  ended: boolean;
}

function spawn(main: URL): Child {
  const process = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--no-check", "--allow-all", main.href],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const child = {
    process,
    calls: process.stdin.getWriter(),
    answers: receiveValues<Answer>(process.stdout),
    ended: false,
  };
  process.status.then(() => child.ended = true);
  return child;
}

async function end({ process, calls, answers, ended }: Child): Promise<Deno.CommandStatus> {
  try {
    if (!ended) process.kill("SIGKILL");
  } catch {
    // It ended just now.
  }
  const status = await process.status;
  await Promise.allSettled([calls.abort(), answers.return()]);
  return status;
}

/** The process starts with the first call, and again after a crash. Calls take turns. */
export function childAnalyst(timeoutS: number, main = new URL("./analyst-main.ts", import.meta.url)): ChildAnalyst {
  let current: Child | null = null, turn: Promise<unknown> = Promise.resolve(), stopped = false;

  async function ask(call: Call): Promise<unknown> {
    if (stopped) throw new Error("the service is stopping");
    const child = current = current && !current.ended ? current : spawn(main);
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      end(child);
    }, timeoutS * 1000);
    const answer = await sendValue(child.calls, call).then(() => child.answers.next())
      .then(({ value }) => value, () => null).finally(() => clearTimeout(timer));
    if (!answer) {
      const { signal, code } = await end(child);
      const cause = late ? `did not end within ${timeoutS} s` : `crashed (${signal ?? `exit status ${code}`})`;
      throw new AnalysisError(`the measurement ${cause}`);
    }
    if ("reply" in answer) return answer.reply;
    throw answer.frameError ? new FrameError(answer.frameError, answer.error) : new AnalysisError(answer.error);
  }

  const method = <Reply>(name: keyof Analyst) => (request: unknown): Promise<Reply> => {
    const reply = turn.then(() => ask({ method: name, request }));
    turn = reply.then(() => {}, () => {});
    return reply as Promise<Reply>;
  };

  return {
    inspect: method("inspect"),
    analyse: method("analyse"),
    learn: method("learn"),
    async stop() {
      stopped = true;
      if (current) await end(current);
    },
  };
}
