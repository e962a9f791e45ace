/**
 * What an export has written. The manifest has each section's version; a section's files are listed apart, so that an
 * export reads only the lists of what has changed.
 */
import { join } from "node:path";
import { z } from "zod";
import { contentId } from "../../functions/http/secrets.ts";
import { describeError } from "../errors.ts";
import { exists, readJsonFile, writeAtomically } from "../files.ts";

const MANIFEST_NAME = ".skygauge-export.json";
const LISTS_FOLDER = ".skygauge-export";

/** An export deletes only what its manifest lists, and the manifest can list nothing outside the export's own folders. */
const ownPath = z.string().regex(/^(index\.html|(v1|assets)(\/[\w-][\w.-]*)+)$/);
const versionSchema = z.string().nullable();
const filesSchema = z.record(ownPath, versionSchema);
/** Each file's version, by its path. */
export type Files = z.infer<typeof filesSchema>;

const manifestSchema = z.object({
  formatVersion: z.literal([1, 2]),
  /** Version 1 has the files here. */
  sections: z.record(
    z.string(),
    z.object({ version: versionSchema, count: z.int().optional(), files: filesSchema.optional() }),
  ),
  /** When each folder last changed, which shows at little cost whether someone has deleted a file. */
  folders: z.record(z.string(), z.number()).optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;

function read<T>(path: string, schema: z.ZodType<T>): Promise<T> {
  return readJsonFile(path, schema, "the record of an export").catch((error) => {
    throw new Error(`${describeError(error)}; delete it to export everything again`);
  });
}

/** Empty for a new folder. Rejects for one that holds another site. */
export async function readManifest(outDir: string): Promise<Manifest> {
  const path = join(outDir, MANIFEST_NAME);
  if (await exists(path)) return read(path, manifestSchema);
  const index = await Deno.readTextFile(join(outDir, "index.html")).catch(() => null);
  if (index === null || index.includes('<meta name="generator" content="Skygauge">')) {
    return { formatVersion: 2, sections: {} };
  }
  throw new Error(`${outDir} has an index.html that Skygauge did not write; export to a folder of its own`);
}

const listPath = async (outDir: string, key: string) => join(outDir, LISTS_FOLDER, `${await contentId(key)}.json`);

/** The files that a section had; null if that is not known. */
export async function readFiles(outDir: string, { sections }: Manifest, key: string): Promise<Files | null> {
  if (!Object.hasOwn(sections, key)) return null;
  const path = await listPath(outDir, key);
  return sections[key].files ?? (await exists(path) ? read(path, filesSchema) : null);
}

export async function writeIfChanged(path: string, bytes: Uint8Array): Promise<boolean> {
  const present = await Deno.readFile(path).catch(() => null);
  if (present?.length === bytes.length && present.every((byte, i) => byte === bytes[i])) return false;
  await writeAtomically(path, bytes);
  return true;
}

/** `lists` has the sections that changed, with null for one that has gone. */
export async function writeManifest(
  outDir: string,
  manifest: Manifest,
  lists: Map<string, Files | null>,
): Promise<void> {
  const encoded = (value: unknown) => new TextEncoder().encode(JSON.stringify(value));
  for (const [key, files] of lists) {
    const path = await listPath(outDir, key);
    await (files ? writeIfChanged(path, encoded(files)) : Deno.remove(path).catch(() => {}));
  }
  await writeIfChanged(join(outDir, MANIFEST_NAME), encoded(manifest));
}
