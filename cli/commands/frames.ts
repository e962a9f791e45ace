import { selectFrames } from "../../functions/admin/selection.ts";
import { correctFrames, type Correction, removeFrames } from "../../functions/admin/undo.ts";
import type { CaptureFields } from "../../functions/api/ingest.ts";
import { requireStation, type Station } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import type { FrameRow } from "../../functions/store/tables.ts";
import { describeBytes } from "../../lib/text/bytes.ts";
import { chooseAction } from "../actions.ts";
import { Arguments } from "../arguments.ts";
import { captureHints, captureOptions } from "../capture-flags.ts";
import { type Command, type Option, UsageError } from "../command.ts";
import { measureQueued, waitOptions } from "../service/measure-queued.ts";
import { rangeOf, selectionOf, selectionOptions } from "../service/selection-flags.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { alignColumns, plural, Progress } from "../terminal.ts";

const LISTED_BEFORE_REMOVAL = 20;
/** A century, in seconds. */
const LONGEST_SHIFT_S = 3.2e9;

const FIELDS = ["exposure", "gain", "iso", "aperture", "time", "tz"] as const;
const correctionOptions: Record<string, Option> = {
  exposure: { value: "S|none", help: "set: the exposure in seconds; none leaves a value to the file again" },
  gain: { value: "N|none", help: "set: the gain, in the camera's own unit" },
  iso: { value: "N|none", help: "set: the ISO setting" },
  aperture: { value: "N|none", help: "set: the f-number" },
  time: { value: "ISO|none", help: "set: the start of one frame's exposure" },
  tz: { value: "ZONE|none", help: "set: the zone of any time that states none" },
  shift: { value: "S", help: "set: add so many seconds to each frame's time, as -3600 for a clock an hour fast" },
};

interface Chosen {
  store: Store;
  station: Station;
  frames: FrameRow[];
}

function stateOf({ state, measured_as, solved }: FrameRow): string {
  return measured_as ? "twin" : state !== "done" ? state : solved ? "solved" : "unsolved";
}

function table(frames: FrameRow[]): string {
  return alignColumns([
    ["ID", "Time (UTC)", "Night", "State", "Original", "Name"],
    ...frames.map((frame) => [
      frame.id,
      frame.time_ms === null ? "-" : new Date(frame.time_ms).toISOString().slice(0, 19),
      frame.night ?? "-",
      stateOf(frame),
      frame.has_original ? describeBytes(frame.bytes) : "thinned",
      frame.name + (frame.reason ? `: ${frame.reason}` : ""),
    ]),
  ]);
}

function list(args: Arguments, { frames }: Chosen): number {
  const entries = frames.map((frame) => ({
    id: frame.id,
    name: frame.name,
    time: frame.time_ms === null ? null : new Date(frame.time_ms).toISOString(),
    night: frame.night,
    state: stateOf(frame),
    reason: frame.reason,
    measuredAs: frame.measured_as,
    hasOriginal: frame.has_original === 1,
    capture: JSON.parse(frame.capture) as CaptureFields,
  }));
  console.log(args.has("json") ? JSON.stringify(entries, null, 2) : table(frames));
  return 0;
}

async function tellWhatWouldGo({ store, station, frames }: Chosen): Promise<void> {
  const ids = new Set(frames.map(({ id }) => id));
  const nights = new Set(frames.flatMap(({ night }) => night ?? []));
  const twins = await store.records.selectFrom("frames").select(["id", "measured_as"]).where("station", "=", station.id)
    .where("measured_as", "is not", null).execute();
  const heirs = twins.filter((twin) => ids.has(twin.measured_as!) && !ids.has(twin.id));
  console.log(table(frames.slice(0, LISTED_BEFORE_REMOVAL)));
  if (frames.length > LISTED_BEFORE_REMOVAL) console.log(`… and ${frames.length - LISTED_BEFORE_REMOVAL} more`);
  console.log(
    `This would remove ${plural(frames.length, "frame")} of ${
      plural(nights.size, "night")
    }, with all that was made from them.`,
  );
  if (frames.some(({ solved }) => solved)) {
    console.log("A camera that was learnt from them would be learnt again without them.");
  }
  if (heirs.length > 0) {
    console.log(
      `${plural(heirs.length, "other file")} of the same exposures would count in their place, such as ${heirs[0].id}.`,
    );
  }
  console.log("Nothing was removed. Add --yes to remove them.");
}

async function remove(args: Arguments, chosen: Chosen): Promise<number> {
  const { store, station, frames } = chosen;
  if (!args.has("yes")) return tellWhatWouldGo(chosen).then(() => 0);
  const progress = new Progress("Removing", frames.length);
  await removeFrames(store, frames, () => progress.step());
  await measureQueued(args, store, [station.id], () => false);
  console.log(`${station.publicId}: ${plural(frames.length, "frame")} removed`);
  return 0;
}

