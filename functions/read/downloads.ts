/** Nights as CSV, and in the community's skyglow format. */
import { round } from "../../lib/math/statistics.ts";
import { toAltAz } from "../../lib/math/vector.ts";
import type { SkyMap } from "../../lib/schema/common.ts";
import { cellDirection } from "../../lib/sky/healpix.ts";
import { type FramePoint, framePointSchema, type NightSummary } from "../../lib/survey/night-schema.ts";
import { formatCsv } from "../../lib/text/csv.ts";
import { oneLine } from "../http/log.ts";
import { publicSite } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);

export function seriesCsv(series: FramePoint[]): string {
  const fields = Object.keys(framePointSchema.shape) as (keyof FramePoint)[];
  return formatCsv(fields.map(snakeCase), series.map((point) => fields.map((field) => point[field] ?? null)));
}

const NIGHT_FIELDS = [
  "night",
  "frames",
  "solvedFrames",
  "daylightFrames",
  "clearHours",
  "observedHours",
  "meterTied",
  "simulated",
] as const;
const QUANTITIES = [
  "extinction",
  "zeroPoint",
  "zenithBrightness",
  "moonlessZenithBrightness",
  "cloudFraction",
] as const;
const STATISTICS = ["error", "scatter", "frames", "reason"] as const;

export function nightsCsv(nights: NightSummary[]): string {
  return formatCsv(
    [
      ...NIGHT_FIELDS,
      ...QUANTITIES.flatMap((name) => [name, ...STATISTICS.map((part) => `${name}_${part}`)]),
      "oldModelFrames",
      "sensitivityMag",
      "sensitivityError",
    ].map(snakeCase),
    nights.map((night) => [
      ...NIGHT_FIELDS.map((field) => night[field]),
      ...QUANTITIES.flatMap((name) => [night[name], ...STATISTICS.map((part) => night.statistics[name][part])]),
      night.oldModelFrames,
      night.sensitivity?.mag ?? null,
      night.sensitivity?.error ?? null,
    ]),
  );
}

export function mapCsv(map: SkyMap | null, simulated: boolean): string {
  const rows = map?.values.map((brightness, cell) => {
    const { altitudeDeg, azimuthDeg } = toAltAz(cellDirection(map.nside, cell));
    return [map.nside, cell, round(altitudeDeg, 2), round(azimuthDeg, 2), brightness, simulated];
  });
  return formatCsv(["nside", "cell", "alt_deg", "az_deg", "brightness_mag_arcsec2", "simulated"], rows ?? []);
}

/** Some readers skip this many lines, whatever the header says. */
const DAT_HEADER_LINES = 35;
const DAT_COLUMNS = [
  ["UTC Date & Time", "YYYY-MM-DDTHH:mm:ss.fff"],
  ["Local Date & Time", "YYYY-MM-DDTHH:mm:ss.fff"],
  ["Temperature", "Celsius"],
  ["Counts", "number"],
  ["Frequency", "Hz"],
  ["MSAS", "mag/arcsec^2"],
];

function datHeader(station: Station, points: FramePoint[]): string[] {
  const { latitudeDeg, longitudeDeg, elevationM } = publicSite(station);
  const offsets = [...new Set(points.map(({ meterOffsetMag }) => meterOffsetMag ?? "none"))];
  const simulated = station.simulated || points.some((point) => point.simulated);
  // A spreadsheet splits these files at semicolons or commas, so one in a name could start a formula.
  const name = oneLine(station.name).replace(/[;,]/g, "");
  const opening = [
    "Definition of the community standard for skyglow observations 1.0",
    "URL: http://www.darksky.org/NSBM/sdf1.0.pdf",
    `Number of header lines: ${DAT_HEADER_LINES}`,
    "This data is released under the following license: ODbL 1.0 http://opendatacommons.org/licenses/odbl/summary/",
    "Device type: All-sky camera (Skygauge)",
    `Instrument ID: ${station.publicId}`,
    `Data supplier: ${name}`,
    `Location name: ${name}`,
    `Position (lat, lon, elev(m)): ${latitudeDeg}, ${longitudeDeg}, ${elevationM ?? ""}`,
    `Local timezone: ${station.timeZone}`,
    "Time Synchronization: the station's clock, checked against the stars",
    "Moving / Stationary position: STATIONARY",
    "Moving / Fixed look direction: FIXED",
    "Number of channels: 1",
    "Filters per channel: camera green or unfiltered, calibrated to Johnson V",
    "Measurement direction per channel: 0, 0",
    "Field of view (degrees): 20",
    `Number of fields per line: ${DAT_COLUMNS.length}`,
    "Comment: Zenith brightness with the stars excluded, at the middle of each exposure.",
    "Comment: A camera has no temperature, counts or frequency: they are written as 0.",
    "Comment: The error of each value is in the night's CSV file.",
    `Comment: Offset that ties the scale to a sky-quality meter: ${offsets.join(", ") || "none"}`,
    ...station.hidePosition ? ["Comment: The position is rounded."] : [],
    ...simulated ? ["Comment: SIMULATED DATA."] : [],
  ];
  const closing = [
    DAT_COLUMNS.map(([name]) => name).join(", "),
    DAT_COLUMNS.map(([, unit]) => unit).join(";"),
    "END OF HEADER",
  ];
  const padding = Array(DAT_HEADER_LINES - opening.length - closing.length).fill("blank line");
  return [...opening, ...padding, ...closing].map((line) => `# ${line}`);
}

/** One line for each frame that has a brightness and a trusted time. */
export function skyglowDat(station: Station, series: FramePoint[]): string {
  const points = series.filter((point) => point.zenithBrightness !== null && !point.clockDoubtful);
  const lines = points.map(({ time, zenithBrightness }) => {
    const local = Temporal.Instant.from(time).toZonedDateTimeISO(station.timeZone).toPlainDateTime();
    return [time.slice(0, -1), local.toString({ fractionalSecondDigits: 3 }), "0.0", 0, 0, zenithBrightness!.toFixed(2)]
      .join(";");
  });
  return [...datHeader(station, points), ...lines, ""].join("\n");
}
