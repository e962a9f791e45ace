import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import test from "node:test";
import { encodeJpeg } from "../../lib/image/encode.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { needs } from "../support/programs.ts";

const native = needs("libjpeg-turbo-progs", "djpeg", "-version");

/** Noise in all colours on one side, flat on the other. */
function picture(width, height) {
  const random = uniformStream(width, "colours");
  return Uint8Array.from({ length: 3 * width * height }, (_, i) => i / 3 % width < 0.6 * width ? 256 * random() : 40);
}

const ppm = (width, height, samples) =>
  new Uint8Array([...new TextEncoder().encode(`P6 ${width} ${height} 255\n`), ...samples]);

test("the SIMD steps give the very bytes of the system's libjpeg, at any size and sampling", native, async () => {
  const kinds = [
    "-sample 1x1",
    "-sample 2x1",
    "-sample 2x2",
    "-sample 1x2",
    "-sample 4x1",
    "-progressive",
    "-grayscale",
    "-arithmetic",
  ];
  for (const [width, height] of [[64, 48], [77, 35], [33, 17]]) {
    for (const flags of kinds) {
      const input = ppm(width, height, picture(width, height));
      const file = execFileSync("cjpeg", ["-quality", "85", ...flags.split(" ")], { input });
      const { samples } = (await readFrame(new Uint8Array(file))).raster;
      const expected = execFileSync("djpeg", [], { input: file }).subarray(-samples.length);
      assert.deepEqual([...samples], [...expected], `${width} × ${height} ${flags}`);
    }
  }
});

test("a JPEG is written as the system's libjpeg writes it", native, () => {
  const samples = picture(77, 35);
  const expected = execFileSync("cjpeg", ["-quality", "80", "-sample", "1x1"], { input: ppm(77, 35, samples) });
  assert.deepEqual([...encodeJpeg({ width: 77, height: 35, samples }, 80)], [...expected]);
});
