import assert from "node:assert/strict";
import { test } from "node:test";
import { Arguments } from "../../cli/arguments.ts";
import { captureHints, captureOptions } from "../../cli/capture-flags.ts";
import { parseAmount } from "../../lib/text/number.ts";

test("an amount has the value that was meant, however its thousands and decimals are marked", () => {
  const typed = ["3400.5", "3400,5", "3,400.5", "3.400,5", "3 400,5", "3\u202f400.5", "3'400.50", "+3400,500"];
  assert.deepEqual(typed.map(parseAmount), typed.map(() => 3400.5));
  assert.deepEqual(["1,234,567", "1.234.567", "0,125", "−12,5"].map(parseAmount), [1234567, 1234567, 0.125, -12.5]);
  for (const text of ["3,40,0", "3 40", "1,234,5", ""]) assert.throws(() => parseAmount(text), /not a number/);
});

test("a flag whose comma may mark thousands is refused with both readings", () => {
  const hintsOf = (...argv: string[]) => captureHints(new Arguments(argv, captureOptions));
  for (const flag of ["--elevation", "--exposure", "--iso", "--pedestal"]) {
    assert.throws(() => hintsOf(flag, "3,400"), new RegExp(`${flag}: .*ambiguous.*3400 or 3.4`));
  }
  assert.deepEqual(hintsOf("--elevation", "3 400 m", "--lat", "46,500", "--lon", "8"), {
    elevationM: 3400,
    latitudeDeg: 46.5,
    longitudeDeg: 8,
  });
  assert.equal(hintsOf("--elevation", "1000ft").elevationM, 304.8);
});
