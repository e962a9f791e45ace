import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { concatenate, viewOf } from "../../lib/image/bytes.ts";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { encodeFits } from "../../lib/image/fits-write.ts";
import { checkWhole } from "../../lib/image/inspect.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { scrambled, storedFits } from "../support/fits-files.ts";
import { cr2File, dngFile } from "../support/raw-files.ts";
import { LONG, SHORT, TiffWriter, UNDEFINED, withExif } from "../support/tiff-writer.ts";

const text = (content: string) => new TextEncoder().encode(content);
const deep = { width: 72, height: 40, samples: scrambled(72 * 40, 4096) };
const shallow = { ...deep, samples: Uint8Array.from(deep.samples) };
const thumbnail = encodeJpeg({ width: 8, height: 8, samples: new Uint8Array(64) });

function tiffFile(fields = {}) {
  const tiff = new TiffWriter();
  const strip = { 273: [LONG, [tiff.add(shallow.samples)]], 279: [LONG, [shallow.samples.length]] };
  return tiff.finish(tiff.directory({ 256: [LONG, [72]], 257: [LONG, [40]], 258: [SHORT, [8]], ...strip, ...fields }));
}

const FILES = {
  jpeg: withExif(encodeJpeg(shallow), { 306: "2025:01:28 22:00:00" }, { 0x927c: [UNDEFINED, [...thumbnail]] }),
  png: encodePng(deep),
  tiff: tiffFile(),
  fits: encodeFits(deep, [["DATE-OBS", "2025-01-28T21:00:00"], ["EXPTIME", 20], ["SITELAT", 46], ["SITELONG", 8]]),
  gzip: gzipSync(encodeFits(deep)),
  dng: dngFile(deep, { storage: "tiles" }),
  cr2: cr2File(deep, { left: 20, top: 4 }),
};

test("a frame is known by its content, whatever its name", async () => {
  const formats = await Promise.all(
    Object.values(FILES).map(async (file) => (await readFrame(file, { name: "a.jpg" })).format),
  );
  assert.deepEqual(formats, ["jpeg", "png", "tiff", "fits", "fits", "raw", "raw"]);
});

test("what is no frame is named for what it is", async () => {
  await assert.rejects(readFrame(new Uint8Array()), { code: "empty", message: /empty/ });
  await assert.rejects(readFrame(text("<!DOCTYPE html><h1>404")), { code: "unknownFormat", message: /web page/ });
  await assert.rejects(readFrame(gzipSync("a,b\n1,2\n")), { code: "unknownFormat", message: /text/ });
  await assert.rejects(readFrame(text("\0\0\0\x18ftypheic\0")), { code: "unsupported", message: /HEIF/ });
  await assert.rejects(readFrame(tiffFile({ 339: [SHORT, [9]] })), { code: "unsupported", message: /samples/ });
  await assert.rejects(readFrame(encodeFits(null)), { message: /no image/ });
  await assert.rejects(readFrame(storedFits(8, [4, 4, 5], new Uint8Array(80))), { message: /5 planes/ });
  await assert.rejects(readFrame(tiffFile({ 262: [SHORT, [32803]] })), { code: "unsupported", message: /LibRaw.*DNG/ });
});

test("a file cut anywhere is found out without decoding, even just after its thumbnail's end mark", async () => {
  for (const [name, file] of Object.entries(FILES)) {
    await checkWhole(file);
    for (let length = file.length - 1; length > 12; length -= name === "jpeg" ? 1 : 37) {
      await assert.rejects(checkWhole(file.subarray(0, length)), { code: "truncated" }, `${name} at ${length}`);
    }
  }
});

test("bytes after the end of a JPEG or PNG do no harm", async () => {
  for (const file of [FILES.jpeg, FILES.png]) {
    assert.equal((await readFrame(concatenate([file, text("\xff trailer")]))).raster.width, 72);
  }
});

test("damaged image data is refused, or read with a warning where libjpeg reads it", async () => {
  const holed = (file: Uint8Array) => file.slice().fill(0, file.length - 900, file.length - 300);
  await assert.rejects(readFrame(holed(FILES.png)), { code: "corrupt" });
  assert.deepEqual((await readFrame(holed(FILES.jpeg))).capture.warnings.at(-1)?.code, "damaged");
  const withoutTables = encodeJpeg(shallow).map((byte, i, all) => byte === 0xdb && all[i - 1] === 0xff ? 0xfe : byte);
  await assert.rejects(readFrame(withoutTables), { code: "corrupt" });
  assert.equal((await readFrame(FILES.jpeg)).raster.width, 72);
});

test("an absurd size is refused from the header alone, and 100 megapixels are not absurd", async () => {
  const png = FILES.png.slice();
  viewOf(png).setUint32(16, 2e9);
  const jpeg = encodeJpeg(shallow);
  const frameHeader = jpeg.findIndex((byte, i) => byte === 0xff && jpeg[i + 1] === 0xc0);
  jpeg.fill(0xee, frameHeader + 5, frameHeader + 9);
  const fits = storedFits(16, [1e5, 1e5], []);
  const packed = gzipSync(concatenate([fits, new Uint8Array(2e6)])).subarray(0, -100);
  const tiles = tiffFile({ 322: [LONG, [2e9]], 323: [LONG, [2e9]] });
  for (const file of [png, jpeg, fits, packed, tiffFile({ 256: [LONG, [4e9]] }), tiles]) {
    await assert.rejects(readFrame(file), { code: "tooLarge", message: /limit/ });
  }
  await assert.rejects(readFrame(storedFits(16, [11_648, 8_736, 3], [], { BZERO: 32768 })), { code: "truncated" });
  await assert.rejects(readFrame(storedFits(-32, [11_648, 8_736], [])), { code: "truncated" });
});

test("a frame that would need too much memory is refused, though its pixels and bytes are within the limits", async () => {
  const png = FILES.png.slice();
  viewOf(png).setUint32(16, 12_000);
  viewOf(png).setUint32(20, 12_000);
  png[25] = 6;
  for (const file of [png, storedFits(-64, [12_000, 12_000], []), gzipSync(storedFits(16, [12_000, 12_000, 3], []))]) {
    await assert.rejects(readFrame(file), { code: "tooLarge", message: /need \d+ MB of memory.*2000 MB/ });
  }
});

test("unpacking stops as soon as the content is seen to be no frame", async () => {
  // The stream is cut too, which only a reader that went on to its end would report.
  await assert.rejects(readFrame(gzipSync(new Uint8Array(2e7)).subarray(0, -100)), { code: "unknownFormat" });
});
