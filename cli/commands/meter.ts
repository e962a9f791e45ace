import { compareLog, keepComparison } from "../../functions/admin/meter-log.ts";
import { METER_ERROR_MAG, tieFromComparison } from "../../functions/admin/meter-tie.ts";
import { changeStation, requireStation, type Station } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import { parseTimeZone } from "../../lib/image/time.ts";
import { USUAL_FIELD } from "../../lib/meter/field.ts";
import { comparisonSvg } from "../../lib/meter/plot.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";
import { readLogs } from "../meter/logs.ts";
import { describeComparison, doubtsAbout, pairsCsv } from "../meter/summary.ts";
import { adviceAfter, describeTie, oneOf } from "../service/station-flags.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";

function choicesOf(args: Arguments) {
  if (args.has("sqm-error") && !args.has("tie")) throw new UsageError("--sqm-error needs --tie");
  if (args.has("tie") && args.has("dry-run")) throw new UsageError("give --tie or --dry-run, not both");
  if (args.has("altitude") !== args.has("azimuth")) throw new UsageError("--altitude and --azimuth go together");
  if (args.has("plot") && !/\.svg$/i.test(args.required("plot"))) {
    throw new UsageError("--plot: give a name that ends in .svg");
  }
  return {
    timeZone: args.parsed("tz", parseTimeZone),
    dateOrder: args.parsed("dates", oneOf("dmy", "mdy")),
    column: args.text("column"),
    aimed: args.has("altitude"),
    shiftMin: args.number("shift", { min: -1e6, max: 1e6 }),
    fieldDeg: args.number("fov", { min: 5, max: 120 }),
    altitudeDeg: args.number("altitude", { min: 10, max: 90 }) ?? USUAL_FIELD.altitudeDeg,
    azimuthDeg: args.number("azimuth", { min: 0, max: 360 }) ?? USUAL_FIELD.azimuthDeg,
    meterErrorMag: args.number("sqm-error", { min: 0, max: 2 }) ?? METER_ERROR_MAG,
  };
}

type Choices = ReturnType<typeof choicesOf>;

async function compare(args: Arguments, choices: Choices, store: Store, station: Station): Promise<number> {
  const { shiftMin, fieldDeg, altitudeDeg, azimuthDeg, meterErrorMag, ...reading } = choices;
  const log = await readLogs(args.positionals.slice(1), { ...reading, stationZone: station.timeZone });
  const field = { fieldDeg: fieldDeg ?? log.fieldDeg ?? USUAL_FIELD.fieldDeg, altitudeDeg, azimuthDeg };
  const { comparison, pairs } = await compareLog(store, station, { ...log, field, shiftMin });
  if (args.has("json") || pairs.length === 0) {
    for (const { message } of comparison.clockFaults) {
      console.error(message);
    }
  }
  const meterTie = args.has("tie") && pairs.length > 0 ? tieFromComparison(comparison, meterErrorMag) : null;
  const notes = doubtsAbout(comparison);
  if (pairs.length > 0) {
    if (args.has("plot")) await writeAtomically(args.requiredPath("plot"), comparisonSvg(comparison));
    if (args.has("pairs")) await writeAtomically(args.requiredPath("pairs"), pairsCsv(pairs, comparison.simulated));
    if (!args.has("dry-run")) {
      await keepComparison(store, station.id, comparison);
      notes.push("The station's page now shows this comparison, with its plot.");
    }
  }
  if (meterTie) {
    await changeStation(store, station.id, { meterTie });
    notes.push(describeTie(meterTie), ...adviceAfter(station, { ...station, meterTie }));
  }
  if (args.has("json")) console.log(JSON.stringify({ ...comparison, meterTie: meterTie ?? station.meterTie }, null, 2));
  else if (pairs.length > 0) console.log(describeComparison(comparison));
  if (comparison.reason) throw new Error(comparison.reason);
  for (const note of notes) console.error(note);
  return log.unread > 0 ? 1 : 0;
}

export const command: Command = {
  summary: "Compare a station with the log of a sky-quality meter beside it",
  usage:
    "skygauge meter ID LOG... --data DIR [--json] [--plot FILE.svg] [--tie]\nskygauge meter ID --forget --data DIR",
  example: "skygauge meter alps 2025-01.dat --plot meter.svg --data data",
  options: {
    ...storeOptions,
    json: { help: "Print the result as JSON" },
    plot: { value: "FILE.svg", help: "Write the plot, which the station's page has too" },
    pairs: { value: "FILE.csv", help: "Write every pair" },
    tie: { help: "Tie the station's brightness scale to the meter" },
    "sqm-error": {
      value: "MAG",
      help: `With --tie: the error of the meter's own calibration (default ${METER_ERROR_MAG})`,
    },
    "dry-run": { help: "Do not put the comparison on the station's page" },
    forget: { help: "Take the comparison off the station's page" },
    fov: {
      value: "DEG",
      help: `The meter's full width at half maximum (default: the log's, or ${USUAL_FIELD.fieldDeg})`,
    },
    altitude: { value: "DEG", help: "Where the meter points, if not at the zenith" },
    azimuth: { value: "DEG", help: "With --altitude" },
    tz: { value: "ZONE", help: "The zone of times that state none (default: the log's, or the station's)" },
    shift: { value: "MIN", help: "Add this to the log's times, and do not test them" },
    dates: { value: "dmy|mdy", help: "The order of day and month, where the log leaves it open" },
    column: { value: "NAME|N", help: "The column with the readings, if its name does not say" },
  },
  run(args) {
    const [id, ...paths] = args.positionals;
    if (id === undefined) throw new UsageError("give the station's ID, and then the meter's logs");
    if (args.has("forget") === paths.length > 0) {
      throw new UsageError(paths.length > 0 ? "--forget takes no log" : "give the meter's logs, or their folder");
    }
    const choices = choicesOf(args);
    return withStore(args, async (store) => {
      const station = await requireStation(store, id);
      if (!args.has("forget")) return compare(args, choices, store, station);
      await keepComparison(store, station.id, null);
      console.log(`The page of ${id} shows no comparison with a meter.`);
      if (station.meterTie) {
        console.log(`Its scale stays tied. To untie it, run "skygauge station set ${id} --sqm none".`);
      }
    });
  },
};
