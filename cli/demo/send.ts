/** Uploads the demo's frames as a station would. */
import { setTimeout as delay } from "node:timers/promises";
import { ingestPaths } from "../../functions/api/paths.ts";
import type { Service } from "../../functions/hosts/embedded.ts";
import { oneLine } from "../../functions/http/log.ts";
import { addStation, findStation, requireStation, rotateToken } from "../../functions/records/stations.ts";
import type { CaptureHints } from "../../lib/image/capture.ts";
import { describeError } from "../errors.ts";
import { plural, printable, Progress } from "../terminal.ts";
import type { DemoSource } from "./source.ts";

/** Sending is faster than measuring. A short queue leaves the processor to the frames that the page needs first. */
const MOST_QUEUED_JOBS = 4;
const QUEUE_CHECK_MS = 100;
/** About a kilometre. */
const SAME_SITE_DEG = 0.01;

/** Gives the station's token. A kept data folder may have the station from an earlier run. */
export async function enrol({ store }: Service, { station }: DemoSource): Promise<string> {
  const known = await findStation(store, station.id);
  if (!known) return (await addStation(store, station)).token;
  const apartDeg = Math.hypot(
    known.site.latitudeDeg - station.site.latitudeDeg,
    known.site.longitudeDeg - station.site.longitudeDeg,
  );
  if (station.simulated ? !known.simulated : apartDeg > SAME_SITE_DEG) {
    throw new Error(`the data folder has another station named "${station.id}"; give --data a folder of its own`);
  }
  return await rotateToken(store, station.id);
}

export async function sendFrames(
  service: Service,
  source: DemoSource,
  { token, hints, signal }: { token: string; hints: CaptureHints; signal: AbortSignal },
): Promise<void> {
  const { id, site } = await requireStation(service.store, source.station.id), frames = source.frames(site);
  const given = { tz: hints.timeZone, exposure: hints.exposureS, iso: hints.iso, gain: hints.gain };
  const fields = Object.entries(given).flatMap(([key, value]) => value === undefined ? [] : [[key, String(value)]]);
  const progress = new Progress("Measuring", frames.length);
  let refused = 0;
  for (const frame of frames) {
    while (!signal.aborted && await service.store.jobs.count() >= MOST_QUEUED_JOBS) await delay(QUEUE_CHECK_MS);
    try {
      const { name, bytes } = await frame.read(), query = new URLSearchParams([["name", oneLine(name)], ...fields]);
      const response = await fetch(`${service.url}/${ingestPaths.frames(id)}?${query}`, {
        method: "POST",
        headers: { Authorization: `Bearer ${token}` },
        body: bytes,
        signal,
      });
      const { error } = await response.json();
      if (!response.ok) throw new Error(error);
    } catch (error) {
      if (signal.aborted) return;
      console.error(printable(`${frame.shown}: ${describeError(error)}`));
      refused++;
    }
    progress.step();
  }
  if (refused === frames.length) throw new Error("no frame could be sent");
  await service.idle({ early: true });
  if (!signal.aborted) console.error(`Done: ${plural(frames.length - refused, "frame")}. Ctrl-C stops the page.`);
}
