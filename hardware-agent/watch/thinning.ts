/** Lets one frame of each camera through for each interval. */
import { extname, relative, sep } from "node:path";
import { cameraTag } from "../../lib/image/frame-names.ts";
import { timeInName } from "../../lib/image/name-time.ts";
import type { Ledger, Sighting } from "./ledger.ts";

/** Folders that are named for a date, an hour or the time of day do not tell cameras apart. */
const DATED_FOLDER = /^([\d_.-]{2,}|day|night)$/i;

/** A camera's files of one format, and the interval that a frame falls in. */
interface Slot {
  series: string;
  index: number;
}

export class Thinning {
  /** By series: an interval may run on into the next hour's folder. */
  readonly #lastTaken = new Map<string, number>();

  constructor(private readonly root: string, private readonly intervalS: number) {}

  #slotOf(folder: string, { name, writtenMs }: Sighting): Slot {
    const folders = relative(this.root, folder).split(sep).filter((part) => !DATED_FOLDER.test(part));
    // A long number in a name is a counter.
    const series = [...folders, cameraTag(name).replace(/\d{3,}/g, ""), extname(name)].join("/");
    const timeMs = timeInName(name)?.reading.wallMs ?? writtenMs;
    return { series, index: Math.floor(timeMs / 1000 / this.intervalS) };
  }

  /** Gives a function that says whether a frame of this folder is still wanted, and one to call once it is queued. */
  inFolder(folder: string, ledger: Ledger): { wants(frame: Sighting): boolean; took(frame: Sighting): void } {
    const keyOf = (frame: Sighting): string => JSON.stringify(this.#slotOf(folder, frame));
    const taken = new Set(ledger.queued().map(keyOf));
    return {
      wants: (frame) => {
        const { series, index } = this.#slotOf(folder, frame);
        return !taken.has(keyOf(frame)) && this.#lastTaken.get(series) !== index;
      },
      took: (frame) => {
        const { series, index } = this.#slotOf(folder, frame);
        taken.add(keyOf(frame));
        this.#lastTaken.set(series, index);
      },
    };
  }
}
