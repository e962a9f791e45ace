/** Commands whose first argument says what to do, such as `station add`. */
import type { Arguments } from "./arguments.ts";
import { UsageError } from "./command.ts";

/** The action that the call names, with the rest of its arguments. Refuses the flags of other actions. */
export function chooseAction<Action extends { flags: string[] }>(
  args: Arguments,
  commandName: string,
  actions: Record<string, Action>,
): { action: Action; words: string[] } {
  const [name = "", ...words] = args.positionals;
  if (!Object.hasOwn(actions, name)) throw new UsageError(`say what to do: ${Object.keys(actions).join(", ")}`);
  const action = actions[name];
  const stray = Object.values(actions).flatMap(({ flags }) => flags).find((flag) =>
    args.has(flag) && !action.flags.includes(flag)
  );
  if (stray) throw new UsageError(`"${commandName} ${name}" takes no --${stray}`);
  return { action, words };
}
