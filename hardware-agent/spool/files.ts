/** File operations that survive a power cut, and that take a missing file in their stride. */
import { join } from "node:path";

/** The result, or undefined when the file is not there. */
export function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

export function remove(path: string): void {
  unlessMissing(() => Deno.removeSync(path, { recursive: true }));
}

export function namesIn(folder: string): string[] {
  return unlessMissing(() => Array.from(Deno.readDirSync(folder), (entry) => entry.name)) ?? [];
}

/** The size of a file, or of everything in a folder. */
export function bytesUnder(path: string): number {
  const info = unlessMissing(() => Deno.lstatSync(path));
  if (!info?.isDirectory) return info?.size ?? 0;
  return namesIn(path).reduce((sum, name) => sum + bytesUnder(join(path, name)), 0);
}

/** Forces a file, or a folder's list of names, on to the card. */
export async function flush(path: string): Promise<void> {
  using file = await Deno.open(path);
  await file.sync();
}

/** Afterwards `path` is either as it was or complete, and no temporary file is left unless the process died. */
export async function writeDurably(path: string, content: Uint8Array | string): Promise<void> {
  const temporary = `${path}.part`;
  try {
    await (typeof content === "string" ? Deno.writeTextFile(temporary, content) : Deno.writeFile(temporary, content));
    await flush(temporary);
    await Deno.rename(temporary, path);
  } catch (error) {
    remove(temporary);
    throw error;
  }
}

/** Undefined for a file that is missing or that holds no JSON. */
export function readJson<T>(path: string): T | undefined {
  const text = unlessMissing(() => Deno.readTextFileSync(path));
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Lends a file's bytes to `use`, then frees them at once: an idle process may not collect its garbage for hours. */
export async function withBytes<T>(path: string, use: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
  const bytes = await Deno.readFile(path);
  try {
    return await use(bytes);
  } finally {
    bytes.buffer.transfer(0);
  }
}
