import assert from "node:assert/strict";
import { test } from "node:test";
import { livePaths } from "../../../functions/api/paths.ts";
import { createReadApp } from "../../../functions/read/app.ts";
import { changeStation, removeStation } from "../../../functions/records/stations.ts";
import { indiDriver, needsIndi } from "../../support/observatory.ts";
import { servedSky } from "../../support/planted-sky.ts";

test("INDI's two drivers are in order exactly while the sky is safe", needsIndi, async (t) => {
  const { url, take, store } = await servedSky(t);
  const proxy = await indiDriver(t, "proxy", `${url}/${livePaths.indiSafety("alps")}`);
  const watcher = await indiDriver(t, "watcher", `${url}/${livePaths.indiWeather("alps")}`);
  const steps: [string, () => unknown, string, number][] = [
    ["no frame", () => {}, "Alert", 100],
    ["clear", () => take("clear"), "Ok", 3],
    ["overcast", () => take("overcast"), "Alert", 98],
    ["clear again", () => take("clear"), "Ok", 3],
    ["no value", () => take("blank"), "Alert", 100],
    ["clear again", () => take("clear"), "Ok", 3],
    ["not for long enough", () => changeStation(store, "alps", { skyLimits: {} }), "Alert", 3],
    ["no wait", () => changeStation(store, "alps", { skyLimits: { safeAfterMin: 0 } }), "Ok", 3],
    ["no station", () => removeStation(store, "alps"), "Alert", 100],
  ];
  for (const [name, change, status, clouds] of steps) {
    await change();
    const [safety, weather] = [await proxy.refresh(), await watcher.refresh()];
    assert.deepEqual([safety.status, weather.status, weather.values.WEATHER_CLOUDS], [status, status, clouds], name);
  }
});

test("a store that fails is unsafe in the drivers' own formats", async () => {
  const app = createReadApp({
    store: {
      get records() {
        throw new Error("the database is away");
      },
    },
  });
  const safety = await app.request(`/${livePaths.indiSafety("alps")}`);
  assert.deepEqual([safety.status, (await safety.json()).roof_status.open_ok], [503, 0]);
  assert.equal(await (await app.request(`/${livePaths.indiWeather("alps")}`)).text(), "clouds=100\nforecast=1\n");
});
