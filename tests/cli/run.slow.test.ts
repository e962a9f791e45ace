import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { describeFrame } from "../../cli/run/first-frame.ts";
import { bytesUnder } from "../../hardware-agent/spool/files.ts";
import { readCapture } from "../../lib/image/read-capture.ts";
import { skygauge } from "../support/cli.ts";
import { installStandIn } from "../support/agent/process.ts";
import { needs, run, scratchFolder } from "../support/programs.ts";
import { ALPS, NIGHT, spawnSkygauge, starryFrame, tinyFrame, until } from "../support/service.ts";
import { tinyFrame as barePng } from "../support/shared-store/frames.ts";

const SITE = ["--lat", `${ALPS.latitudeDeg}`, "--lon", `${ALPS.longitudeDeg}`, "--tz", "Europe/Zurich"];

async function startRun(t, flags, env = {}) {
  const child = spawnSkygauge(["run", "--port", "0", "--workers", "1", ...flags], env);
  t.after(() => child.end("SIGKILL"));
  const [, url] = await child.says(/The page is at (\S+)\n/);
  const json = async (path) => (await fetch(`${url}v1/stations/home${path}.json`)).json();
  return {
    ...child,
    url,
    json,
    counts: (frames) => until(`${frames} frames count`, async () => (await json("/nights"))[0]?.frames === frames),
  };
}

test("one command takes an indi-allsky folder to a page, and after a kill starts again with no site", async (t) => {
  const folder = scratchFolder(t),
    [data, images, site] = ["data", "images", "the site"].map((name) => join(folder, name));
  async function save(path, frame) {
    Deno.mkdirSync(dirname(join(images, path)), { recursive: true });
    Deno.writeFileSync(join(images, path), (await frame).bytes);
  }
  const night = "20250128/night/28_20";
  await save(`ccd_1f/fits/${night}/ccd1_20250128_200020.fit`, starryFrame(0));
  await save(`ccd_1f/fits/${night}/ccd1_20250128_201020.fit`, tinyFrame(10));
  for (const other of ["latest.jpg", "ccd_1f/timelapse/20250128/allsky-keogram_ccd1_20250128_night.jpg"]) {
    await save(other, tinyFrame(500, { format: "jpeg" }));
  }
  const ownFiles = () => readdirSync(images, { recursive: true }).sort();
  const flags = ["--data", data, "--watch", images];

  const first = await startRun(t, [...flags, ...SITE]);
  await first.counts(2);
  await first.says(/First frame: ccd1_\S+ FITS from indi-allsky.*\nSuch files give/);
  assert.match(first.output(), /position will be public.*--hide-position[^]*Disk budget: [\d.]+ [MGT]B/);
  assert.match(await (await fetch(first.url)).text(), /<meta name="generator" content="Skygauge">/);
  assert.ok((await first.json("/nights"))[0].extinction > 0);
  await first.end("SIGKILL");

  const removal = await skygauge([
    "frames",
    "remove",
    "home",
    "--frame",
    "ccd1_20250128_201020.fit",
    "--yes",
    "--data",
    data,
  ]);
  assert.equal(removal.code, 0, removal.stderr);
  // Written anew, so that the watcher offers it again.
  await save(`ccd_1f/fits/${night}/ccd1_20250128_201020.fit`, tinyFrame(10));
  for (const minute of [20, 30]) await save(`ccd_1f/fits/${night}/ccd1_20250128_20${minute}20.fit`, tinyFrame(minute));
  const before = ownFiles(), uploaded = join(folder, "uploaded.json");
  const command =
    `cp "$SKYGAUGE_SITE/v1/stations/home/nights/${NIGHT}.json" ${uploaded}.part && mv ${uploaded}.part ${uploaded}`;
  const second = await startRun(t, [
    ...flags,
    "--disk-budget",
    "1kB",
    "--publish",
    site,
    "--publish-every",
    "1s",
    "--publish-command",
    command,
  ]);
  await second.says(/sent ccd1_20250128_201020/);
  const minutes = () =>
    existsSync(uploaded) && JSON.parse(Deno.readTextFileSync(uploaded)).series.map(({ time }) => time.slice(14, 16));
  await until("the copy has the new frames, and not the removed one", () => `${minutes()}` === "00,20,30");
  await second.says(/thinned out \d original/);
  assert.equal((await second.end()).code, 0);
  assert.deepEqual(ownFiles(), before);
  assert.equal((await skygauge(["verify", "--data", data])).code, 0);
});

