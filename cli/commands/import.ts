import { basename } from "node:path";
import type { CaptureFields } from "../../functions/api/ingest.ts";
import { acceptFrame } from "../../functions/records/intake/accept-frame.ts";
import { oneLine } from "../../functions/http/log.ts";
import { requireStation } from "../../functions/records/stations.ts";
import { isDiskFull } from "../../functions/http/errors.ts";
import { captureHints, captureOptions } from "../capture-flags.ts";
import { type Command, UsageError } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit } from "../files.ts";
import { findFrames } from "../find-frames.ts";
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
    ...waitOptions,
  },
  run(args) {
    const [id, ...paths] = [...args.all("station").slice(-1), ...args.positionals];
    if (paths.length === 0) throw new UsageError("give the station's ID, then files or folders");
    const { timeZone: tz, exposureS: exposure, iso, gain } = captureHints(args);
    return withStore(args, async (store) => {
      const station = await requireStation(store, id), { files, problems } = await findFrames(paths, args.path("data"));
      const progress = new Progress("Storing", files.length), ids = new Set<string>();
      let added = 0, known = 0;
      for (const file of files) {
        const capture: CaptureFields = { name: oneLine(basename(file.path)), tz, exposure, iso, gain };
        try {
          const bytes = await readFileWithinLimit(file.path);
          const frame = await acceptFrame(store, station, { bytes, capture, imported: true });
          ids.add(frame.id);
          if (frame.isNew) added++;
          else known++;
        } catch (error) {
          if (isDiskFull(error)) {
            throw new Error(`the disk is full after ${plural(added, "frame")}; make room and run this again`);
          }
          problems.push({ ...file, error: describeError(error) });
        }
        progress.step();
      }
      for (const { shown, error } of problems) console.error(printable(`${shown}: ${error}`));
      const measured = await measureQueued(args, store, [id], (frame) => ids.has(frame));
      console.log(`${id}: ${plural(added, "frame")} added, ${known} already there, ${problems.length} not read`);
      return problems.length === 0 && measured ? 0 : 1;
    });
  },
};
