import assert from "node:assert/strict";
import test from "node:test";
import { variableStars } from "../../lib/sky/variables.ts";
import { checkStarOf } from "../../lib/survey/variables/check-star.ts";
import { chooseCheckStar } from "../tools/build-check-stars.ts";

test("the stored check stars are those that the rule chooses from today's catalogue", () => {
  const variables = [...variableStars().values()];
  assert.deepEqual(variables.map(checkStarOf), variables.map(chooseCheckStar));
});
