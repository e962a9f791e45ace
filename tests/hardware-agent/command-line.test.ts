import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { readFlags } from "../../hardware-agent/flags.ts";
import { agentSettings } from "../../hardware-agent/settings.ts";
import { installStandIn, ROOT, startAgent, startProcess } from "../support/agent/process.ts";
import { startStation } from "../support/agent/station.ts";
import { makeWorld, noiseJpeg, scratch } from "../support/agent/world.ts";
import { scrambled } from "../support/fits-files.ts";
import { cr2File, makersRawFile } from "../support/raw-files.ts";

function settingsFile(folder: string, server: string, ...more: string[]): string {
  const lines = [`server = ${server}`, "station = roof", "spool = spool", ...more];
  Deno.writeTextFileSync(join(folder, "agent.conf"), lines.join("\n"));
  return join(folder, "agent.conf");
}

const settingsOf = (...args: string[]) => agentSettings(readFlags(args).flags);

test("a settings file is read as Windows saves it, its paths are its own, and flags win", (t) => {
  const folder = scratch(t), file = join(folder, "agent.conf");
  const text = '\ufeff# Dach\r\nServer = "https://sky.example/base"\r\nstation: roof\r\nspool = Spüle # here\r\n' +
    "spool_cap = 1,5 GB\r\ncamera = rpicam\r\ninterval = 2 minutes\r\n";
  Deno.writeFileSync(file, new Uint8Array(Uint16Array.from(text, (character) => character.charCodeAt(0)).buffer));
  const { server, spool, spoolCapBytes, intervalS } = settingsOf("--settings", file);
  assert.deepEqual([server.href, spool, spoolCapBytes, intervalS], [
    "https://sky.example/base/",
    join(folder, "Spüle"),
    1.5e9,
    120,
  ]);
  const { station, camera, watch } = settingsOf("--settings", file, "--station", "yard", "--watch", "/images");
  assert.deepEqual([station, camera, watch], ["yard", undefined, "/images"]);
});

test("a wrong setting is named with its line, and a secret is never repeated", (t) => {
  const faults = {
    "intervall = 5": /line 4: there is no setting "intervall"/,
    "spool-cap = 500": /line 4: spool-cap: "500" is not an amount such as 500MB/,
    "interval = 1,200": /two ways/,
    "tz = Berlin": /not a time zone/,
    "station = yard": /line 4: station is set a second time/,
    "token = hunter2": /SKYGAUGE_TOKEN/,
    "hunter2": /line 4: expected "name = value"/,
  };
  for (const [line, message] of Object.entries(faults)) {
    const file = settingsFile(scratch(t), "https://sky.example", line);
    assert.throws(
      () => settingsOf("--settings", file),
      (error) => message.test(error.message) && !/hunter2/.test(error.message),
    );
  }
  assert.throws(() => settingsOf("--token=hunter2"), (error) => !/hunter2/.test(error.message));
  assert.throws(() => settingsOf("--server", "https://me:hunter2@sky.example"), /without a password/);
});

test("a wrong call exits with 2, and help with 0", async (t) => {
  const file = settingsFile(scratch(t), "https://sky.example");
  const calls = [[["--help"], 0, /Example/], [["--settings", file], 2, /--watch DIR/], [
    ["--settings", file, "--camera", "rpicam"],
    2,
    /no token/,
  ]];
  for (const [args, status, message] of calls) {
    const { code, stdout, stderr } = await startAgent(t, args, { SKYGAUGE_TOKEN: "" }).ended;
    assert.equal(code, status);
    assert.match(stdout + stderr, message);
  }
});

test("hooks of indi-allsky and Allsky queue a frame with its exposure and gain, and send delivers it", async (t) => {
  const station = await startStation(t), folder = scratch(t);
  const file = settingsFile(folder, station.directUrl, "tz = Europe/Berlin");
  for (const name of ["ccd1_20250128_230030.jpg", "image.jpg"]) Deno.writeFileSync(join(folder, name), noiseJpeg());
  Deno.writeFileSync(join(folder, "cut.jpg"), noiseJpeg().subarray(0, 900));
  const enqueue = (files, env) =>
    startAgent(t, ["enqueue", ...files, "--settings", file], { INIT_CWD: folder, ...env }).ended;
  const allsky = { AS_EXPOSURE_US: "20000000", AS_GAIN: "4,5", AS_DATE: "20250128", AS_TIME: "231000" };
  const results = await Promise.all([
    enqueue(["ccd1_20250128_230030.jpg"], { EXPOSURE: "30.000000", GAIN: "120", NIGHT: "1" }),
    enqueue([], { CURRENT_IMAGE: join(folder, "image.jpg"), DAY_OR_NIGHT: "NIGHT", ...allsky }),
    enqueue(["cut.jpg"], {}),
  ]);
  assert.deepEqual(results.map(({ code }) => code), [0, 0, 1]);
  assert.match(results[2].stderr, /cut.jpg was not queued: .*cut short/);

  assert.equal(
    (await startAgent(t, ["send", "--once", "--settings", file], { SKYGAUGE_TOKEN: station.token }).ended).code,
    0,
  );
  assert.deepEqual((await station.frames()).map(({ middleMs, exposure, gain }) => [middleMs, exposure, gain]), [
    [Date.parse("2025-01-28T22:00:15Z"), 30, 120],
    [Date.parse("2025-01-28T22:10:10Z"), 20, 4.5],
  ]);
});

