/** The station of `skygauge run`: made at the first start, and found again at later ones. */
import { stationIdSchema } from "../../functions/api/ingest.ts";
import {
  addStation,
  changeStation,
  findStation,
  listStations,
  requireStation,
  type Station,
  type StationSettings,
} from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";
import { ownerChanges } from "../service/owner-flags.ts";
import { siteWarning } from "../service/site-check.ts";
import { adviceAfter, settingsChanges, stationOptions } from "../service/station-flags.ts";

const USUAL_ID = "home";
const SITE_FLAGS = ["lat", "lon", "tz"];

/** These are stored with the station, so they are needed only once. */
export const ownStationOptions: Record<string, Option> = Object.fromEntries(
  [
    ...SITE_FLAGS,
    "elevation",
    "name",
    "description",
    "logo",
    "link",
    "hide-position",
    "show-position",
    "pedestal",
    "simulated",
  ]
    .map((name) => [name, stationOptions[name]]),
);

/** `--solver` is the service's here, and not the station's. */
function changesOf(args: Arguments, before?: Station): Partial<StationSettings> {
  const { solver: _, ...changes } = settingsChanges(args, before);
  return changes;
}

function namedId(args: Arguments): string | undefined {
  const { data, error } = stationIdSchema.optional().safeParse(args.text("station"));
  if (error) throw new UsageError(`--station: ${error.issues[0].message}`);
  return data;
}

/** Throws a `UsageError` unless the flags could make a station. */
export function checkNewStation(args: Arguments): void {
  namedId(args);
  changesOf(args);
  const missing = SITE_FLAGS.filter((name) => !args.has(name));
  if (missing.length > 0) throw new UsageError(`the first start needs the site: give --${missing.join(", --")}`);
}

/** Finds or adds the station, and stores the settings that the flags give. */
export async function ownStation(args: Arguments, store: Store): Promise<Station> {
  const id = namedId(args) ?? USUAL_ID;
  const all = await listStations(store);
  const onlyOne = all.length === 1 && !args.has("station") && !args.has("lat") ? all[0] : null;
  const before = await findStation(store, id) ?? onlyOne;
  const owner = await ownerChanges(args);
  if (before) {
    const changes = { ...changesOf(args, before), ...owner };
    if (JSON.stringify({ ...before, ...changes }) !== JSON.stringify(before)) {
      await changeStation(store, before.id, changes);
    }
  } else {
    checkNewStation(args);
    await addStation(store, { ...changesOf(args) as StationSettings, ...owner, id });
  }
  const station = await requireStation(store, before?.id ?? id);
  const warning = siteWarning(station.site, station.timeZone);
  for (const line of [...warning ? [warning] : [], ...before ? adviceAfter(before, station) : []]) console.error(line);
  return station;
}

export function describeStation({ publicId, site, timeZone, hidePosition }: Station): string {
  return `Station ${publicId}, at ${site.latitudeDeg}, ${site.longitudeDeg}, in ${timeZone}. ` +
    (hidePosition
      ? "Its position is hidden: the public is told whole degrees."
      : "This position will be public wherever the page is; --hide-position rounds it to whole degrees.");
}
