/** Which of a station's frames a command is to work on. */
import { type ExpressionBuilder, sql } from "kysely";
import { nightSpan } from "../../lib/survey/night-date.ts";
import { nightClock } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import type { Records } from "../store/store.ts";
import type { FrameRow, Tables } from "../store/tables.ts";

/** A frame must meet every condition that is given. */
export interface Selection {
  ids?: string[];
  /** A night's date or an instant in milliseconds; both ends are included. */
  from?: string | number;
  to?: string | number;
  failedOnly?: boolean;
}

/** A frame that is in no night, such as one that failed, goes by the time that it states. */
function bound(row: ExpressionBuilder<Tables, "frames">, station: Station, end: string | number, side: ">=" | "<=") {
  if (typeof end === "number") return row("time_ms", side, end);
  const { startMs, endMs } = nightSpan(end, nightClock(station));
  const nightless = row.and([row("night", "is", null), row("time_ms", side, side === ">=" ? startMs : endMs - 1)]);
  return row.or([row("night", side, end), nightless]);
}

/** The query for the selected frames, oldest first. The caller chooses the columns. */
export function frameQuery(db: Records, station: Station, { ids, from, to, failedOnly }: Selection) {
  return db.selectFrom("frames").where("station", "=", station.id)
    .$if(ids !== undefined, (query) => query.where("id", "in", ids!))
    .$if(from !== undefined, (query) => query.where((row) => bound(row, station, from!, ">=")))
    .$if(to !== undefined, (query) => query.where((row) => bound(row, station, to!, "<=")))
    .$if(failedOnly === true, (query) => query.where("reason", "is not", null))
    .orderBy(sql`coalesce(time_ms, received_ms)`).orderBy("id");
}

export function selectFrames(db: Records, station: Station, selection: Selection): Promise<FrameRow[]> {
  return frameQuery(db, station, selection).selectAll().execute();
}

/** Finds the one frame whose ID begins with this text, or whose file has this name. */
export async function identifyFrame(db: Records, station: Station, text: string): Promise<string> {
  const isId = /^[0-9a-f]{6,32}$/.test(text);
  const found = await db.selectFrom("frames").select("id").where("station", "=", station.id)
    .where((row) => row.or([row("name", "=", text), ...isId ? [row("id", "like", `${text}%`)] : []])).limit(2)
    .execute();
  if (found.length === 1) return found[0].id;
  const cause = found.length === 0 ? `no frame "${text}"` : `several frames "${text}"; give a whole ID`;
  throw new Error(`${station.publicId} has ${cause}`);
}
