/** A command line, split into flags and positionals, with typed access to the flags. */
import { parseArgs } from "node:util";
import { parseAmount } from "../lib/text/number.ts";
import { callerPath, type Option, UsageError } from "./command.ts";

export interface NumberRule {
  min?: number;
  max?: number;
  integer?: boolean;
}

export class Arguments {
  readonly positionals: string[] = [];
  readonly #values = new Map<string, string[]>();

  /** Parsing is not strict, so that `--lat -33.9` works; the checks that this drops are made here. */
  constructor(argv: string[], options: Record<string, Option>) {
    const types = Object.entries(options).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }]);
    const { tokens } = parseArgs({ args: argv, options: Object.fromEntries(types), strict: false, tokens: true });
    for (const token of tokens) {
      if (token.kind === "positional") this.positionals.push(token.value);
      if (token.kind !== "option") continue;
      if (!Object.hasOwn(options, token.name)) throw new UsageError(`unknown flag ${argv[token.index].split("=")[0]}`);
      const wanted = options[token.name].value;
      if (wanted && (token.value === undefined || (!token.inlineValue && token.value.startsWith("--")))) {
        throw new UsageError(`${token.rawName} needs a value (${wanted})`);
      }
      if (!wanted && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
      this.#values.set(token.name, [...this.all(token.name), token.value ?? ""]);
    }
  }

  /** Whether the flag or switch was given. */
  has(name: string): boolean {
    return this.#values.has(name);
  }

  /** Every value of a flag that may be repeated. */
  all(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  /** The last value given. */
  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  required(name: string): string {
    const text = this.text(name);
    if (!text) throw new UsageError(`--${name} is required`);
    return text;
  }

  /** The value through `parse`, whose error becomes a `UsageError` that names the flag. */
  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : parse(text);
    } catch (error) {
      throw new UsageError(`--${name}: ${error instanceof Error ? error.message : error}`);
    }
  }

  number(name: string, { min = -Infinity, max = Infinity, integer = false }: NumberRule = {}): number | undefined {
    return this.parsed(name, (text) => {
      const value = parseAmount(text);
      if (integer && !Number.isInteger(value)) throw new Error(`${text} is not a whole number`);
      if (value < min) throw new Error(`${text} is less than ${min}`);
      if (value > max) throw new Error(`${text} is more than ${max}`);
      return value;
    });
  }

  /** The value as an absolute path. */
  path(name: string): string | undefined {
    return this.has(name) ? this.requiredPath(name) : undefined;
  }

  requiredPath(name: string): string {
    return callerPath(this.required(name));
  }
}
