/** What a file in cli/commands/ exports, and the helpers that every command needs. */
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Arguments } from "./arguments.ts";

export interface Option {
  /** What `--help` shows for the flag's value, such as "DIR". A flag without one is a switch. */
  value?: string;
  help: string;
}

export interface Command {
  /** One line, for the list of commands. */
  summary: string;
  /** The forms of the call, one a line, each beginning with "skygauge". */
  usage: string;
  /** A call that works as it stands, for `--help`. */
  example: string;
  /** By the flag's name without its dashes. */
  options: Record<string, Option>;
  /** Of a command whose first argument says what to do: each action, with the flags that only some actions take. */
  actions?: Record<string, { flags: string[] }>;
  /** Gives the exit status; nothing means 0. A `UsageError` exits with 2, any other error with 1. */
  run(args: Arguments): Promise<number | void> | number | void;
}

/** The call itself is wrong: a missing argument, an unknown flag, a value that makes no sense. */
export class UsageError extends Error {
  override name = "UsageError";
}

const PROJECT_ROOT = resolve(fileURLToPath(new URL("..", import.meta.url)));

/** A path as the caller meant it. `deno task` moves to the project's root and leaves the old folder in INIT_CWD. */
export function callerPath(path: string): string {
  const movedByTask = Deno.cwd() === PROJECT_ROOT;
  return resolve((movedByTask && Deno.env.get("INIT_CWD")) || Deno.cwd(), path);
}
