/** What `import` says of the frames that it was given. */
import { selectFrames } from "../../functions/admin/selection.ts";
import type { CaptureFields } from "../../functions/api/ingest.ts";
import { hideFigures } from "../../functions/records/privacy.ts";
import type { Station } from "../../functions/records/stations.ts";
import { storedResult } from "../../functions/records/survey/station-survey.ts";
import type { Store } from "../../functions/store/store.ts";
import type { FrameRow } from "../../functions/store/tables.ts";
import { plural } from "../terminal.ts";

/** The flags of `import` that `frames set` has too. */
const FLAGS = ["tz", "exposure", "iso", "gain"] as const;

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The shortest flags that choose exactly these frames. */
async function flagsToChoose({ records }: Store, station: Station, frames: FrameRow[]): Promise<string[]> {
  const times = frames.map(({ time_ms }) => time_ms ?? NaN).sort((a, b) => a - b);
  if (frames.length > 1 && times.every(Number.isFinite)) {
    const ends = { from: Math.floor(times[0]), to: Math.ceil(times.at(-1)!) };
    if ((await selectFrames(records, station, ends)).length === frames.length) {
      return ["--from", new Date(ends.from).toISOString(), "--to", new Date(ends.to).toISOString()];
    }
  }
  return frames.flatMap(({ id }) => ["--frame", id.slice(0, 12)]);
}

/** Names the command that gives stored frames the flags of this call. Null if they have them already. */
export async function adviceOnFlags(
  store: Store,
  station: Station,
  known: FrameRow[],
  given: CaptureFields,
  dataFlag: string | undefined,
): Promise<string | null> {
  const differences = (frame: FrameRow) => {
    const stored: CaptureFields = JSON.parse(frame.capture);
    // A frame that came with its time came from an agent, so a flag that is left out now was never given.
    return FLAGS.filter((name) => stored[name] !== given[name] && (given[name] !== undefined || !stored.time));
  };
  const frames = known.filter((frame) => differences(frame).length > 0);
  if (frames.length === 0) return null;
  const flags = [...new Set(frames.flatMap(differences))].flatMap((name) => [`--${name}`, `${given[name] ?? "none"}`]);
  const words = [...await flagsToChoose(store, station, frames), ...flags, ...dataFlag ? ["--data", dataFlag] : []];
  return `This changed nothing for the ${
    plural(frames.length, "frame")
  } that came earlier with other flags. To change them, run:\n` +
    `  skygauge frames set ${station.publicId} ${words.map(shellWord).join(" ")}`;
}

async function whyUnusable(store: Store, frame: FrameRow): Promise<string> {
  if (frame.measured_as) return "a better file of the same exposure counts in its place";
  if (frame.state !== "done") return frame.reason ?? "it is still waiting to be measured";
  const result = await storedResult(store, frame.station, frame.id);
  return result?.reason ?? result?.photometry.reason ?? result?.sky.reason ?? "it has no time";
}

/** How many frames gave a value, and then a line for each reason why others gave none. */
export async function describeUsable(store: Store, station: Station, frames: FrameRow[]): Promise<string[]> {
  const points = await store.records.selectFrom("points").select("frame").where("station", "=", station.id)
    .where("has_values", "=", 1).execute();
  const usable = new Set(points.map(({ frame }) => frame));
  const reasons = await Array.fromAsync(
    frames.filter(({ id }) => !usable.has(id)),
    (frame) => whyUnusable(store, frame),
  );
  const alike = [...Map.groupBy(reasons, hideFigures)].sort(([, a], [, b]) => b.length - a.length);
  return [
    `${frames.length - reasons.length} of ${
      plural(frames.length, "frame")
    } usable: they gave extinction, sky brightness or cloud`,
    ...alike.map(([pattern, same]) => `  ${same.length} not: ${new Set(same).size === 1 ? same[0] : pattern}`),
  ];
}
