/** A station's settings as flags. */
import { METER_ERROR_MAG, tieFromReading } from "../../functions/admin/meter-tie.ts";
import { DEFAULT_SKY_LIMITS as USUAL } from "../../functions/api/sky-state.ts";
import type { Station, StationSettings } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import { timeCandidates } from "../../lib/image/time-candidates.ts";
import { parseEndpoint } from "../../lib/solve/astrometry-net/endpoint.ts";
import type { Arguments } from "../arguments.ts";
import { captureHints, siteOptions } from "../capture-flags.ts";
import { type Option, UsageError } from "../command.ts";
import { flatOption, givenFlatFrame } from "../measuring/flags.ts";
import { ownerOptions } from "./owner-flags.ts";

export const stationOptions: Record<string, Option> = {
  ...siteOptions,
  name: { value: "TEXT", help: "The name that the page shows (default: the ID)" },
  description: { value: "TEXT", help: "A line or two about the station" },
  ...ownerOptions,
  "hide-position": { help: "Tell the public the position only to whole degrees" },
  "show-position": { help: "Undo --hide-position" },
  simulated: { help: "Label all its data as simulated" },
  pedestal: { value: "COUNTS", help: "Value of a pixel that received no light, if the frames do not show it" },
  "no-pedestal": { help: "Undo --pedestal" },
  flat: { ...flatOption, value: "FILE|none" },
  origin: { value: "URL|none", help: "A signed notice may name frames at this origin; repeat for several" },
  "bucket-url": { value: "URL|none", help: "Heed events of this bucket: https://s3.example.org/BUCKET[/PREFIX]" },
  sqm: { value: "MAG|none", help: "Tie the brightness scale to this reading of a sky-quality meter at the zenith" },
  "sqm-time": { value: "ISO", help: "When the meter was read (default: now)" },
  "sqm-offset": { value: "MAG", help: "In place of --sqm: the meter's reading minus ours" },
  "sqm-error": { value: "MAG", help: `The error of that tie (default ${METER_ERROR_MAG})` },
  solver: { value: "URL|embedded|default", help: "This station's astrometry.net server; default: the service's" },
  "solver-frames": {
    value: "every|needed",
    help: "Ask that server for every frame, or only until the camera is known",
  },
  "solver-every-frame": { help: "The same as --solver-frames every" },
  "solver-when-down": { value: "wait|embedded", help: "What frames do if that server fails" },
  "stale-after": { value: "MIN", help: `The sky is unknown when its frame is older (default ${USUAL.staleAfterMin})` },
  "safe-after": {
    value: "MIN",
    help: `It is safe after so long a run of clear frames (default ${USUAL.safeAfterMin})`,
  },
  "clear-up-to": { value: "PERCENT", help: `The most cloud of a clear sky (default ${100 * USUAL.clearFraction})` },
  "cloudy-above": { value: "PERCENT", help: `With more the sky is cloudy (default ${100 * USUAL.cloudyFraction})` },
};

function parseWebUrl(text: string): URL {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new UsageError("give a URL that begins with http:// or https://, without a password or a query");
  }
  return url;
}

function parseOrigin(text: string): string {
  const { origin, pathname } = parseWebUrl(text);
  if (pathname !== "/") throw new UsageError(`--origin: an origin has no path; give ${origin}`);
  return origin;
}

function parseBucketUrl(text: string): string {
  const { href, pathname } = parseWebUrl(text);
  if (pathname === "/") throw new Error("the bucket's name must follow the host: https://s3.example.org/BUCKET");
  return href;
}

export function oneOf<const Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    if (!choices.includes(text as Choice)) throw new Error(`"${text}" is not ${choices.join(" or ")}`);
    return text as Choice;
  };
}

function withoutUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;
}

function solverOf(args: Arguments, before: StationSettings["solver"]): StationSettings["solver"] {
  const url = args.text("solver"), frames = args.parsed("solver-frames", oneOf("every", "needed"));
  return {
    ...url === "default" ? {} : before,
    ...withoutUndefined({
      solverUrl: url === "embedded" ? null : url === "default" ? undefined : args.parsed("solver", parseEndpoint),
      solverEveryFrame: args.has("solver-every-frame") || (frames && frames === "every"),
      solverWhenDown: args.parsed("solver-when-down", oneOf("wait", "embedded")),
    }),
  };
}

