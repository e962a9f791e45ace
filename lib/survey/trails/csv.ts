import { type Cell, formatCsv } from "../../text/csv.ts";
import type { NightTrail, NightTrails } from "./schema.ts";

type Column = [name: string, cell: (trail: NightTrail) => Cell];

function endColumns(end: number, place: number): Column[] {
  const fields = {
    x: "x",
    y: "y",
    ra_deg: "raDeg",
    dec_deg: "decDeg",
    alt_deg: "altitudeDeg",
    az_deg: "azimuthDeg",
  } as const;
  return Object.entries(fields).map(([name, field]) => [`end${end}_${name}`, ({ path }) => path.at(place)![field]]);
}

const COLUMNS: Column[] = [
  ["time", (trail) => trail.time],
  ["exposure_s", (trail) => trail.exposureS],
  ["frame", (trail) => trail.frame],
  ["object", (trail) => trail.object],
  ["kind", (trail) => trail.kind],
  ["evidence", (trail) => trail.evidence.join(" ")],
  ["length_deg", (trail) => trail.lengthDeg],
  ["length_error_deg", (trail) => trail.lengthErrorDeg],
  ["mag", (trail) => trail.mag],
  ["mag_error", (trail) => trail.magError],
  ["saturated", (trail) => trail.saturated],
  ["false_alarm_log10", (trail) => trail.falseAlarmLog10],
  ["shower", (trail) => trail.shower?.code],
  ["satellite", (trail) => trail.satellite?.name],
  ["norad_id", (trail) => trail.satellite?.noradId],
  ...endColumns(1, 0),
  ...endColumns(2, -1),
];

/** One row for each trail. */
export function trailsCsv({ trails, simulated }: NightTrails): string {
  const rows = (trails ?? []).map((trail) => [...COLUMNS.map(([, cell]) => cell(trail)), simulated]);
  return formatCsv([...COLUMNS.map(([name]) => name), "simulated"], rows);
}
