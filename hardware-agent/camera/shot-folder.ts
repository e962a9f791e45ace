/** The folder under the spool's `work/` that one shot is taken into, and how its files get into the queue. */
import { extname, join } from "node:path";
import { FrameError, openFrame } from "../../lib/image/inspect.ts";
import type { Label } from "../spool/entry.ts";
import { bytesUnder, namesIn, readJson, withBytes, writeDurably } from "../spool/files.ts";
import type { Spool } from "../spool/spool.ts";

/** Written before the shutter opens and again after it, so that a crash or a full card loses no whole frame. */
export interface ShotNote {
  /** Its name lacks the suffix. */
  label: Label;
  takenMs: number;
  daylight: boolean;
}

const NOTE_FILE = "shot.json";
/** A shutter setting's name is within this of its true time, which the file then gives. */
const NOMINAL_SHARE = 0.2;

export function newShotFolder(spool: Spool): string {
  const folder = spool.path("work", crypto.randomUUID().slice(0, 8));
  Deno.mkdirSync(folder, { recursive: true });
  return folder;
}

export function writeNote(folder: string, note: ShotNote): Promise<void> {
  return writeDurably(join(folder, NOTE_FILE), JSON.stringify(note));
}

export interface ShotFile {
  path: string;
  /** As the file states it, with a dial's name made a true time. */
  exposureS?: number;
}

/** The camera's files that can be read, largest first, and what is wrong with the others. */
export async function inspectShot(folder: string): Promise<{ files: ShotFile[]; flaws: string[] }> {
  const files: ShotFile[] = [];
  const flaws: string[] = [];
  for (const name of namesIn(folder).filter((name) => name.startsWith("frame."))) {
    const path = join(folder, name);
    try {
      files.push({ path, exposureS: (await withBytes(path, openFrame)).metadata.exposureS });
    } catch (error) {
      if (!(error instanceof FrameError)) throw error;
      // The service would refuse it too, and it would fill the spool.
      flaws.push(error.code === "unsupported" ? `${error.message} (formats = jpeg)` : error.message);
    }
  }
  return { files: files.sort((a, b) => bytesUnder(b.path) - bytesUnder(a.path)), flaws };
}

export async function queueShot(
  spool: Spool,
  files: ShotFile[],
  { label, takenMs, daylight }: ShotNote,
): Promise<void> {
  const settingS = label.fields.exposure ?? NaN;
  for (const { path, exposureS = NaN } of files) {
    const exposure = Math.abs(exposureS / settingS - 1) < NOMINAL_SHARE ? exposureS : label.fields.exposure;
    const fields = { ...label.fields, exposure, name: label.fields.name + extname(path).toLowerCase() };
    await spool.add({ label: { ...label, fields }, takenMs, daylight, content: { path } });
  }
}

/** Queues the whole files of a real shot that was interrupted, and counts them. */
export async function salvageShot(spool: Spool, folder: string): Promise<number> {
  const note = readJson<ShotNote>(join(folder, NOTE_FILE));
  if (!note) return 0;
  const { files } = await inspectShot(folder);
  await queueShot(spool, files, note);
  return files.length;
}
