/** A panorama takes a second or two to stack and seldom changes, so a process keeps the last few. */
import { stackPanorama } from "../../lib/survey/panorama/stack.ts";
import type { Survey } from "../../lib/survey/survey.ts";
import { sha256 } from "../http/secrets.ts";
import type { Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";

/** Of 3 MB each. */
const KEPT = 8;

type Stacked = ReturnType<typeof stackPanorama>;

/** Changes whenever the stacked picture would. Null if it has no frame. */
export async function panoramaVersion({ records }: Store, station: Station, survey: Survey): Promise<string | null> {
  const ids = (await survey.panoramaFrames()).map(({ frame }) => frame);
  if (ids.length === 0) return null;
  const frames = await records.selectFrom("frames").select(["id", "measurements"]).where("station", "=", station.id)
    .where("id", "in", ids).orderBy("id").execute();
  return sha256(JSON.stringify([station.row.changed_ms, frames]));
}

export function panoramaCache(store: Store): (station: Station, survey: Survey) => Stacked {
  const kept = new Map<string, { version: string | null; stacked: Stacked }>();
  return async (station, survey) => {
    const version = await panoramaVersion(store, station, survey), known = kept.get(station.id);
    if (known?.version === version) return known.stacked;
    const stacked = stackPanorama(survey);
    kept.delete(station.id);
    if (kept.set(station.id, { version, stacked }).size > KEPT) kept.delete(kept.keys().next().value!);
    stacked.catch(() => kept.delete(station.id));
    return stacked;
  };
}
