/** Frames whose measurement is planted, so that a night costs no photometry; and a clock that a test can set. */
import type { TestContext } from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import type { SkyState } from "../../functions/api/sky-state.ts";
import { AnalysisError, type Analyst } from "../../functions/process/analyst/analyst.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import type { NewStation } from "../../functions/records/stations.ts";
import { atMinute, openRig, tinyFrame, type Upload } from "./service.ts";

export const MINUTE_MS = 60_000;

/** What each kind of frame is measured as. */
export const PLANTED = {
  clear: { cloudFraction: 0.03, cloudFractionError: 0.02 },
  borderline: { cloudFraction: 0.17, cloudFractionError: 0.06 },
  partly: { cloudFraction: 0.4, cloudFractionError: 0.05 },
  overcast: { cloudFraction: 0.98, cloudFractionError: 0.02 },
  vague: { cloudFraction: 0, cloudFractionError: 0.18 },
  blank: { cloudFraction: null, cloudFractionError: null },
  dewed: { cloudFraction: 0, cloudFractionError: 0.02 },
  mistimed: { cloudFraction: 0, cloudFractionError: 0.02, clockDoubtful: true },
  daylight: { cloudFraction: null, cloudFractionError: null, status: "daylight" },
  broken: {},
};
export type Planted = keyof typeof PLANTED;

let template;
let serial = 0;

export const plantedAnalyst: Analyst = {
  ...inlineAnalyst,
  async analyse(request) {
    const kind = request.hints.name!.replace(".fits", "");
    const timeMs = Date.parse(request.hints.time!);
    if (kind === "broken") throw new AnalysisError("the measurement failed");
    const base = await (template ??= inlineAnalyst.analyse(request));
    const point = {
      ...base.point,
      id: request.id,
      time: new Date(timeMs).toISOString(),
      status: "solved",
      clockDoubtful: false,
      sunAltitudeDeg: -30,
      zenithBrightness: 21.3,
      zenithBrightnessError: 0.08,
      extinction: 0.21,
      extinctionError: 0.02,
      ...PLANTED[kind],
    };
    return { ...base, point, statedTimeMs: timeMs, domeWarning: kind === "dewed" };
  },
};

/** A tiny frame with bytes of its own, and the fields to send with it. */
export async function plantedFrame(kind: Planted, timeMs: number): Promise<[Upload, Record<string, string>]> {
  const bytes = (await tinyFrame(0)).bytes.slice();
  new DataView(bytes.buffer).setUint32(bytes.length - 4, ++serial);
  return [{ name: `${kind}.fits`, bytes }, { time: new Date(timeMs).toISOString(), exposure: "0.0001" }];
}

/** A station where it is midnight by the real clock. */
export function stationAtMidnight(): Pick<NewStation, "site" | "timeZone"> {
  const longitudeDeg = (540 - Date.now() % 86_400_000 / 240_000) % 360 - 180;
  return { site: { latitudeDeg: 10, longitudeDeg, elevationM: 1500 }, timeZone: "UTC" };
}

/** Stops `Date.now` at `timeMs` for the rest of the test. Gives the function that sets it. */
export function fakeClock(t: Pick<TestContext, "after">, timeMs: number): (timeMs: number) => void {
  const real = Date.now;
  Date.now = () => timeMs;
  t.after(() => Date.now = real);
  return (laterMs) => void (timeMs = laterMs);
}

/** A station in the Alps, on a winter evening. Minutes count from the beginning of its night. */
export async function plantedNight(t: TestContext, settings: Partial<NewStation> = {}) {
  const setClock = fakeClock(t, atMinute(0));
  const rig = await openRig(t, { analyst: plantedAnalyst });
  const alps = await rig.station(settings);
  // The machine's own disk must raise no alert.
  rig.store.space = () => Promise.resolve({ recordBytes: 0, freeBytes: null });
  const send = async (kind: Planted, minute: number, query = {}) => {
    const [frame, fields] = await plantedFrame(kind, atMinute(minute));
    return alps.send(frame, { ...fields, ...query });
  };
  const work = async () => {
    while (await runNextJob(rig.processor));
  };
  const at = (minute: number) => setClock(atMinute(minute));
  return {
    ...rig,
    alps,
    at,
    send,
    /** Runs the jobs that are due. */
    work,
    /** At each of the minutes, a frame is taken, sent and measured. */
    async take(kind: Planted, ...minutes: number[]): Promise<void> {
      for (const minute of minutes) {
        at(minute);
        await send(kind, minute);
        await work();
      }
    },
    state: () => alps.json<SkyState>(readPaths.state(alps.id)),
  };
}

/** A station at midnight by the real clock, behind a port. Its sky is safe at the first clear frame. */
export async function servedSky(t: TestContext) {
  const rig = await openRig(t, { analyst: plantedAnalyst });
  const alps = await rig.station({ ...stationAtMidnight(), name: "The “Alps”", skyLimits: { safeAfterMin: 0 } });
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname } = new URL(request.url);
    return served.impostor?.() ?? rig.request(pathname.replace("/sky/", ""));
  });
  t.after(() => server.shutdown());
  let timeMs = Date.now() - MINUTE_MS;
  const served = {
    ...rig,
    /** Under a path, as behind a proxy. */
    url: `http://127.0.0.1:${server.addr.port}/sky`,
    /** While it is set, it answers in the service's place. */
    impostor: null as (() => Response) | null,
    async take(kind: Planted): Promise<void> {
      await alps.send(...await plantedFrame(kind, timeMs += 2000));
      await rig.settle();
    },
  };
  return served;
}
