import { basename } from "node:path";
import type { CaptureFields } from "../../functions/api/ingest.ts";
import { findFrame } from "../../functions/records/frames.ts";
import { acceptFrame } from "../../functions/records/intake/accept-frame.ts";
import { oneLine } from "../../functions/http/log.ts";
import { requireStation } from "../../functions/records/stations.ts";
import { isDiskFull } from "../../functions/http/errors.ts";
import { captureHints, captureOptions } from "../capture-flags.ts";
import { type Command, UsageError } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit } from "../files.ts";
import { findFrames } from "../find-frames.ts";
import { adviceOnFlags, describeUsable } from "../service/import-report.ts";
import { measureQueued, waitOptions } from "../service/measure-queued.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { plural, printable, Progress } from "../terminal.ts";

export const command: Command = {
  summary: "Load an archive of frames into a station, and measure them",
  usage: "skygauge import STATION FRAME_OR_FOLDER... --data DIR",
  example: "skygauge import alps ~/allsky/images --exposure 30 --data data",
  options: {
    ...storeOptions,
    station: { value: "ID", help: "The station, in place of the first argument" },
    tz: { value: "ZONE", help: "Zone of any time that states none (default: the station's)" },
    exposure: captureOptions.exposure,
    iso: captureOptions.iso,
    gain: captureOptions.gain,
    restore: { help: "Also take frames that were removed, and originals that were thinned out" },
    ...waitOptions,
  },
  run(args) {
    const [id, ...paths] = [...args.all("station").slice(-1), ...args.positionals];
    if (paths.length === 0) throw new UsageError("give the station's ID, then files or folders");
    const { timeZone: tz, exposureS: exposure, iso, gain } = captureHints(args);
    return withStore(args, async (store) => {
      const station = await requireStation(store, id), { files, problems } = await findFrames(paths, args.path("data"));
      const progress = new Progress("Storing", files.length), ids = new Set<string>(), knownIds = new Set<string>();
      let added = 0, known = 0, mended = 0, removed = 0;
      for (const file of files) {
        const capture: CaptureFields = { name: oneLine(basename(file.path)), tz, exposure, iso, gain };
        try {
          const bytes = await readFileWithinLimit(file.path);
          const frame = await acceptFrame(store, station, {
            bytes,
            capture,
            imported: true,
            restore: args.has("restore"),
          });
          if (frame.isNew) added++;
          else if (frame.removed) removed++;
          else known++;
          if (frame.mended) mended++;
          if (!frame.isNew && !ids.has(frame.id)) knownIds.add(frame.id);
          ids.add(frame.id);
        } catch (error) {
          if (isDiskFull(error)) {
            throw new Error(`the disk is full after ${plural(added, "frame")}; make room and run this again`);
          }
          problems.push({ ...file, error: describeError(error) });
        }
        progress.step();
      }
      for (const { shown, error } of problems) console.error(printable(`${shown}: ${error}`));
      const measured = await measureQueued(args, store, [station.id], (frame) => ids.has(frame));
      console.log(`${id}: ${plural(added, "frame")} added, ${known} already there, ${problems.length} not read`);
      if (mended > 0) console.error(`${plural(mended, "missing or damaged original")} stored again`);
      if (removed > 0) {
        console.error(`${plural(removed, "frame")} left out, since they were removed; --restore takes them back`);
      }
      const frames = (await Array.fromAsync(ids, (id) => findFrame(store.records, station.id, id))).filter((frame) =>
        frame !== undefined
      );
      if (!args.has("no-wait") && frames.length > 0) {
        for (const line of await describeUsable(store, station, frames)) console.error(printable(line));
      }
      const earlier = frames.filter((frame) => knownIds.has(frame.id));
      const advice = await adviceOnFlags(store, station, earlier, { tz, exposure, iso, gain }, args.text("data"));
      if (advice) console.error(advice);
      return problems.length === 0 && measured ? 0 : 1;
    });
  },
};
