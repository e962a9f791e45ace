/** Writes the page and the read API as files, and on later runs only what changed. */
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { pageFiles } from "../../dashboard/files.ts";
import { pageFileBytes } from "../../dashboard/respond.ts";
import { createReadApp } from "../../functions/read/app.ts";
import { publicSections } from "../../functions/read/listing.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Arguments } from "../arguments.ts";
import { UsageError } from "../command.ts";
import { exists, isWithin } from "../files.ts";
import { folderChoice } from "../service/store-flags.ts";
import { type Files, type Manifest, readFiles, readManifest, writeIfChanged, writeManifest } from "./manifest.ts";

const PAGE_SECTION = "the page";

export interface ExportCounts {
  written: number;
  unchanged: number;
  removed: number;
}

/** The folder that this flag names for a site. */
export function siteFolder(args: Arguments, flag: string): string {
  const outDir = args.requiredPath(flag);
  const dataDir = folderChoice(args);
  if (!dataDir || !isWithin(dataDir, outDir)) return outDir;
  throw new UsageError(
    `--${flag} holds the data folder, whose secrets would be published with it; name another folder`,
  );
}

async function removeWithEmptyFolders(outDir: string, path: string): Promise<void> {
  await Deno.remove(join(outDir, path)).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  });
  for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) {
    if (!await Deno.remove(join(outDir, folder)).then(() => true, () => false)) return;
  }
}

const changedMs = (outDir: string, folder: string) =>
  statSync(join(outDir, folder), { throwIfNoEntry: false })?.mtimeMs;

/** The earlier export's folders, with those of these files and all above them as they are now. */
function folderTimes(outDir: string, earlier: Manifest["folders"], touched: Iterable<string>): Record<string, number> {
  const folders = new Set<string>();
  for (const path of touched) {
    for (let up = dirname(path); up !== "." && !folders.has(up); up = dirname(up)) folders.add(up);
  }
  const times = {
    ...earlier,
    ...Object.fromEntries([...folders].map((folder) => [folder, changedMs(outDir, folder)])),
  };
  return Object.fromEntries(Object.entries(times).filter((entry): entry is [string, number] => entry[1] !== undefined));
}

/** `onProgress` is told the counts so far after each section. */
export async function exportSite(
  store: Store,
  outDir: string,
  onProgress: (counts: ExportCounts) => void = () => {},
): Promise<ExportCounts> {
  const earlier = await readManifest(outDir);
  const untouched = earlier.folders !== undefined &&
    Object.entries(earlier.folders).every(([folder, ms]) => changedMs(outDir, folder) === ms);
  const app = createReadApp({ store, staticCopy: true });
  const sections = new Map<string, Manifest["sections"][string]>();
  const lists = new Map<string, Files | null>();
  const counts = { written: 0, unchanged: 0, removed: 0 };
  const write = async (path: string, bytes: Uint8Array) => {
    counts[await writeIfChanged(join(outDir, path), bytes) ? "written" : "unchanged"]++;
  };

  for await (const { key, version, files } of publicSections(store)) {
    const known = earlier.sections[key];
    const isCurrent = earlier.formatVersion === 2 && version !== null && known?.version === version;
    if (untouched && isCurrent) {
      sections.set(key, known);
      counts.unchanged += known.count ?? 0;
      continue;
    }
    const before = await readFiles(outDir, earlier, key);
    const after: Files = {};
    let complete = true;
    for (const { path, version: fileVersion } of await files()) {
      const same = fileVersion === null ? isCurrent : before?.[path] === fileVersion;
      if (same && await exists(join(outDir, path))) counts.unchanged++;
      else {
        const response = await app.request(`/${path}`);
        // A running service may have removed it since the listing. Without a version, the next export looks again.
        if (response.status === 404) {
          complete = false;
          continue;
        }
        if (!response.ok) throw new Error(`cannot export ${path}: ${await response.text()}`);
        await write(path, await response.bytes());
      }
      after[path] = fileVersion;
    }
    sections.set(key, { version: complete ? version : null, count: Object.keys(after).length });
    lists.set(key, after);
    onProgress(counts);
  }

  // The document comes after the assets that it names, so that a visitor never meets half a page.
  const page = Object.entries(await pageFiles()).sort(([a], [b]) =>
    Number(a === "index.html") - Number(b === "index.html")
  );
  for (const [path, file] of page) await write(path, pageFileBytes(file));
  sections.set(PAGE_SECTION, { version: null });
  lists.set(PAGE_SECTION, Object.fromEntries(page.map(([path]) => [path, null])));

  for (const key of Object.keys(earlier.sections)) if (!sections.has(key)) lists.set(key, null);
  const pathsOf = (all: Iterable<Files | null>) => new Set([...all].flatMap((files) => Object.keys(files ?? {})));
  const present = pathsOf(lists.values());
  const former = pathsOf(await Array.fromAsync(lists.keys(), (key) => readFiles(outDir, earlier, key)));
  for (const path of former.difference(present)) {
    await removeWithEmptyFolders(outDir, path);
    counts.removed++;
  }
  const folders = folderTimes(outDir, untouched ? earlier.folders : {}, former.union(present));
  await writeManifest(outDir, { formatVersion: 2, sections: Object.fromEntries(sections), folders }, lists);
  return counts;
}
