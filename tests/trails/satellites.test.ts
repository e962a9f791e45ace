import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { loadOrbits, nameSatellitesFrom } from "../../functions/process/analysis/orbit-source.ts";
import { nameSatellites, parseOrbits } from "../../lib/trails/mod.ts";
import { ORBIT, PASS_MS, SKYFIELD_TRACK } from "../support/crossings.ts";
import { resultWith } from "../support/made-trails.ts";
import { scratchFolder } from "../support/programs.ts";

const parsed = (text) => parseOrbits(new TextEncoder().encode(typeof text === "string" ? text : JSON.stringify(text)));
const named = async (result, orbits = [ORBIT]) => (await nameSatellites(result, parsed(orbits).orbits))[0];
const pass = (lateS = 0, track = SKYFIELD_TRACK, evidence = undefined) =>
  resultWith(PASS_MS + 1000 * lateS, [track], evidence);

test("a track that Skyfield computed is named, also with a clock some seconds out", async () => {
  const { kind, evidence, satellite } = await named(pass());
  assert.deepEqual([kind, evidence, satellite.noradId], ["satellite", ["square", "orbit"], ORBIT.NORAD_CAT_ID]);
  assert.ok(satellite.missDeg <= 0.02 && Math.abs(satellite.lateS) <= 0.2, JSON.stringify(satellite));
  assert.equal(Math.round((await named(pass(-6))).satellite.lateS), -6);
  assert.equal((await named(pass(0, SKYFIELD_TRACK, ["tapered", "lopsided"]))).kind, "satellite");
});

test("it is not at a wrong time, beside its track, or with strobes", async () => {
  const beside = SKYFIELD_TRACK.map(([ra, dec]) => [ra, dec + 0.5]);
  for (const result of [pass(15), pass(0, beside), pass(0, SKYFIELD_TRACK, ["strobes"])]) {
    assert.equal((await named(result)).satellite, null);
  }
});

test("docked objects take the oldest name, and one of a train none", async () => {
  const other = (changes) => [ORBIT, { ...ORBIT, NORAD_CAT_ID: 7, OBJECT_NAME: "STATION", ...changes }];
  assert.equal((await named(pass(), other({}))).satellite.name, "STATION");
  const { kind, satellite } = await named(pass(), other({ MEAN_ANOMALY: 27.3 }));
  assert.deepEqual([kind, satellite], ["satellite", null]);
});

test("orbits are read with numbers as text and with a byte-order mark, and what is none is refused with the cause", () => {
  const asText = Object.fromEntries(Object.entries(ORBIT).map(([name, value]) => [name, `${value}`]));
  assert.deepEqual(parsed(`\ufeff${JSON.stringify([asText, { EPOCH: 3 }])}`), {
    orbits: parsed(ORBIT).orbits,
    broken: 1,
  });
  assert.throws(() => parsed("ISS\n1 25544U 98067A   25027.5\n2 25544"), /two-line/);
  assert.throws(() => parsed("No GP data found"), /not JSON/);
  assert.throws(() => parsed([{ ...ORBIT, MEAN_MOTION: "" }]), /MEAN_MOTION/);
});

test("an address is asked every eight hours, not again at once when it fails, and its last reply serves meanwhile", async (t) => {
  let [requests, status] = [0, 200];
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => (requests++, Response.json([ORBIT], { status })),
  );
  t.after(() => server.shutdown());
  const cacheFolder = scratchFolder(t), address = `http://127.0.0.1:${server.addr.port}/orbits`;
  const after = async (hours, path = "") => {
    const { orbits } = await loadOrbits(address + path, { cacheFolder, nowMs: Date.now() + hours * 3_600_000 });
    return [orbits.length, requests];
  };
  assert.deepEqual([await after(0), await after(7)], [[1, 1], [1, 1]]);
  assert.equal([...Deno.readDirSync(cacheFolder)].filter(({ name }) => name.endsWith(".json")).length, 1);
  status = 403;
  assert.deepEqual([await after(9), await after(10), await after(12)], [[1, 2], [1, 2], [1, 3]]);
  await assert.rejects(after(0, "/other"), /status 403/);
});

test("orbits that are missing or old give a warning that quotes no path, and the trail stays", async (t) => {
  const path = join(scratchFolder(t), "orbits.json"), [missing, old] = [pass(), pass(9 * 86_400)];
  await nameSatellitesFrom(path, missing);
  Deno.writeTextFileSync(path, JSON.stringify([ORBIT]));
  await nameSatellitesFrom(path, old);
  assert.match(missing.warnings[0].message, /^[^/]*no such file[^/]*$/);
  assert.match(old.warnings[0].message, /within 7 days/);
  assert.deepEqual([missing.trails.length, old.trails.length], [1, 1]);
});
