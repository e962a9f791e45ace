/** Orbits from a file or an address. A download is kept on disk, since publishers ban those who ask often. */
import { mkdir, readFile, rename, stat, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { currentOrbits, MAX_ORBIT_AGE_DAYS, nameSatellites, type Orbit, parseOrbits } from "../../../lib/trails/mod.ts";
import { contentId } from "../../http/secrets.ts";

const HOUR_MS = 3_600_000;
/** CelesTrak asks for three or four requests a day, and renews its data every two hours. */
const FRESH_MS = 8 * HOUR_MS;
const RETRY_MS = 2 * HOUR_MS;
const TIMEOUT_MS = 60_000;
/** Every object in orbit comes to about 35 MB, in the wordiest form. */
const MAX_BYTES = 100e6;

type Loaded = ReturnType<typeof parseOrbits>;

/** For each source: what it last gave, and the change time of the file that this came from. */
const known = new Map<string, { changedMs: number; loaded: Loaded }>();
/** For a host without a disk. */
const askedMs = new Map<string, number>();

const isAddress = (source: string): boolean => /^https?:\/\//i.test(source);

const changedMsOf = (path: string): Promise<number> => stat(path).then(({ mtimeMs }) => mtimeMs, () => -Infinity);

async function fromFile(source: string, path: string): Promise<Loaded> {
  const changedMs = await changedMsOf(path);
  if (changedMs === -Infinity) throw new Error("there is no such file");
  if (known.get(source)?.changedMs !== changedMs) {
    known.set(source, { changedMs, loaded: parseOrbits(await readFile(path)) });
  }
  return known.get(source)!.loaded;
}

async function download(address: string): Promise<Uint8Array> {
  const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error("the server could not be reached");
  });
  if (!response.ok) {
    await response.body?.cancel();
    throw new Error(`the server answered with status ${response.status}`);
  }
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    if ((bytes += chunk.length) > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1e6} MB`);
    chunks.push(chunk);
  }
  return new Blob(chunks).bytes();
}

async function keep(path: string, content: Uint8Array): Promise<void> {
  const partial = `${path}.${crypto.randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, content);
  await rename(partial, path);
}

async function fromAddress(address: string, cacheFolder: string, nowMs: number): Promise<Loaded> {
  const path = join(cacheFolder, `orbits-${await contentId(address)}.json`), askedPath = `${path}.asked`;
  const keptMs = Math.max(await changedMsOf(path), known.get(address)?.changedMs ?? -Infinity);
  const lastAskedMs = Math.max(await changedMsOf(askedPath), askedMs.get(address) ?? -Infinity);
  let failure = new Error("the last request failed, and the next is made two hours after it");
  if (nowMs - keptMs > FRESH_MS && nowMs - lastAskedMs > RETRY_MS) {
    askedMs.set(address, nowMs);
    await keep(askedPath, new Uint8Array()).catch(() => {});
    try {
      const bytes = await download(address);
      known.set(address, { changedMs: nowMs, loaded: parseOrbits(bytes) });
      await keep(path, bytes).catch(() => {});
    } catch (error) {
      failure = error as Error;
    }
  }
  return fromFile(address, path).catch(() => known.get(address)?.loaded ?? Promise.reject(failure));
}

function usualCacheFolder(): string {
  const { CACHE_DIRECTORY, XDG_CACHE_HOME } = process.env;
  return CACHE_DIRECTORY || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "skygauge");
}

/** While an address fails, its last download serves. Rejects with the cause, which does not quote the source. */
export function loadOrbits(source: string, { cacheFolder = "", nowMs = Date.now() } = {}): Promise<Loaded> {
  return isAddress(source) ? fromAddress(source, cacheFolder || usualCacheFolder(), nowMs) : fromFile(source, source);
}

/** Changes the result. Without usable orbits it gets a warning, and keeps its trails as they are. */
export async function nameSatellitesFrom(source: string, result: FrameResult): Promise<void> {
  if (!result.trails?.length || !result.time) return;
  const warn = (why: string) =>
    void result.warnings.push({ code: "orbits", message: `No satellite is named: ${why}.` });
  let orbits: Orbit[];
  try {
    orbits = currentOrbits((await loadOrbits(source)).orbits, Date.parse(result.time));
  } catch (error) {
    // A system's message would publish the path, and a parser's, in brackets, some of the file.
    return warn(
      `the orbits cannot be read (${
        (error as { code?: string }).code ?? (error as Error).message.replace(/ \(.*\)/s, "")
      })`,
    );
  }
  if (orbits.length === 0) return warn(`no orbit is from within ${MAX_ORBIT_AGE_DAYS} days of the frame`);
  if (!result.exposureS || !result.astrometry.model?.horizonKnown) {
    return warn("that takes the exposure, and a trusted time and site");
  }
  result.trails = await nameSatellites(result, orbits);
}
