import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import { decodePreview } from "../../lib/survey/view.ts";
import { assertSound, launchChromium, needsChromium, PHONE, visitor } from "../support/browser.ts";
import { skygauge } from "../support/cli.ts";
import { needs, scratchFolder } from "../support/programs.ts";
import { ALPS, NIGHT, spawnServer, starryFrame, stationClient, until } from "../support/service.ts";

const skip = needsChromium.skip || needs("ffmpeg", "ffmpeg", "-version").skip;

test("a hidden station's night, from import to the page", { skip }, async (t) => {
  const cwd = scratchFolder(t);
  const data = join(cwd, "data");
  const site = ["--lat", `${ALPS.latitudeDeg}`, "--lon", `${ALPS.longitudeDeg}`, "--tz", "UTC", "--hide-position"];
  const added = await skygauge(["station", "add", "alps", ...site, "--data", data]);
  const frameAt = (minute) => starryFrame(minute, { text: true, seed: minute + 1 });
  for (const minute of [0, 20, 40]) Deno.writeFileSync(join(cwd, `${minute}.fits`), (await frameAt(minute)).bytes);
  const imported = await skygauge(["import", "alps", cwd, "--data", data]);
  assert.equal(imported.code, 0, imported.stderr);

  const server = await spawnServer(data);
  const browser = await launchChromium();
  const alps = stationClient(server.request, "alps", added.stdout.trim().split("\n").at(-1));
  try {
    await t.test("has both pictures as soon as it is imported, with trails and without its corners", async () => {
      const { starTrails, timelapse, series } = await alps.night();
      assert.deepEqual([starTrails.frames, timelapse.frames], [3, 3]);
      const [trails, single] = await Array.fromAsync(
        [starTrails.path, readPaths.preview("alps", series[0].id)],
        async (path) => decodePreview(await (await server.request(path)).bytes()),
      );
      const bright = ({ rgb }) => rgb.filter((level) => level > 110).length;
      assert.ok(bright(trails) > 5 * bright(single), `${bright(trails)} against ${bright(single)}`);
      assert.ok(trails.rgb.subarray(0, 3 * 24 * trails.width).every((level) => level < 16));
    });

    await t.test("shows them on a phone, where the video seeks and plays", async () => {
      const visit = await visitor(browser, server.url, { viewport: PHONE });
      await visit.page.goto(`${server.url}/#/stations/alps/night/${NIGHT}`);
      await assertSound(visit);
      assert.equal(await visit.page.locator(".night-pictures img").evaluate((image) => image.naturalWidth), 520);
      const played = await visit.page.locator("video").evaluate(async (video) => {
        Object.assign(video, { loop: false, currentTime: 0.25 });
        await video.play();
        await new Promise((ended) => video.onended = ended);
        return [video.videoWidth, video.duration, video.played.start(0)];
      });
      assert.deepEqual([played, visit.problems], [[520, 0.75, 0.25], []]);
    });

    await t.test("gets new ones from the running service after a late frame", async () => {
      await alps.send(frameAt(60));
      await until("they are renewed", async () => (await alps.night()).starTrails.frames === 4, 120);
    });
  } finally {
    await browser.close();
    await server.end();
  }
});
