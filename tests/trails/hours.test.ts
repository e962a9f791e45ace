import assert from "node:assert/strict";
import test from "node:test";
import { nightTrails } from "../../lib/survey/trails/night.ts";

test("frames that are far apart give no hour more than sixty clear minutes", () => {
  const points = [10, 50, 90, 130].map((minutes) => ({
    id: `${minutes}`,
    time: new Date(Date.parse("2025-01-28T20:00Z") + minutes * 60_000).toISOString(),
    status: "solved",
    exposureS: 30,
    sunAltitudeDeg: -40,
    cloudFraction: 0,
  }));
  const found = new Map(points.map(({ id }) => [id, { formatVersion: 1, trails: [], model: null }]));
  const { hours, clear } = nightTrails("2025-01-28", points, found, () => null);
  assert.deepEqual(hours.map(({ clearHours }) => Math.round(60 * clearHours)), [50, 60, 50]);
  assert.equal(Math.round(60 * clear.clearHours), 160);
});
