import assert from "node:assert/strict";
import test from "node:test";
import { missesOver, randomScene, shareWithin } from "../support/coverage.ts";
import { assertNear } from "../sky/near.ts";

const SKIES = 36;

test("over simulated skies, about 68 % of the truths lie within one error", async () => {
  const found = await missesOver(Array.from({ length: SKIES }, (_, seed) => randomScene(seed)));
  for (const quantity of ["extinction", "zeroPoint", "zenithBrightness"]) {
    assert.equal(found[quantity].length, SKIES);
    // Two and a half binomial errors.
    assertNear(shareWithin(found[quantity], 1), 0.68, 0.2, `the coverage of ${quantity}`);
    assert.ok(shareWithin(found[quantity], 3) > 0.94, quantity);
  }
});
