import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { concatenate } from "../../lib/image/bytes.ts";
import { encodeJpeg } from "../../lib/image/encode.ts";
import { encodeFits } from "../../lib/image/fits-write.ts";
import { checkWhole } from "../../lib/image/inspect.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { scrambled } from "../support/fits-files.ts";
import { mustRun, needs, scratchFolder } from "../support/programs.ts";

const image = { width: 400, height: 300, samples: scrambled(400 * 300, 64) };
const fits = encodeFits(image);
const samplesOf = async (file: Uint8Array) => (await readFrame(file)).raster.samples;

test("a gzip file in several parts is read whole, with or without padding after it", async () => {
  const parts = [0, 1, 2].map((i) => gzipSync(fits.subarray(i * 100_000, (i + 1) * 100_000)));
  for (const tail of [[], [0, 0, 0, 0]]) {
    assert.deepEqual(await samplesOf(concatenate([...parts, Uint8Array.from(tail)])), image.samples);
  }
  await assert.rejects(checkWhole(concatenate(parts.slice(0, 2))), { code: "truncated" });
  await assert.rejects(checkWhole(gzipSync(fits).subarray(0, -2000)), { code: "truncated" });
});

test("a gzip file whose checksum is wrong is refused", async () => {
  const packed = gzipSync(fits);
  packed[packed.length - 6] ^= 1;
  await assert.rejects(readFrame(packed), { code: "corrupt" });
});

test(
  "pbzip2's parts are read whole, and a cut is found from the file's end",
  needs("pbzip2", "pbzip2", "-V"),
  async (t) => {
    const cwd = scratchFolder(t);
    Deno.writeFileSync(`${cwd}/a.fits`, fits);
    await mustRun("pbzip2", ["-b1", "-p2", "a.fits"], { cwd });
    const packed = Deno.readFileSync(`${cwd}/a.fits.bz2`);
    assert.deepEqual(await samplesOf(packed), image.samples);
    for (const lost of [1, 9, 5000]) await assert.rejects(checkWhole(packed.subarray(0, -lost)), { code: "truncated" });
    await assert.rejects(checkWhole(concatenate([packed, packed.subarray(0, 99)])), { code: "truncated" });
  },
);

test("nothing is unpacked beyond what the header calls for", async () => {
  // The stream is cut too, which only a reader that went on to its end would report.
  const overlong = (start: Uint8Array) => gzipSync(concatenate([start, new Uint8Array(3e7)])).subarray(0, -100);
  assert.deepEqual(await samplesOf(overlong(fits)), image.samples);
  const jpeg = encodeJpeg({ width: 8, height: 8, samples: new Uint8Array(64) });
  assert.equal((await samplesOf(gzipSync(jpeg))).length % 64, 0);
  await assert.rejects(readFrame(overlong(jpeg)), { code: "tooLarge", message: /unpack it first/ });
});

test("a packed frame is opened from its header, and damage further in is found when it is decoded", async () => {
  const packed = gzipSync(fits);
  packed.fill(0x55, packed.length - 3000, packed.length - 2000);
  assert.deepEqual(await checkWhole(packed), { format: "fits", width: 400, height: 300 });
  await assert.rejects(readFrame(packed), { name: "FrameError" });
});
