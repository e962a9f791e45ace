/** What the remote step needs to know from the store. It loads no solver, so the serving process stays light. */
import type { OutsideMatch } from "../../../lib/solve/mod.ts";
import type { Settings, SolverSettings } from "../../api/settings.ts";
import type { StoredResult } from "../../records/stored-result.ts";
import { resultKey } from "../../store/blob-keys.ts";
import { unpackJson } from "../../store/packed.ts";
import type { Store } from "../../store/store.ts";
import type { FrameRow } from "../../store/tables.ts";
import type { Station } from "../../records/stations.ts";

/** The reason of a frame whose tiles are at the endpoint begins so; that is how the station's other frames know. */
export const AT_THE_ENDPOINT = "waiting for astrometry.net";
/** Follows it while the endpoint fails. */
export const IN_TROUBLE = ", which ";

export interface RemoteContext extends SolverSettings {
  solverKey: string | null;
  /** From an earlier measurement of the frame, so that no frame is sent twice. */
  earlierMatches: OutsideMatch[] | null;
  /** The reason of another frame of the station that is at the endpoint. */
  ahead: string | null;
}

export async function remoteContext(
  { store, station, settings }: { store: Store; station: Station; settings: Settings },
  frame: FrameRow,
): Promise<RemoteContext> {
  const { solverUrl, solverEveryFrame, solverWhenDown, solverKey } = settings;
  const solver = { solverUrl, solverEveryFrame, solverWhenDown, ...station.solver, solverKey };
  if (!solver.solverUrl) return { ...solver, earlierMatches: null, ahead: null };
  const earlier = frame.measurements > 0 ? await store.blobs.get(resultKey(station.id, frame.id)) : null;
  const ahead = await store.records.selectFrom("frames").select("reason").where("station", "=", station.id)
    .where("lane", "is not", null).where("id", "<>", frame.id).where("reason", "like", `${AT_THE_ENDPOINT}%`)
    .limit(1).executeTakeFirst();
  const earlierMatches = (earlier && unpackJson<StoredResult>(earlier).outsideMatches) ?? null;
  return { ...solver, earlierMatches, ahead: ahead?.reason ?? null };
}
