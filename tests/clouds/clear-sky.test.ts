import assert from "node:assert/strict";
import test from "node:test";
import { chooseReference } from "../../lib/clouds/clear-sky.ts";
import { isWet } from "../../lib/clouds/dome.ts";
import { FLAT } from "../support/history.ts";

/** The camera knows a zero point of 12 and a sky of 21. This frame's stars and its sky have lost so much. */
function reference(starsLostMag, skyLostMag, verified = true) {
  const frameZeroPoint = { value: 12 - starsLostMag, error: 0.03 };
  const law = { frameZeroPoint: frameZeroPoint.value, extinction: 0.2, colourTerm: 0, flat: FLAT };
  const known = { value: 12, error: 0.03, verified, dirtMag: 0, unstatedGainMag: 0 };
  return chooseReference({
    own: starsLostMag === null
      ? null
      : { law, frameZeroPoint, extinction: { error: 0.02 }, clearShare: 1, scatterMag: 0.05 },
    budget: { frameZeroPoint, impossible: null },
    usual: { ...law, frameZeroPoint: known, skyMag: 21, dewLately: false },
    dome: null,
    skyCountsMag: 12 - 21 - skyLostMag,
    addedLight: 0,
  });
}

test("a loss that stars and sky share is the camera's, whether the gain is known or not", () => {
  for (const verified of [true, false]) {
    const { ownStands, law, warning } = reference(1.2, 1.2, verified);
    assert.deepEqual([ownStands, law.frameZeroPoint, warning.code], [true, 10.8, "sensitivity"]);
  }
});

test("a loss of the stars alone is a veil if the gain is known, and else in doubt", () => {
  const { ownStands, law, doubt } = reference(1.2, 0);
  assert.deepEqual([ownStands, law.frameZeroPoint, doubt], [false, 12, null]);
  assert.match(reference(1.2, 0, false).doubt, /veil/);
  assert.match(reference(1.2, 0.5).doubt, /cannot tell/);
});

test("a brighter sky with undimmed stars is no veil", () => {
  for (const verified of [true, false]) assert.equal(reference(0, -2, verified).ownStands, true);
});

test("without stars or a known gain, the camera finds cloud but gives no brightness", () => {
  const { law, zeroPointError } = reference(null, 3, false);
  assert.deepEqual([law.frameZeroPoint, zeroPointError], [12 - 3 - 0.75, null]);
});

test("it takes haloes and a loss at the top together to make dew, or a great deal of one", () => {
  const wet = (halo, top, greyMag = 0, smooth = true) =>
    isWet(
      { haloMag: { value: halo, error: 0.015 }, topLossMag: { value: top, error: 0.02 }, widening: 1, smooth },
      greyMag,
    );
  assert.deepEqual([wet(0.06, 0.08), wet(0, 0.4), wet(0.2, 0, 0.4)], [true, true, true]);
  assert.deepEqual([wet(0.06, 0), wet(0, 0.1), wet(0.2, 0), wet(0, 0.4, 0, false)], [false, false, false, false]);
});
