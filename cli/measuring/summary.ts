/** Results as the terminal shows them: every value with its error, and for a missing one the reason. */
import { clamp } from "../../lib/math/statistics.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import type { Trail } from "../../lib/schema/trail.ts";
import { trailInWords } from "../../lib/survey/trails/words.ts";
import { alignColumns, printable } from "../terminal.ts";

export interface NamedResult {
  shown: string;
  result: FrameResult;
}

interface Quantity {
  label: string;
  unit: string;
  read(result: FrameResult): [value: number | null, error: number | null, reason: string | null];
}

const MOST_LISTED_TRAILS = 10;
const ORIGINS = { flag: "given", header: "from the header", exif: "from EXIF", name: "from the file name" };
const SOLVERS = { embedded: "solved blind", camera: "known camera", "astrometry.net": "solved by astrometry.net" };

function percent(share: number | null): number | null {
  return share === null ? null : 100 * share;
}

const QUANTITIES: Quantity[] = [
  {
    label: "Extinction",
    unit: "mag/airmass",
    read: ({ photometry: { extinction, extinctionError, reason } }) => [extinction, extinctionError, reason],
  },
  {
    label: "Zero point",
    unit: "mag",
    read: ({ photometry: { zeroPoint, zeroPointError, reason } }) => [zeroPoint, zeroPointError, reason],
  },
  {
    label: "Zenith sky",
    unit: "mag/arcsec²",
    read: ({ sky }) => [sky.zenithBrightness, sky.zenithBrightnessError, sky.reason],
  },
  {
    label: "Cloud",
    unit: "%",
    read: ({ clouds }) => [percent(clouds.fraction), percent(clouds.fractionError), clouds.reason],
  },
];

/** To the second digit of the error; a share of the sky, to whole percent. */
function withError(value: number, error: number | null, unit: string): string {
  const decimals = unit === "%" ? 0 : error ? clamp(1 - Math.floor(Math.log10(error)), 1, 3) : 2;
  const shownError = error && Math.max(error, 10 ** -decimals).toFixed(decimals);
  return value.toFixed(decimals) + (shownError ? ` ± ${shownError}` : "");
}

function formatTime(time: string): string {
  return time.slice(0, 19).replace("T", " ");
}

function circumstances({ time, site, exposureS, origins, sun, moon }: FrameResult): string[][] {
  const place = site && `${Math.abs(site.latitudeDeg).toFixed(3)}° ${site.latitudeDeg < 0 ? "S" : "N"}, ` +
      `${Math.abs(site.longitudeDeg).toFixed(3)}° ${site.longitudeDeg < 0 ? "W" : "E"}` +
      (site.elevationM === null ? "" : `, ${Math.round(site.elevationM)} m`);
  const bodies = sun && moon && `${sun.altitudeDeg.toFixed(0)}°, ${moon.altitudeDeg.toFixed(0)}° altitude; ` +
      `Moon ${(100 * moon.illuminatedFraction).toFixed(0)} % lit`;
  return [
    ["Time", time ? `${formatTime(time)} UTC, mid-exposure (${origins.timeDetail})` : "unknown: give --time or --tz"],
    ["Site", place ? `${place} (${ORIGINS[origins.site ?? "flag"]})` : "unknown: give --lat and --lon"],
    [
      "Exposure",
      exposureS
        ? `${+exposureS.toPrecision(4)} s (${ORIGINS[origins.exposure ?? "flag"]})`
        : "unknown: give --exposure",
    ],
    ...bodies ? [["Sun, Moon", bodies]] : [],
  ];
}

function describeTrail(trail: Trail): string {
  const [from, to] = [trail.path[0], trail.path.at(-1)!].map(({ x, y }) => `(${Math.round(x)}, ${Math.round(y)})`);
  return `${trailInWords(trail)}: ${Math.round(trail.lengthDeg)}° from ${from} to ${to}`;
}

function describeOne({ shown, result }: NamedResult): string {
  const { frame, astrometry: { stars, rmsPx, solver } } = result;
  const reasons = new Set([result.reason]);
  const values = QUANTITIES.map(({ label, unit, read }) => {
    const [value, error, reason] = read(result);
    if (value !== null) return [label, `${withError(value, error, unit)} ${unit}`];
    const repeated = reasons.has(reason);
    reasons.add(reason);
    return [label, repeated ? "none, for the reason above" : `none: ${reason}`];
  });
  const geometry = result.status === "solved"
    ? `${stars} identified, ${rmsPx?.toFixed(2)} px per axis (${SOLVERS[solver ?? "embedded"]})`
    : `unsolved: ${result.reason}`;
  const kind = `${frame.widthPx} × ${frame.heightPx} ${frame.format.toUpperCase()}${
    result.simulated ? ", simulated" : ""
  }`;
  const trails = (result.trails ?? []).map((trail) => ["Trail", printable(describeTrail(trail))]);
  const table = alignColumns([["Stars", geometry], ...values, ...trails, ...circumstances(result)]);
  return `${printable(shown)} (${kind})\n${table.replace(/^/gm, "  ")}`;
}

function describeMany(results: NamedResult[]): string {
  const reasons: string[] = [];
  const noteFor = (reason: string | null): string => {
    if (reason && !reasons.includes(reason)) reasons.push(reason);
    return reason ? `[${reasons.indexOf(reason) + 1}]` : "";
  };
  const rows = results.map(({ shown, result }) => [
    shown + (result.simulated ? " (simulated)" : ""),
    result.time ? formatTime(result.time) : "unknown",
    result.status === "solved" ? `${result.astrometry.stars}` : `unsolved ${noteFor(result.reason)}`,
    ...QUANTITIES.map(({ unit, read }) => {
      const [value, error, reason] = read(result);
      return value === null ? `none ${noteFor(reason)}` : withError(value, error, unit);
    }),
  ]);
  const table = alignColumns([
    ["Frame", "Time", "Stars", ...QUANTITIES.map(({ label }) => label)],
    ["", "UTC", "", ...QUANTITIES.map(({ unit }) => unit)],
    ...rows,
  ]);
  const trails = results.flatMap(({ shown, result }) =>
    result.trails?.map((trail) => `${shown}: ${describeTrail(trail)}`) ?? []
  );
  const listed = trails.length > MOST_LISTED_TRAILS
    ? [`${trails.length} trails; "skygauge survey" lists them`]
    : trails;
  return [table, ...reasons.map((reason, i) => `[${i + 1}] ${printable(reason)}`), ...listed.map(printable)].join("\n");
}

export function describeResults(results: NamedResult[]): string {
  return results.length === 1 ? describeOne(results[0]) : describeMany(results);
}

/** A line for each warning. One that many frames share, apart from its numbers, is said once. */
export function describeWarnings(results: NamedResult[]): string[] {
  const all = results.flatMap(({ shown, result }) => result.warnings.map((warning) => ({ shown, ...warning })));
  return [...Map.groupBy(all, ({ code, message }) => code + message.replace(/[\d.]/g, "")).values()].map((alike) => {
    const [{ shown, code, message }] = alike;
    return printable(
      `${shown}${alike.length > 1 ? ` and ${alike.length - 1} more` : ""}: warning (${code}): ${message}`,
    );
  });
}
