/** The files that `measure` writes. What another frame or call left under the same name moves to `earlier/`. */
import { basename, dirname, join, relative, sep } from "node:path";
import { z } from "zod";
import type { Frame } from "../../lib/image/capture.ts";
import type { Measurement } from "../../lib/measure/mod.ts";
import type { Camera } from "../../lib/schema/camera.ts";
import { surveyFiles } from "../survey/frame-files.ts";
import { formatStarTable } from "./star-table.ts";
import { readJsonFile, writeAtomically } from "../files.ts";

export interface OutputPlan {
  /** The outputs are this path with ".result.json" and so on appended. */
  stem: string;
  pictures: boolean;
}

/** Which file a set of outputs came from. It is kept apart so that a published result holds no private path. */
const sourceNoteSchema = z.object({ formatVersion: z.literal(1), source: z.string(), suffixes: z.array(z.string()) });
const EARLIER_FOLDER = "earlier";
const SOURCES_FOLDER = ".sources";

export function resultPath(stem: string): string {
  return `${stem}.result.json`;
}

function commonFolder(paths: string[]): string {
  let folder = dirname(paths[0]);
  while (dirname(folder) !== folder && paths.some((path) => !path.startsWith(folder + sep))) folder = dirname(folder);
  return folder;
}

/** A file's own name; files that share one keep the folders that tell them apart. Some disks ignore case. */
export function outputStems(paths: string[], outFolder: string): Map<string, string> {
  const stems = new Map<string, string>();
  for (const namesakes of Map.groupBy(paths, (path) => basename(path).toLowerCase()).values()) {
    const common = commonFolder(namesakes);
    const taken = new Set<string>();
    for (const path of namesakes) {
      const name = relative(common, path).replace(/^([a-z]):/i, "$1");
      const unique = taken.has(name.toLowerCase()) ? join(`${taken.size + 1}`, name) : name;
      taken.add(unique.toLowerCase());
      stems.set(path, join(outFolder, unique));
    }
  }
  return stems;
}

async function shortHash(content: Uint8Array<ArrayBuffer>): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", content), 0, 5);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function ignoreMissing(error: unknown): null {
  if (error instanceof Deno.errors.NotFound) return null;
  throw error;
}

/** Sets aside the outputs of another file of the same name, and removes this file's pictures that no longer apply. */
async function clearEarlierOutputs(stem: string, notePath: string, source: string, suffixes: string[]): Promise<void> {
  const note = await readJsonFile(notePath, sourceNoteSchema, "a note").catch(() => null);
  if (!note) return;
  const aside = join(dirname(stem), EARLIER_FOLDER, await shortHash(new TextEncoder().encode(note.source)));
  for (const suffix of note.suffixes.filter((suffix) => /^[\w.-]+$/.test(suffix))) {
    if (note.source !== source) {
      await Deno.mkdir(aside, { recursive: true });
      await Deno.rename(`${stem}.${suffix}`, join(aside, `${basename(stem)}.${suffix}`)).catch(ignoreMissing);
    } else if (!suffixes.includes(suffix)) await Deno.remove(`${stem}.${suffix}`).catch(ignoreMissing);
  }
}

async function pictureFiles(frame: Frame, measurement: Measurement): Promise<[string, Uint8Array][]> {
  const { drawPictures } = await import("../../lib/draw/pictures.ts");
  return drawPictures(frame, measurement).map(({ suffix, png }) => [`${suffix}.png`, png]);
}

/** The result comes last, so that a script which waits for it finds the other files in place. */
export async function writeOutputs(
  { stem, pictures }: OutputPlan,
  source: string,
  frame: Frame,
  measurement: Measurement,
): Promise<void> {
  const files: [suffix: string, content: Uint8Array | string][] = [
    ...pictures ? await pictureFiles(frame, measurement) : [],
    ...surveyFiles(frame.raster, measurement, pictures),
    ["stars.csv", formatStarTable(measurement)],
    ["result.json", `${JSON.stringify(measurement.result, null, 2)}\n`],
  ];
  const suffixes = files.map(([suffix]) => suffix);
  const notePath = join(dirname(stem), SOURCES_FOLDER, `${basename(stem)}.json`);
  await clearEarlierOutputs(stem, notePath, source, suffixes);
  await writeAtomically(notePath, JSON.stringify({ formatVersion: 1, source, suffixes }));
  for (const [suffix, content] of files) await writeAtomically(`${stem}.${suffix}`, content);
}

/**
 * Gives where the file that was there has been kept, if anywhere. It is not kept when `path` is `refinedFrom`, the
 * file that this camera was read from before it learnt more.
 */
export async function writeCamera(path: string, camera: Camera, refinedFrom?: string): Promise<string | null> {
  const text = `${JSON.stringify(camera)}\n`;
  const earlier = path === refinedFrom ? null : await Deno.readFile(path).catch(ignoreMissing);
  let keptAt = null;
  if (earlier && new TextDecoder().decode(earlier) !== text) {
    keptAt = join(dirname(path), EARLIER_FOLDER, `camera.${await shortHash(earlier)}.json`);
    await writeAtomically(keptAt, earlier);
  }
  await writeAtomically(path, text);
  return keptAt;
}
