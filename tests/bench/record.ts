/** What the long-run record costs to read and to list for an export, with one year of nights and with ten. */
import process from "node:process";
import { recordPaths } from "../../functions/api/record-paths.ts";
import { recordSections } from "../../functions/read/record-listing.ts";
import { darkSkyOf } from "../../lib/record/dark-sky.ts";
import { summariseNight } from "../../lib/survey/night-summary.ts";
import { openRig } from "../support/service.ts";
import { simulatedNights, SITE } from "../support/simulated-years.ts";

const cleanUps = [], rig = await openRig({ after: (action) => cleanUps.push(action) }), { store } = rig;

async function cpuMs(action: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await action();
  const { user, system } = process.cpuUsage(before);
  return Math.round((user + system) / 1000);
}

const rows = [];
for (const [id, years, released] of [["warm-up", 3, true], ["one", 1, false], ["ten", 10, false], ["old", 10, true]]) {
  const station = await rig.station({ id }), read = () => station.json(recordPaths.trend(id));
  const nights = Array.from(
    simulatedNights({ seed: 1, years, brightness: 20.5, clearShare: 1.5 }),
    ({ night, points }) => {
      const summary = { ...summariseNight(night, points), darkSky: released ? undefined : darkSkyOf(points, SITE) };
      return { station: id, night, summary: JSON.stringify(summary), changed_ms: 1 };
    },
  );
  await store.write((writer) => writer.insertInto("nights").values(nights).execute());
  const [first, again] = [await cpuMs(read), await cpuMs(read)];
  await store.write((writer) =>
    writer.updateTable("nights").set({ changed_ms: 2 }).where("station", "=", id).where(
      "night",
      "=",
      nights.at(-1).night,
    ).execute()
  );
  rows.push({
    "dark nights": `${nights.length}${released ? ", as the first release stored them" : ""}`,
    first,
    again,
    "after a frame": await cpuMs(read),
    "export's listing": await cpuMs(() =>
      Array.fromAsync(recordSections(store, id, "", nights.map(({ night }) => ({ night }))))
    ),
  });
}
console.log("trend.json, in milliseconds of CPU");
console.table(rows.slice(1));
for (const cleanUp of cleanUps) await cleanUp();
