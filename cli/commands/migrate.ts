import { moveFolder } from "../../functions/admin/move.ts";
import { openMovingFolder } from "../../functions/store/moving-folder.ts";
import { openSharedStore } from "../../functions/store/shared-store.ts";
import { type Command, UsageError } from "../command.ts";
import { folderChoice, sharedChoice } from "../service/store-flags.ts";
import { plural, Progress } from "../terminal.ts";

export const command: Command = {
  summary: "Move a data folder to PostgreSQL and S3; if it is interrupted, run it again",
  usage: "skygauge migrate --data DIR",
  example: "skygauge migrate --data data",
  options: {
    data: { value: "DIR", help: "The folder to move to DATABASE_URL and SKYGAUGE_S3_URL (or SKYGAUGE_DATA)" },
  },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const dataDir = folderChoice(args), shared = sharedChoice();
    if (!dataDir) throw new UsageError("--data is required");
    if (!shared) throw new UsageError("set DATABASE_URL and SKYGAUGE_S3_URL to where the data should go");
    const folder = await openMovingFolder(dataDir);
    try {
      const target = await openSharedStore(shared);
      const moved = await moveFolder(folder, target, (stage, total) => new Progress(stage, total)).finally(
        target.close,
      );
      if ("laterFrames" in moved) {
        const added = moved.laterFrames > 0 ? ` Added ${plural(moved.laterFrames, "frame")} that came since.` : "";
        return console.log(`Already moved.${added} The database has every station and frame of this folder.`);
      }
      console.log(
        `Moved ${plural(moved.stations, "station")}: ${plural(moved.records, "record")}, ${
          plural(moved.jobs, "job")
        } ` +
          `and ${plural(moved.blobs, "file")}${moved.blobsFound > 0 ? ` (${moved.blobsFound} already there)` : ""}.\n` +
          "The folder keeps its copy. From now on, leave out --data and SKYGAUGE_DATA.",
      );
    } finally {
      folder.close();
    }
  },
};
