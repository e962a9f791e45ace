/** The flags that choose frames. */
import { z } from "zod";
import { identifyFrame, type Selection } from "../../functions/admin/selection.ts";
import type { Station } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import { timeCandidates } from "../../lib/image/time-candidates.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";

export const selectionOptions: Record<string, Option> = {
  frame: { value: "FRAME_ID", help: "A frame, by its ID, the start of its ID or its file's name; repeat for several" },
  night: { value: "DATE", help: "Only this night, by its evening's date" },
  from: { value: "DATE", help: "The first night, or a time such as 2024-06-23T22:15" },
  to: { value: "DATE", help: "The last night, or a time" },
  failed: { help: "Only frames that failed, or are held back" },
};

function parseNight(text: string): string {
  if (!z.iso.date().safeParse(text).success) throw new RangeError(`"${text}" is not a date such as 2024-06-23`);
  return text;
}

/** The flags but `--frame`. A time that states no zone is in this one. */
export function rangeOf(args: Arguments, timeZone = "UTC"): Selection {
  const parseEnd = (time: string) =>
    time.includes(":") ? timeCandidates([], { time, timeZone }, null, [])[0].middleMs : parseNight(time);
  const night = args.parsed("night", parseNight);
  if (night && (args.has("from") || args.has("to"))) throw new UsageError("--night goes without --from and --to");
  const from = night ?? args.parsed("from", parseEnd);
  const to = night ?? args.parsed("to", parseEnd);
  if (from && to && typeof from === typeof to && from > to) throw new UsageError("--from is after --to");
  return { from, to, failedOnly: args.has("failed") };
}

export async function selectionOf(args: Arguments, { records }: Store, station: Station): Promise<Selection> {
  const ids = await Array.fromAsync(args.all("frame"), (text) => identifyFrame(records, station, text));
  return { ...rangeOf(args, station.timeZone), ids: args.has("frame") ? ids : undefined };
}
