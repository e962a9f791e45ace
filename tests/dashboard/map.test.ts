import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { mapFrame } from "../../dashboard/views/stations/map-frame.ts";

test("the map holds any stations", () => {
  const degrees = (most) => fc.double({ min: -most, max: most, noNaN: true });
  const place = fc.record({ latitudeDeg: degrees(90), longitudeDeg: degrees(180) });
  fc.assert(fc.property(fc.array(place, { minLength: 1, maxLength: 8 }), (places) => {
    const { pixelOf } = mapFrame(places, 400, 300);
    return places.map(pixelOf).every(({ x, y }) => x >= 0 && x <= 400 && y > 40 && y < 260);
  }));
});

test("the map takes the short way across the date line, with east to the right and north up", () => {
  const places = [{ latitudeDeg: -18, longitudeDeg: 178 }, { latitudeDeg: -14, longitudeDeg: -172 }];
  const { pixelOf, pxPerLongitudeDeg } = mapFrame(places, 400, 300), [fiji, samoa] = places.map(pixelOf);
  assert.ok(samoa.x > fiji.x && samoa.y < fiji.y && 400 / pxPerLongitudeDeg < 20);
});
