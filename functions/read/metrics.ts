/** `/metrics`, in Prometheus's text format. It holds nothing about the sky that the read API does not. */
import { sql } from "kysely";
import { SKY_WORDS, type SkyState } from "../api/sky-state.ts";
import { countWaitingFrames } from "../records/queueing.ts";
import { skyState } from "../records/sky/state.ts";
import { listStations, type Station } from "../records/stations.ts";
import type { Records, Store } from "../store/store.ts";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

interface Figures extends SkyState {
  station: string;
  queuedFrames: number;
  failedFrames: number;
  failedFetches: number;
  alertFailures: number;
}

/** A value of null leaves the series out. A name that ends in `_total` is a counter. */
const STATION_METRICS: [name: string, help: string, value: (figures: Figures) => number | null][] = [
  ["sky_safe", "1 if the sky is clear and has been for long enough", ({ safe }) => Number(safe)],
  ["cloud_ratio", "Share of the sky behind cloud", (figures) => figures.cloudFraction],
  ["cloud_error_ratio", "Error of the cloud's share", (figures) => figures.cloudFractionError],
  ["zenith_brightness_magnitudes", "Per square arcsecond", (figures) => figures.zenithBrightness],
  ["zenith_brightness_error_magnitudes", "Error of the brightness", (figures) => figures.zenithBrightnessError],
  ["extinction_magnitudes", "Per airmass", (figures) => figures.extinction],
  ["extinction_error_magnitudes", "Error of the extinction", (figures) => figures.extinctionError],
  [
    "last_frame_timestamp_seconds",
    "Time of the newest frame that was processed",
    ({ frameTime }) => frameTime === null ? null : Date.parse(frameTime) / 1000,
  ],
  ["simulated", "1 if the station or its newest frame is simulated", ({ simulated }) => Number(simulated)],
  ["queued_frames", "Frames that wait to be measured, counted up to 1000", (figures) => figures.queuedFrames],
  ["failed_frames", "Stored frames that could not be measured", (figures) => figures.failedFrames],
  ["failed_fetches", "Announced frames of the last week that could not be fetched", (figures) => figures.failedFetches],
  ["alert_failures_total", "Tries to deliver an alert that failed", (figures) => figures.alertFailures],
];

async function countFailed(db: Records, table: "frames" | "notices", station: string): Promise<number> {
  const { failed } = await db.selectFrom(table).select(({ fn }) => fn.countAll().as("failed"))
    // Written out, so that the partial indexes are seen to apply.
    .where("station", "=", station).where(sql<boolean>`state = 'failed' and state <> 'done'`).executeTakeFirstOrThrow();
  return Number(failed);
}

async function figuresOf(db: Records, station: Station): Promise<Figures> {
  const { failures } = await db.selectFrom("alerts").select(({ fn }) => fn.sum("failures").as("failures"))
    .where("station", "=", station.id).executeTakeFirstOrThrow();
  return {
    ...await skyState(db, station),
    station: station.publicId,
    queuedFrames: await countWaitingFrames(db, station.id),
    failedFrames: await countFailed(db, "frames", station.id),
    failedFetches: await countFailed(db, "notices", station.id),
    alertFailures: Number(failures ?? 0),
  };
}

function family(shortName: string, help: string, samples: [labels: string, value: number | null][]): string {
  const name = `skygauge_${shortName}`;
  const lines = samples.flatMap(([labels, value]) => value === null ? [] : `${name}${labels} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n${lines.join("")}`;
}

/** Labels need no escaping: they are checked station IDs and fixed words. */
export async function metricsText(store: Store): Promise<string> {
  const all: Figures[] = [];
  for (const station of await listStations(store)) all.push(await figuresOf(store.records, station));
  const skies = all.flatMap(({ station, sky }) =>
    SKY_WORDS.map((word): [string, number] => [`{station="${station}",sky="${word}"}`, Number(word === sky)])
  );
  return [
    family("jobs", "Jobs that are waiting, delayed or running", [["", await store.jobs.count()]]),
    family("sky_state", "1 for the present state of the sky, and 0 for the others", skies),
    ...STATION_METRICS.map(([name, help, value]) =>
      family(name, help, all.map((figures) => [`{station="${figures.station}"}`, value(figures)]))
    ),
  ].join("");
}
