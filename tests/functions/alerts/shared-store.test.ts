import assert from "node:assert/strict";
import { test } from "node:test";
import { addDestination, listDestinations } from "../../../functions/alerts/destinations.ts";
import { readPaths } from "../../../functions/api/paths.ts";
import { DEFAULT_SETTINGS } from "../../../functions/api/settings.ts";
import { createApp } from "../../../functions/app.ts";
import { drain } from "../../../functions/process/app.ts";
import { runNextJob } from "../../../functions/process/jobs/run-job.ts";
import { addStation } from "../../../functions/records/stations.ts";
import { openStore } from "../../../functions/store/open.ts";
import { skygauge } from "../../support/cli.ts";
import { MINUTE_MS, plantedAnalyst, plantedFrame, stationAtMidnight } from "../../support/planted-sky.ts";
import { scratchFolder } from "../../support/programs.ts";
import { receiver } from "../../support/receiver.ts";
import { stationClient } from "../../support/service.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { openForTest, serversOfFile, sharedIn } from "../../support/shared-store/stores.ts";

const servers = serversOfFile();

test("the state, a destination and its waiting message follow a move to PostgreSQL", needsPostgres, async (t) => {
  const dataDir = scratchFolder(t);
  const folder = await openStore({ dataDir });
  const hook = receiver(t);
  const { token } = await addStation(folder, { id: "alps", ...stationAtMidnight() });
  await addDestination(folder, "alps", { kind: "webhook", url: hook.url, events: ["sky.clear", "sky.cloudy"] });
  const serviceOn = (store) => {
    const processor = { store, settings: DEFAULT_SETTINGS, analyst: plantedAnalyst, log() {} };
    const app = createApp(processor);
    const request = async (path, init?) => await app.request(`/${path}`, init);
    const alps = stationClient(request, "alps", token);
    return { processor, request, alps, state: () => alps.json(readPaths.state("alps")) };
  };
  const before = serviceOn(folder);
  for (const agoMin of [17, 9, 1]) {
    await before.alps.send(...await plantedFrame("clear", Date.now() - agoMin * MINUTE_MS));
    await runNextJob(before.processor);
  }
  const state = await before.state();
  assert.deepEqual([state.safe, await folder.jobs.count()], [true, 1]);
  await folder.close();

  const env = await (await servers()).newStore();
  const moved = await skygauge(["migrate", "--data", dataDir], { env });
  assert.equal(moved.code, 0, moved.stderr);
  const shared = await openForTest(t, sharedIn(env));
  const after = serviceOn(shared);
  assert.deepEqual(await after.state(), state);
  await drain(after.processor);
  await after.alps.send(...await plantedFrame("overcast", Date.now()));
  await drain(after.processor);
  assert.deepEqual(hook.types(), ["sky.clear", "sky.cloudy"]);
  assert.ok((await listDestinations(shared.records, "alps"))[0].sent_ms! > 0);
  assert.match(await (await after.request("metrics")).text(), /^skygauge_sky_state\{station="alps",sky="cloudy"\} 1$/m);
});
