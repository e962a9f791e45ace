/** Walks a watched folder by polling, which also works on network shares, without listing old nights every time. */
import { join } from "node:path";
import { entryKinds, mayNotBeUtf8, NOT_UTF_8 } from "../../lib/image/frame-names.ts";
import { messageOf } from "../journal.ts";
import { unlessMissing } from "../spool/files.ts";
import type { Sighting } from "./ledger.ts";

/** Rewriting a file does not touch its folder. Programs that do so keep few files, and such folders are always read. */
const FEW_FRAMES = 8;
/** Some file systems date a folder to two seconds, so one is at rest only when several walks agree. */
const WALKS_TO_REST = 3;

interface Known {
  changedMs: number | undefined;
  walksUnchanged: number;
  subfolders: string[];
  frameCount: number;
}

export interface Listing {
  folder: string;
  frames: Sighting[];
}

/** Hears of whatever a walk leaves out, at each listing of its folder. */
interface Listener {
  unreadable(path: string, cause: string): void;
  passedOver(path: string, kind: "work" | "unread"): void;
}

export class Tree {
  #known = new Map<string, Known>();

  /** `skip` is left out, with all that is in it. */
  constructor(private readonly root: string, private readonly skip: string, private readonly listener: Listener) {}

  /** Every folder of the last whole walk. */
  folders(): string[] {
    return [...this.#known.keys()];
  }

  /** Lists the folders that may have changed, and those that `wanted` names, the latest dates first. */
  *walk(wanted: (folder: string) => boolean): Generator<Listing> {
    if (!unlessMissing(() => Deno.statSync(this.root))?.isDirectory) throw new Error(`there is no folder ${this.root}`);
    const visited = new Map<string, Known>();
    const inodes = new Set<string>();
    for (const stack = [this.root]; stack.length;) {
      const folder = stack.pop()!;
      let frames: Sighting[] | undefined;
      try {
        const info = unlessMissing(() => Deno.statSync(folder));
        // A link may lead back to a folder above it.
        if (!info || (info.ino && inodes.has(`${info.dev} ${info.ino}`))) continue;
        inodes.add(`${info.dev} ${info.ino}`);
        const changedMs = info.mtime?.getTime();
        let known = this.#known.get(folder);
        const walksUnchanged = known && known.changedMs === changedMs ? known.walksUnchanged + 1 : 0;
        if (!known || walksUnchanged < WALKS_TO_REST || known.frameCount <= FEW_FRAMES || wanted(folder)) {
          const listed = this.#list(folder);
          frames = listed.frames;
          known = { changedMs, walksUnchanged, subfolders: listed.subfolders, frameCount: frames.length };
        }
        visited.set(folder, known);
        stack.push(...known.subfolders);
      } catch (error) {
        if (folder === this.root) throw error;
        this.listener.unreadable(folder, messageOf(error));
      }
      if (frames?.length) yield { folder, frames };
    }
    this.#known = visited;
  }

  #list(folder: string): { frames: Sighting[]; subfolders: string[] } {
    const frames: Sighting[] = [], subfolders: string[] = [];
    const entries = [...Deno.readDirSync(folder)];
    const kindOf = entryKinds(entries.map(({ name }) => name));
    for (const { name, isDirectory, isSymlink } of entries) {
      const path = join(folder, name);
      const stat = (): Deno.FileInfo | undefined => unlessMissing(() => Deno.statSync(path));
      const kind = kindOf(name, isSymlink ? stat()?.isDirectory ?? false : isDirectory);
      if (kind === "work" || kind === "unread") this.listener.passedOver(path, kind);
      if ((kind !== "frame" && kind !== "folder") || path === this.skip) continue;
      const info = stat();
      if (info?.isDirectory) subfolders.push(path);
      else if (info?.isFile) frames.push({ name, bytes: info.size, writtenMs: info.mtime?.getTime() ?? 0 });
      else if (mayNotBeUtf8(name)) this.listener.unreadable(path, NOT_UTF_8);
      else if (isSymlink) this.listener.unreadable(path, "it is a link that leads to no file");
    }
    return { frames, subfolders: subfolders.sort() };
  }
}
