/** Writes the page and the read API as files, and on later runs only what changed. */
import { dirname, join } from "node:path";
import { z } from "zod";
import { pageFiles } from "../../dashboard/files.ts";
import { pageFileBytes } from "../../dashboard/respond.ts";
import { createReadApp } from "../../functions/read/app.ts";
import { publicSections } from "../../functions/read/listing.ts";
import type { Store } from "../../functions/store/store.ts";
import { describeError } from "../errors.ts";
import { readJsonFile, writeAtomically } from "../files.ts";

const MANIFEST_NAME = ".skygauge-export.json";
const PAGE_SECTION = "the page";

/** An export deletes only what its manifest lists, and the manifest can list nothing outside the export's own folders. */
const ownPath = z.string().regex(/^(index\.html|(v1|assets)(\/[\w-][\w.-]*)+)$/);
const versionSchema = z.string().nullable();
const sectionSchema = z.object({ version: versionSchema, files: z.record(ownPath, versionSchema) });
const manifestSchema = z.object({
  formatVersion: z.literal(1),
  sections: z.record(z.string(), sectionSchema),
});
type Section = z.infer<typeof sectionSchema>;
type Manifest = z.infer<typeof manifestSchema>;

export interface ExportCounts {
  written: number;
  unchanged: number;
  removed: number;
}

function exists(path: string): Promise<boolean> {
  return Deno.stat(path).then(() => true, () => false);
}

async function writeIfChanged(path: string, bytes: Uint8Array): Promise<boolean> {
  const present = await Deno.readFile(path).catch(() => null);
  if (present?.length === bytes.length && present.every((byte, i) => byte === bytes[i])) return false;
  await writeAtomically(path, bytes);
  return true;
}

async function removeWithEmptyFolders(outDir: string, path: string): Promise<void> {
  await Deno.remove(join(outDir, path)).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  });
  for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) {
    if (!await Deno.remove(join(outDir, folder)).then(() => true, () => false)) return;
  }
}

async function earlierManifest(outDir: string): Promise<Manifest | null> {
  const path = join(outDir, MANIFEST_NAME);
  if (await exists(path)) {
    return await readJsonFile(path, manifestSchema, "the record of an export").catch((error) => {
      throw new Error(`${describeError(error)}; delete it to export everything again`);
    });
  }
  const index = await Deno.readTextFile(join(outDir, "index.html")).catch(() => null);
  if (index === null || index.includes('<meta name="generator" content="Skygauge">')) return null;
  throw new Error(`${outDir} has an index.html that Skygauge did not write; export to a folder of its own`);
}

/** `onProgress` is told the counts so far after each section. */
export async function exportSite(
  store: Store,
  outDir: string,
  onProgress: (counts: ExportCounts) => void = () => {},
): Promise<ExportCounts> {
  const earlier = await earlierManifest(outDir), app = createReadApp({ store, staticCopy: true });
  const known = new Map(Object.entries(earlier?.sections ?? {}));
  const sections = new Map<string, Section>(), counts = { written: 0, unchanged: 0, removed: 0 };
  const write = async (path: string, bytes: Uint8Array) => {
    counts[await writeIfChanged(join(outDir, path), bytes) ? "written" : "unchanged"]++;
  };

  for await (const { key, version, files } of publicSections(store)) {
    const before = known.get(key), section: Section = { version, files: {} };
    const listed = version !== null && before?.version === version
      ? Object.entries(before.files).map(([path, version]) => ({ path, version }))
      : await files();
    for (const { path, version } of listed) {
      if (version !== null && before?.files[path] === version && await exists(join(outDir, path))) counts.unchanged++;
      else {
        const response = await app.request(`/${path}`);
        // A running service may have removed it since the listing. Without a version, the next export looks again.
        if (response.status === 404) {
          section.version = null;
          continue;
        }
        if (!response.ok) throw new Error(`cannot export ${path}: ${await response.text()}`);
        await write(path, await response.bytes());
      }
      section.files[path] = version;
    }
    sections.set(key, section);
    onProgress(counts);
  }

  // The document comes after the assets that it names, so that a visitor never meets half a page.
  const page = Object.entries(await pageFiles()).sort(([a], [b]) =>
    Number(a === "index.html") - Number(b === "index.html")
  );
  for (const [path, file] of page) await write(path, pageFileBytes(file));
  sections.set(PAGE_SECTION, { version: null, files: Object.fromEntries(page.map(([path]) => [path, null])) });

  const pathsOf = (all: Iterable<Section>) => new Set([...all].flatMap(({ files }) => Object.keys(files)));
  for (const path of pathsOf(known.values()).difference(pathsOf(sections.values()))) {
    await removeWithEmptyFolders(outDir, path);
    counts.removed++;
  }
  const manifest: Manifest = { formatVersion: 1, sections: Object.fromEntries(sections) };
  await writeIfChanged(join(outDir, MANIFEST_NAME), new TextEncoder().encode(JSON.stringify(manifest)));
  return counts;
}
