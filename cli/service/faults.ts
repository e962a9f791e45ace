/** What `verify` and `backup` say of files that are not whole. */
import type { FaultyFile } from "../../functions/admin/verify.ts";
import { printable } from "../terminal.ts";

const MENDED_BY: Record<FaultyFile["kind"], (station: string) => string> = {
  original: (station) =>
    `An original is mended by sending its frame again, as with "skygauge import ${station} FOLDER".`,
  result: (station) => `Results and previews are made again by "skygauge reprocess ${station}".`,
  preview: (station) => MENDED_BY.result(station),
  camera: (station) => `A camera is learnt again by "skygauge reprocess ${station} --relearn".`,
  starTrails: () => "A night's picture that is written off is made again by the service.",
  timelapse: (station) => MENDED_BY.starTrails(station),
};

export function describeFault({ key, fault, kind, id, name }: FaultyFile): string {
  if (kind === "starTrails" || kind === "timelapse") return `${key}: ${fault} (a picture of the night ${id})`;
  return printable(`${key}: ${fault} (${name ? `the ${kind} of ${name}` : `a ${kind}`})`);
}

export function adviceOnFaults(faults: FaultyFile[]): string {
  const lines = new Set(faults.map(({ kind, station }) => MENDED_BY[kind](station)));
  return [
    ...lines,
    'Any file can be copied back from a backup. "skygauge verify --write-off" gives up what cannot be had again.',
  ].join("\n");
}