test("with --camera it takes the frames itself", async (t) => {
  const { PATH } = installStandIn(t, { sky: 8 });
  const station = await startRun(t, ["--data", scratchFolder(t), "--camera", "rpicam", "--formats", "jpeg", ...SITE], {
    PATH,
  });
  await station.counts(1);
  assert.equal((await station.json("")).agent.source, "rpicam");
  assert.equal((await station.end()).code, 0);
});

test("a wrong call of run names its fault, and leaves nothing behind", async (t) => {
  const cwd = scratchFolder(t);
  const calls = [
    [["--watch", "images"], /first start needs the site: give --lat, --lon, --tz/],
    [SITE, /say where frames come from/],
    [["--watch", ".", ...SITE], /--data and --watch overlap/],
    [["--watch", "images", "--publish", "images/site", ...SITE], /--publish and --watch overlap/],
    [["--watch", "images", "--publish", ".", ...SITE], /secrets would be published/],
  ];
  for (const [flags, cause] of calls) {
    const { code, stderr } = await skygauge(["run", "--data", "data", ...flags], { cwd });
    assert.deepEqual([code, cause.test(stderr)], [2, true], stderr);
  }
  assert.deepEqual(readdirSync(cwd), []);
});

test(
  "systemd accepts the units of run and serve, with awkward folders and commands",
  needs("systemd", "systemd-analyze", "--version"),
  async (t) => {
    const cwd = join(scratchFolder(t), "100% sky"), flags = ["--data", "my $data", "--print-unit"];
    Deno.mkdirSync(cwd);
    const publishing = ["--publish", "site", "--publish-command", 'cp -r "$SKYGAUGE_SITE" /srv; date +%s\nUser=nobody'];
    for (const call of [["run", "--watch", "images", ...SITE, ...publishing], ["serve", "--disk-budget", "50%"]]) {
      const { code, stdout: unit, stderr } = await skygauge([...call, ...flags], { cwd }),
        path = join(cwd, "..", "skygauge.service");
      assert.equal(code, 0, stderr);
      assert.ok(unit.includes(`"--data=${cwd.replace("%", "%%")}/my $$data"`), unit);
      assert.doesNotMatch(unit, /--lat|--print-unit|^User=nobody/m);
      Deno.writeTextFileSync(path, unit);
      const verdict = await run("systemd-analyze", ["verify", path]);
      assert.deepEqual([verdict.code, verdict.stderr.split("\n").filter((line) => line.includes("skygauge.service"))], [
        0,
        [],
      ]);
    }
    assert.match((await skygauge(["station", "list", "--data", "my $data"], { cwd })).stdout, /home .* 46\.3721/);
  },
);

test("the first frame's description names the one setting that would give more", async () => {
  const { bytes } = barePng(1);
  const describe = async (name, format, hints = {}) =>
    describeFrame(name, format, await readCapture(bytes, { name, timeZone: "UTC", ...hints })).join("\n");
  assert.match(
    await describe("ccd1_20250128_200020.jpg", "jpeg", { exposureS: 15 }),
    /from indi-allsky[^]*0\.15 mag at best[^]*IMAGE_SAVE_FITS/,
  );
  assert.match(await describe("image-20250128200000.png", "png"), /from Allsky.*no exposure stated[^]*hook/);
  assert.match(await describe("sky.png", "png"), /no time[^]*date and time put in each file's name/);
});

test("an archive of several times the budget goes through without overrunning it", async (t) => {
  const folder = scratchFolder(t), [data, images] = ["data", "images"].map((name) => join(folder, name));
  const BUDGET_BYTES = 12e6, FRAMES = 40, { bytes } = await tinyFrame(-400);
  Deno.mkdirSync(images);
  for (let i = 0; i < FRAMES; i++) {
    // What follows a FITS image is not read, so each is a megabyte that costs nothing to measure.
    Deno.writeFileSync(join(images, `${i}.fits`), Buffer.concat([bytes, Buffer.alloc(350 * 2880, i)]));
  }
  const station = await startRun(t, ["--data", data, "--watch", images, "--disk-budget", `${BUDGET_BYTES}B`, ...SITE]);
  const peaks = { blobs: 0, spool: 0 };
  await until("all are measured", async () => {
    for (const part of Object.keys(peaks)) peaks[part] = Math.max(peaks[part], bytesUnder(join(data, part)));
    return (await station.json("/nights"))[0]?.frames === FRAMES;
  });
  await station.end();
  assert.ok(
    peaks.blobs > BUDGET_BYTES / 2 && peaks.blobs < BUDGET_BYTES + 3e6 && peaks.spool < 9e6,
    JSON.stringify(peaks),
  );
});
