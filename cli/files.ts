/** Reading and writing the caller's files. */
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import type { z } from "zod";
import { checkByteCount } from "../lib/image/limits.ts";
import { decodeText } from "../lib/text/decode.ts";
import { describeError } from "./errors.ts";
import { printable } from "./terminal.ts";

/** Whether a path is this folder, or lies in it. */
export function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}

export function exists(path: string): Promise<boolean> {
  return Deno.stat(path).then(() => true, () => false);
}

/** Why a file operation failed, without the system call and the path that Deno adds. */
export function fileProblem(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "there is no such file or folder";
  if (error instanceof Deno.errors.IsADirectory) return "it is a folder";
  return describeError(error).replace(/: [a-z]+ '.*$/s, "");
}

/** The bytes of a file that is within the size limit. The error names the cause but not the file. */
export async function readFileWithinLimit(path: string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const { size, isCharDevice, isBlockDevice } = await Deno.stat(path);
    if (isCharDevice || isBlockDevice) throw new Error("it is a device, not a file");
    checkByteCount(size);
    return await Deno.readFile(path);
  } catch (error) {
    throw error instanceof Error && error.name === "FrameError" ? error : new Error(fileProblem(error));
  }
}

/** `kind` completes "… is not ", as in "a camera file". The error names the file and the cause. */
export async function readJsonFile<T>(path: string, schema: z.ZodType<T>, kind: string): Promise<T> {
  const text = await readFileWithinLimit(path).then(decodeText, (error) => {
    throw new Error(`cannot read ${path}: ${describeError(error)}`);
  });
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (error) {
    const fault = printable(describeError(error).replace(/\s+/g, " "));
    throw new Error(`${path} is not ${kind}: ${text.trim() ? `it is not JSON (${fault})` : "it is empty"}`);
  }
  const { data, error } = schema.safeParse(content);
  if (!error) return data;
  const [{ path: field, message }] = error.issues;
  const version = (content as { formatVersion?: unknown } | null)?.formatVersion;
  if (field[0] === "formatVersion" && typeof version === "number" && version > 1) {
    throw new Error(`${path} has format version ${version}, which needs a newer Skygauge`);
  }
  throw new Error(`${path} is not ${kind}: ${field.join(".") || "its content"}: ${message}`);
}

/** A reader sees the old content or the new, never a part. Missing folders are made. */
export async function writeAtomically(path: string, content: Uint8Array | string): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${crypto.randomUUID()}.part`);
  try {
    await Deno.mkdir(dirname(path), { recursive: true });
    await Deno.writeFile(temporary, typeof content === "string" ? new TextEncoder().encode(content) : content);
    await Deno.rename(temporary, path);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw new Error(`cannot write ${path}: ${fileProblem(error)}`);
  }
}