test("--once keeps its frame and exits with 1 while the server is away", async (t) => {
  const station = await startStation(t), world = makeWorld(t), camera = installStandIn(t, { sky: 15 });
  station.link.down = true;
  const args = ["--once", "--settings", settingsFile(world.folder, station.url, "camera = rpicam", "formats = raw")];
  const { code, stderr } = await startAgent(t, args, { SKYGAUGE_TOKEN: station.token, PATH: camera.PATH }).ended;
  assert.equal(code, 1);
  assert.match(stderr, /1 frame\(s\) wait in the spool/);
  assert.match(world.spool.list()[0].file, /\.dng$/);
});

test("check passes a sound station, and says what to mend on a broken one", async (t) => {
  const station = await startStation(t), camera = installStandIn(t, { sky: 12 });
  const args = ["check", "--settings", settingsFile(scratch(t), station.url, "camera = gphoto2", "spool-cap = 10MB")];
  const sound = await startAgent(t, args, { SKYGAUGE_TOKEN: station.token, PATH: camera.PATH }).ended;
  assert.equal(sound.code, 0, sound.stdout + sound.stderr);
  assert.deepEqual(sound.stdout.match(/(?<=^ok +)\w+/gm), [
    "disk",
    "server",
    "token",
    "clock",
    "camera",
    "service",
    "service",
  ]);
  assert.deepEqual(await station.frames(), []);

  const broken = await startAgent(t, args, { SKYGAUGE_TOKEN: "stale-secret", PATH: scratch(t) }).ended;
  assert.equal(broken.code, 1);
  assert.match(broken.stdout, /ok +server[^]*MEND +token .*refused[^]*MEND +camera +gphoto2 is not installed/);
  station.link.down = true;
  const cutOff = await startAgent(t, [...args, "--watch", "/no/such/folder"], { SKYGAUGE_TOKEN: station.token }).ended;
  assert.match(cutOff.stdout, /MEND +server +no reply[^]*MEND +watch +there is no folder/);
});

test("check has the service decode a real shot, and says when it cannot", async (t) => {
  const station = await startStation(t);
  const sensor = { width: 400, height: 200, samples: scrambled(400 * 200, 16384) };
  const checked = async (raw: Uint8Array) => {
    const { PATH } = installStandIn(t, { sky: 12, raw: [...raw] });
    const file = settingsFile(scratch(t), station.url, "camera = gphoto2", "since = all");
    return await startAgent(t, ["check", "--settings", file], { SKYGAUGE_TOKEN: station.token, PATH }).ended;
  };
  const nef = await checked(makersRawFile(sensor, "NIKON CORPORATION"));
  assert.equal(nef.code, 0, nef.stdout + nef.stderr);
  assert.match(nef.stdout, /note +setting .*line 5: since has no effect without watch[^]*ok +service .*raw \d+x200/);
  // Its headers are whole, so only decoding shows the damage.
  const damaged = await checked(cr2File(sensor).fill(0xff, 9000, 9900));
  assert.match(damaged.stdout, /MEND +service +it does not take the .cr2 file: .*damaged.*formats = jpeg/);
  assert.deepEqual([damaged.code, await station.frames()], [1, []]);
});

for (const source of ["camera = gphoto2", "camera = rpicam", "watch = images"]) {
  test(`the unit's narrow permissions are enough for ${source}`, async (t) => {
    const station = await startStation(t), folder = scratch(t), camera = installStandIn(t, { sky: 15 });
    Deno.mkdirSync(join(folder, "images"));
    Deno.writeFileSync(join(folder, "images/image-20250128230000.jpg"), noiseJpeg());
    const sensor = { width: 400, height: 200, samples: scrambled(400 * 200, 16384) };
    Deno.writeFileSync(join(folder, "images/a.nef.gz"), gzipSync(makersRawFile(sensor, "NIKON CORPORATION")));
    Deno.writeTextFileSync(join(folder, "token"), `${station.token}\r\n`);
    const file = settingsFile(folder, station.directUrl, source, "token-file = token");
    const { stdout: unit } = await startAgent(t, ["unit", "--settings", file], { USER: "observer" }).ended;
    assert.match(unit, /^User=observer$/m);
    assert.ok(!unit.includes(station.token));
    const stopsSudo = /^(NoNewPrivileges|ProtectKernel\w+|Restrict\w+|LockPersonality|SystemCall\w+)=/m.test(unit);
    assert.equal(stopsSudo, source.startsWith("watch"), "only a camera's power-cycle program may need sudo");
    assert.doesNotMatch(unit, / -A |--allow-\w+( |$)/m, "no permission is unlimited");

    const words = /^ExecStart=(.*)/m.exec(unit)[1].replaceAll("%%", "%").match(/"[^"]*"|\S+/g);
    const args = [...words.slice(1).map((word) => word.replaceAll('"', "")), "--once"];
    const { code, stderr } = await startProcess(t, args, { PATH: camera.PATH }, "/").ended;
    assert.equal(code, 0, stderr);
    assert.equal((await station.frames()).length, 2);
  });
}

test("the agent's code holds no catalogue, solver, database or validator", async (t) => {
  const { modules } = JSON.parse(
    (await startProcess(t, ["info", "--json", join(ROOT, "hardware-agent/main.ts")]).ended).stdout,
  );
  const loaded = new Set(
    modules.filter(({ specifier }) => specifier.endsWith("/main.ts")).map(({ specifier }) => specifier),
  );
  for (const specifier of loaded) {
    const { dependencies = [] } = modules.find((module) => module.specifier === specifier) ?? {};
    for (const { code } of dependencies) if (code) loaded.add(code.specifier);
  }
  assert.ok([...loaded].some((specifier) => specifier.endsWith("/watcher.ts")));
  assert.deepEqual([...loaded].filter((specifier) => /catalogue|\/solve\/|\/store\/|sqlite|zod/.test(specifier)), []);
});
