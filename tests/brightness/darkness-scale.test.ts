import assert from "node:assert/strict";
import { test } from "node:test";
import { bortleClass, darknessStep, nakedEyeLimitMag, scalePosition } from "../../lib/brightness/darkness-scale.ts";

test("the scale runs from city to pristine, and holds skies beyond its ends", () => {
  const skies = [12, 18.49, 18.5, 20, 21, 21.3, 21.9, 23];
  assert.deepEqual(
    skies.map((sky) => darknessStep(sky).name).join(),
    "City,City,Town,Suburb,Near town,Rural,Pristine,Pristine",
  );
  assert.deepEqual(skies.map(bortleClass), [9, 7, 6, 5, 4, 3, 1, 1]);
  assert.deepEqual([12, 18.5, 20.3, 23].map(scalePosition), [0, 1 / 6, 0.5, 1]);
});

test("the eye reaches magnitude 6.6 under a natural sky, and 4 in a city", () => {
  assert.deepEqual([22, 18].map((sky) => nakedEyeLimitMag(sky).toFixed(1)), ["6.6", "4.0"]);
});