function correctionOf(args: Arguments): Correction {
  const named = FIELDS.filter((name) => args.has(name));
  if (named.length === 0 && !args.has("shift")) {
    throw new UsageError(`give what to change: --${Object.keys(correctionOptions).join(", --")}`);
  }
  const given = named.filter((name) => args.text(name) !== "none").map((name) => `--${name}=${args.text(name)}`);
  const values = new Arguments(given, { ...captureOptions, ...correctionOptions });
  const { exposureS: exposure, gain, iso, time, timeZone: tz } = captureHints(values);
  const all: CaptureFields = { exposure, gain, iso, time, tz, aperture: values.number("aperture", { min: 0.1 }) };
  if (time && args.has("shift")) throw new UsageError("give --time or --shift, not both");
  const shiftS = args.number("shift", { min: -LONGEST_SHIFT_S, max: LONGEST_SHIFT_S });
  return { fields: Object.fromEntries(named.map((name) => [name, all[name]])), shiftS };
}

async function set(args: Arguments, { store, station, frames }: Chosen): Promise<number> {
  const correction = correctionOf(args);
  if (correction.fields.time && new Set(frames.map((frame) => frame.time_ms ?? frame.id)).size > 1) {
    throw new UsageError(
      `--time would give ${frames.length} frames one time; choose one, or move them all with --shift`,
    );
  }
  const progress = new Progress("Reading", frames.length);
  const { corrected, unchanged, unreadable, timeless } = await correctFrames(
    store,
    station,
    frames,
    correction,
    () => progress.step(),
  );
  if (timeless > 0) {
    console.error(`${plural(timeless, "frame")} without a time cannot be shifted; give each its --time.`);
  }
  if (unreadable > 0) {
    console.error(
      `${
        plural(unreadable, "frame")
      } cannot be corrected without an original. If you have the files, bring them back ` +
        `with "skygauge import ${station.publicId} FOLDER --restore", and run this again.`,
    );
  }
  const ids = new Set(frames.map(({ id }) => id));
  const measured = await measureQueued(args, store, [station.id], (id) => ids.has(id));
  console.log(`${station.publicId}: ${plural(corrected, "frame")} corrected, ${unchanged} already so`);
  return measured && unreadable + timeless === 0 ? 0 : 1;
}

const CHANGING = ["all", "yes", ...Object.keys(waitOptions)];
const ACTIONS = {
  list: { run: list, flags: ["json"] },
  remove: { run: remove, flags: CHANGING },
  set: { run: set, flags: [...CHANGING, ...Object.keys(correctionOptions)] },
};

export const command: Command = {
  summary: "List a station's frames, remove some, or correct their exposure, gain or time",
  usage: [
    "skygauge frames list ID --data DIR [--night DATE | --from DATE --to DATE] [--failed] [--json]",
    "skygauge frames remove ID --data DIR (--frame FRAME_ID | --night DATE | --from DATE --to DATE) [--yes]",
    "skygauge frames set ID --data DIR (--frame FRAME_ID | --night DATE | --from DATE --to DATE) corrections",
  ].join("\n"),
  example: "skygauge frames set home --night 2025-01-28 --exposure 15 --data data",
  options: {
    ...storeOptions,
    ...selectionOptions,
    all: { help: "Every frame of the station" },
    json: { help: "list: as JSON, with what came with each frame" },
    yes: { help: "remove: do it; without this, only say what would go" },
    ...correctionOptions,
    ...waitOptions,
  },
  actions: ACTIONS,
  run(args) {
    const { action, words: [id, stray] } = chooseAction(args, "frames", ACTIONS);
    if (id === undefined) throw new UsageError("give the station's ID");
    if (stray !== undefined) throw new UsageError(`unexpected argument "${stray}"; a frame is chosen with --frame`);
    const changes = action !== ACTIONS.list;
    if (changes && ![...Object.keys(selectionOptions), "all"].some((name) => args.has(name))) {
      throw new UsageError("say which frames: --frame, --night, --from and --to, --failed, or --all");
    }
    rangeOf(args);
    if (action === ACTIONS.set) correctionOf(args);
    return withStore(args, async (store) => {
      const station = await requireStation(store, id);
      const frames = await selectFrames(store.records, station, await selectionOf(args, store, station));
      if (changes && frames.length === 0) {
        throw new Error(`${id} has no such frames; "skygauge frames list ${id}" shows them all`);
      }
      return action.run(args, { store, station, frames });
    });
  },
};
