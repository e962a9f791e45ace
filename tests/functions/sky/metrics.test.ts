import assert from "node:assert/strict";
import { test } from "node:test";
import { renameStation } from "../../../functions/records/stations.ts";
import { plantedNight } from "../../support/planted-sky.ts";
import { needs, run } from "../../support/programs.ts";
import { atMinute } from "../../support/service.ts";

test(
  "/metrics passes promtool, and leaves out what is not known",
  needs("prometheus", "promtool", "--version"),
  async (t) => {
    const night = await plantedNight(t, { name: 'a "name"\n} 1' });
    await night.station({ id: "empty" });
    await night.send("broken", -5);
    await night.settle();
    await night.take("clear", 0, 8, 16);
    await night.send("clear", -60);
    await renameStation(night.store, "alps", "peak");
    const scrape = async () => {
      const response = await night.request("metrics");
      const input = await response.text();
      assert.match(response.headers.get("Content-Type")!, /^text\/plain; version=0.0.4/);
      assert.deepEqual(await run("promtool", ["check", "metrics"], { input }), { code: 0, stdout: "", stderr: "" });
      return input.split("\n");
    };
    const lines = await scrape();
    const expected = [
      "skygauge_jobs 1",
      'skygauge_sky_safe{station="peak"} 1',
      'skygauge_sky_safe{station="empty"} 0',
      'skygauge_sky_state{station="peak",sky="clear"} 1',
      'skygauge_sky_state{station="peak",sky="cloudy"} 0',
      'skygauge_cloud_ratio{station="peak"} 0.03',
      'skygauge_zenith_brightness_magnitudes{station="peak"} 21.3',
      `skygauge_last_frame_timestamp_seconds{station="peak"} ${atMinute(16) / 1000}`,
      'skygauge_queued_frames{station="peak"} 1',
      'skygauge_failed_frames{station="peak"} 1',
    ];
    assert.deepEqual(expected.filter((line) => !lines.includes(line)), []);
    night.at(30);
    assert.deepEqual((await scrape()).filter((line) => /^skygauge_(cloud|zenith|extinction)/.test(line)), []);
  },
);
