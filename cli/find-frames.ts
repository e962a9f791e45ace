/** The frames that a list of files and folders stands for. */
import { join, relative } from "node:path";
import { betterCopies, entryKinds, mayNotBeUtf8, NOT_UTF_8 } from "../lib/image/frame-names.ts";
import { sniffFormat } from "../lib/image/inspect.ts";
import { callerPath } from "./command.ts";
import { fileProblem } from "./files.ts";
import { printable } from "./terminal.ts";

export interface FoundFile {
  path: string;
  /** As the caller would write it, for messages. */
  shown: string;
}

export interface FoundFrames {
  files: FoundFile[];
  /** Arguments and folders that gave no frame, with the cause. */
  problems: (FoundFile & { error: string })[];
}

const SNIFFED_BYTES = 16;
const EXAMPLES_SHOWN = 3;
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

async function holdsFrame(path: string): Promise<boolean> {
  using file = await Deno.open(path);
  const start = new Uint8Array(SNIFFED_BYTES);
  await file.read(start);
  const format = sniffFormat(start);
  const isArchive = (format === "gzip" || format === "bzip2") && /\.(\w+\.\w+|tgz|tbz2?)$/.test(path);
  return format !== null && !isArchive;
}

/** "frame.jpg.clouds.png" beside "frame.jpg.result.json" is one of our own pictures. */
function isOwnPicture(name: string, siblings: Set<string>): boolean {
  const [, frameName] = /^(.+)\.(?:[^.]+\.png|(?:preview|trail-\d+)\.jpg)$/.exec(name) ?? [];
  return frameName !== undefined && siblings.has(`${frameName}.result.json`);
}

function notePassedOver(what: string, shown: string[]): void {
  if (shown.length === 0) return;
  const more = shown.length > EXAMPLES_SHOWN ? ` and ${shown.length - EXAMPLES_SHOWN} more` : "";
  console.error(printable(`Passed over ${what}: ${shown.slice(0, EXAMPLES_SHOWN).join(", ")}${more}`));
}

/**
 * Each file once, in the order given; a folder with its subfolders, in natural order. What a folder holds of a capture
 * program's work files and lesser copies is passed over, with a note on standard error.
 */
export async function findFrames(given: string[], outFolder?: string): Promise<FoundFrames> {
  const files: FoundFile[] = [];
  const problems: FoundFrames["problems"] = [];
  const passedOver = { work: [] as string[], unread: [] as string[] };
  const seen = new Set<string>();

  async function take({ path, shown }: FoundFile): Promise<void> {
    const { isDirectory, isFile } = await Deno.stat(path);
    const real = isDirectory || isFile ? await Deno.realPath(path) : path;
    if (seen.has(real)) return;
    seen.add(real);
    if (isDirectory) await visitFolder(path, shown);
    else files.push({ path, shown });
  }

  function report(file: FoundFile, error: unknown): void {
    const isMisnamed = error instanceof Deno.errors.NotFound && mayNotBeUtf8(file.path);
    problems.push({ ...file, error: isMisnamed ? NOT_UTF_8 : fileProblem(error) });
  }

  async function visitFolder(folder: string, shownFolder: string): Promise<void> {
    const entries = await Array.fromAsync(Deno.readDir(folder));
    const names = new Set(entries.map(({ name }) => name));
    const kindOf = entryKinds([...names]);
    for (const { name, isDirectory } of entries.sort((a, b) => NATURAL_ORDER.compare(a.name, b.name))) {
      const file = { path: join(folder, name), shown: join(shownFolder, name) };
      if (file.path === outFolder || isOwnPicture(name, names)) continue;
      // A link's own entry does not say what it leads to.
      const target = await Deno.stat(file.path).catch(() => null);
      const kind = kindOf(name, target?.isDirectory ?? isDirectory);
      try {
        // A file with a frame's name is always tried, so that a damaged one is reported.
        if (kind === "folder" || (kind === "frame" && target?.isFile !== false)) await take(file);
        else if (kind === "work" || kind === "unread") passedOver[kind].push(file.shown);
        else if (kind === "other" && target?.isFile && await holdsFrame(file.path)) await take(file);
      } catch (error) {
        report(file, error);
      }
    }
  }

  const named = new Set(given.map(callerPath));
  for (const shown of given) {
    const path = callerPath(shown);
    const problemCount = problems.length;
    try {
      await take({ path, shown });
      const isEmpty = problems.length === problemCount &&
        !files.some((file) => !relative(path, file.path).startsWith(".."));
      if (isEmpty && (await Deno.stat(path)).isDirectory) throw new Error("the folder holds no frames");
    } catch (error) {
      report({ path, shown }, error);
    }
  }
  const paths = new Set(files.map(({ path }) => path.replaceAll("\\", "/")));
  const { best = [], lesser = [] } = Object.groupBy(
    files,
    ({ path }) => !named.has(path) && betterCopies(path).some((better) => paths.has(better)) ? "lesser" : "best",
  );
  notePassedOver("work files (name one to have it read)", passedOver.work);
  notePassedOver("formats that are not read", passedOver.unread);
  notePassedOver("lesser copies of other frames", lesser.map(({ shown }) => shown));
  return { files: best, problems };
}
