import assert from "node:assert/strict";
import { test } from "node:test";
import { siteWarning } from "../../cli/service/site-check.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";

const warning = (latitudeDeg, longitudeDeg, zone) => siteWarning({ latitudeDeg, longitudeDeg }, zone);
const OBSERVATORIES = [
  [46.5, 8, "Europe/Zurich"],
  [32.326, 80.026, "Asia/Shanghai"],
  [19.82, -155.47, "Pacific/Honolulu"],
  [-24.63, -70.4, "America/Santiago"],
  [-31.27, 149.06, "Australia/Sydney"],
  [28.76, -17.88, "Atlantic/Canary"],
  [-32.38, 20.81, "Africa/Johannesburg"],
  [31.96, -111.6, "America/Phoenix"],
];

test("a true site draws no warning, at a border, a pole or the date line either", () => {
  const others = [
    [47.56, 7.59, "Europe/Paris"],
    [78.2, 15.6, "+02:00"],
    [-90, 0, "UTC"],
    [-16.8, 180, "Pacific/Fiji"],
    [40, -105, "UTC"],
  ];
  for (const site of [...OBSERVATORIES, ...others]) assert.equal(warning(...site), null);
});

test("a lost sign or swapped values are caught, with the site that was meant", () => {
  for (const [lat, lon, zone] of OBSERVATORIES) {
    assert.ok(warning(lat, -lon, zone)?.includes(`--lat ${lat} --lon ${lon}?`), zone);
  }
  assert.match(warning(31.27, 149.06, "Australia/Sydney"), /at sea.*--lat -31.27 /);
  assert.match(warning(8, 46.5, "Europe/Zurich"), /--lat 46.5 --lon 8\?/);
  assert.match(warning(40, 105, "-07:00"), /--lon -105\?/);
});

test("station add warns, and still prints only the token on standard output", async (t) => {
  const flags = ["--lat", "40", "--lon", "105", "--tz", "America/Denver", "--data", scratchFolder(t)];
  const { code, stdout, stderr } = await skygauge(["station", "add", "roof", ...flags]);
  assert.deepEqual([code, /^sg_\w+\n$/.test(stdout)], [0, true]);
  assert.match(stderr, /does not fit the time zone America\/Denver/);
});
