/** Blobs as files: written beside their place, flushed, and then given their name. */
import { link, mkdir, open, opendir, readFile, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { checkKey } from "./blob-keys.ts";
import type { Blobs, ByteRange, Bytes } from "./store.ts";

/** No write takes this long, so such a file was left by a process that died. */
const ABANDONED_AFTER_MS = 10 * 60_000;

const codeOf = (error: unknown): string | undefined => (error as { code?: string }).code;

function nullIfAbsent(error: unknown): null {
  if (codeOf(error) === "ENOENT") return null;
  throw error;
}

/** A name is durable only once its folder has been flushed. Windows can neither do so nor needs to. */
export async function flushFolder(path: string): Promise<void> {
  if (Deno.build.os === "windows") return;
  const folder = await open(path, "r");
  await folder.sync().finally(() => folder.close());
}

async function readRange(path: string, { start, end }: ByteRange): Promise<Bytes> {
  const file = await open(path);
  const bytes = new Uint8Array(end - start);
  const { bytesRead } = await file.read(bytes, 0, bytes.length, start).finally(() => file.close());
  return bytes.subarray(0, bytesRead);
}

export async function folderBlobs(root: string): Promise<Blobs> {
  const unfinished = join(root, "tmp");
  const pathOf = (key: string) => join(root, checkKey(key));
  const has = async (key: string) => await stat(pathOf(key)).catch(nullIfAbsent) !== null;

  async function makeFolder(path: string): Promise<void> {
    if (await stat(path).catch(nullIfAbsent)) return;
    await makeFolder(dirname(path));
    await mkdir(path, { recursive: true });
    await flushFolder(dirname(path));
  }

  let sweptMs = -Infinity;
  async function sweep(): Promise<void> {
    if (performance.now() - sweptMs < ABANDONED_AFTER_MS) return;
    sweptMs = performance.now();
    for await (const { name } of await opendir(unfinished)) {
      const info = await stat(join(unfinished, name)).catch(nullIfAbsent);
      if (info && Date.now() - info.mtimeMs > ABANDONED_AFTER_MS) await rm(join(unfinished, name), { force: true });
    }
  }

  async function write<T>(key: string, bytes: Uint8Array, name: (from: string, to: string) => Promise<T>): Promise<T> {
    const path = pathOf(key), temporary = join(unfinished, crypto.randomUUID());
    await sweep();
    try {
      const file = await open(temporary, "wx");
      await file.writeFile(bytes).then(() => file.sync()).finally(() => file.close());
      await makeFolder(dirname(path));
      const outcome = await name(temporary, path);
      await flushFolder(dirname(path));
      return outcome;
    } finally {
      await rm(temporary, { force: true });
    }
  }

  async function* list(prefix: string): AsyncIterable<{ key: string; bytes: number }> {
    for await (const entry of await opendir(pathOf(prefix)).catch(nullIfAbsent) ?? []) {
      // Such as .DS_Store.
      if (entry.name.startsWith(".")) continue;
      const key = prefix + entry.name, info = await stat(join(root, key)).catch(nullIfAbsent);
      if (info?.isDirectory()) yield* list(`${key}/`);
      else if (info) yield { key, bytes: info.size };
    }
  }

  await makeFolder(unfinished);
  await sweep();

  return {
    put: (key, bytes) => write(key, bytes, rename),
    create: (key, bytes) =>
      write(key, bytes, (from, to) =>
        link(from, to).then(() => true, async () => {
          if (await has(key)) return false;
          // FAT and exFAT have no hard links.
          await rename(from, to);
          return true;
        })),
    async get(key, range) {
      if (range) return readRange(pathOf(key), range).catch(nullIfAbsent);
      const file = await readFile(pathOf(key)).catch(nullIfAbsent);
      return file && new Uint8Array(file.buffer, file.byteOffset, file.length) as Bytes;
    },
    has,
    delete: (key) => rm(pathOf(key), { force: true }),
    list,
  };
}