function skyLimitsOf(args: Arguments, before: StationSettings["skyLimits"]): StationSettings["skyLimits"] {
  const fraction = (name: string) => args.has(name) ? args.number(name, { min: 1, max: 100 })! / 100 : undefined;
  const given = withoutUndefined({
    staleAfterMin: args.number("stale-after", { min: 1, max: 180 }),
    safeAfterMin: args.number("safe-after", { min: 0, max: 180 }),
    clearFraction: fraction("clear-up-to"),
    cloudyFraction: fraction("cloudy-above"),
  });
  if (Object.keys(given).length === 0) return undefined;
  const limits = { ...before, ...given };
  if ((limits.clearFraction ?? USUAL.clearFraction) > (limits.cloudyFraction ?? USUAL.cloudyFraction)) {
    throw new UsageError("--clear-up-to must not be more than --cloudy-above");
  }
  return limits;
}

/** The settings that the flags give, over those of `before`. A meter's reading is left to `meterTieOf`. */
export function settingsChanges(args: Arguments, before?: Station): Partial<StationSettings> {
  if (args.has("hide-position") && args.has("show-position")) {
    throw new UsageError("give --hide-position or --show-position, not both");
  }
  const isNone = (name: string) => args.text(name) === "none";
  const { latitudeDeg, longitudeDeg, elevationM, timeZone, pedestal } = captureHints(args);
  const site = {
    ...before?.site,
    ...withoutUndefined({ latitudeDeg, longitudeDeg }),
    elevationM: elevationM ?? before?.site.elevationM ?? null,
  };
  return withoutUndefined({
    name: args.has("name") ? args.required("name") : undefined,
    description: args.text("description"),
    site: site as StationSettings["site"],
    timeZone,
    hidePosition: args.has("hide-position") || (args.has("show-position") ? false : undefined),
    simulated: args.has("simulated") || undefined,
    pedestal: args.has("no-pedestal") ? null : pedestal,
    origins: isNone("origin") ? [] : args.has("origin") ? args.all("origin").map(parseOrigin) : undefined,
    bucketUrl: isNone("bucket-url") ? null : args.parsed("bucket-url", parseBucketUrl),
    solver: solverOf(args, before?.solver ?? {}),
    skyLimits: skyLimitsOf(args, before?.skyLimits),
  });
}

/** The change that `--flat` asks for, if any. */
export async function flatFrameChange(args: Arguments): Promise<Pick<StationSettings, "flatFrame">> {
  return args.has("flat") ? { flatFrame: args.text("flat") === "none" ? null : await givenFlatFrame(args) } : {};
}

/** Undefined when no flag asks for a change. */
export async function meterTieOf(
  args: Arguments,
  store: Store,
  { id, timeZone }: Pick<Station, "id" | "timeZone">,
): Promise<StationSettings["meterTie"] | undefined> {
  if (args.has("sqm") && args.has("sqm-offset")) throw new UsageError("give --sqm or --sqm-offset, not both");
  if (args.has("sqm-time") && !args.has("sqm")) throw new UsageError("--sqm-time needs --sqm");
  if (args.text("sqm") === "none") return null;
  const errorMag = args.number("sqm-error", { min: 0, max: 2 }) ?? METER_ERROR_MAG;
  const offsetMag = args.number("sqm-offset", { min: -10, max: 10 });
  if (offsetMag !== undefined) return { offsetMag, errorMag };
  const brightness = args.number("sqm", { min: 5, max: 25 });
  if (brightness === undefined) {
    if (args.has("sqm-error")) throw new UsageError("--sqm-error needs --sqm or --sqm-offset");
    return undefined;
  }
  const timeMs = args.parsed("sqm-time", (time) => timeCandidates([], { time, timeZone }, null, [])[0].middleMs);
  return await tieFromReading(store, id, { brightness, errorMag, timeMs: timeMs ?? Date.now() });
}

export function describeTie({ offsetMag, errorMag }: NonNullable<StationSettings["meterTie"]>): string {
  return `Brightnesses get ${offsetMag} ± ${errorMag} mag added.`;
}

/** What a change of settings means for the frames that are stored, a line for each thing. */
export function adviceAfter(before: Station, after: Station): string[] {
  const differs = (pick: (station: Station) => unknown) => JSON.stringify(pick(before)) !== JSON.stringify(pick(after));
  const moved = differs(({ site, timeZone }) => [site.latitudeDeg, site.longitudeDeg, timeZone]);
  const measuredOtherwise = differs((
    { site, pedestal, hidePosition, meterTie, flatFrame },
  ) => [site.elevationM, pedestal, hidePosition, meterTie, flatFrame ?? null]);
  const lines: string[] = [];
  if (after.hidePosition && !before.hidePosition) {
    lines.push("The position is hidden from now on. Stored frames have no preview until they are measured again.");
  }
  if (moved) {
    lines.push(
      `The new site holds for new frames. For the stored ones, run "skygauge reprocess ${after.publicId} --relearn".`,
    );
  } else if (measuredOtherwise) {
    lines.push(`This holds for new frames. For the stored ones, run "skygauge reprocess ${after.publicId}".`);
  }
  return lines;
}
