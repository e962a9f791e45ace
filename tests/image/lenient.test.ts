/** Files that viewers open although they are not quite right, and WebP. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { concatenate } from "../../lib/image/bytes.ts";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { jpegSegments, START_OF_SCAN } from "../../lib/image/formats/jpeg.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { scrambled } from "../support/fits-files.ts";
import { mustRun, needs, run, scratchFolder } from "../support/programs.ts";

const picture = { width: 96, height: 80, samples: Uint8Array.from(scrambled(96 * 80 * 3, 256)) };
const jpeg = encodeJpeg(picture);
const scan = [...jpegSegments(jpeg)].find(({ marker }) => marker === START_OF_SCAN)!;
const inserted = (at: number, bytes: ArrayLike<number>) =>
  concatenate([jpeg.subarray(0, at), Uint8Array.from(bytes), jpeg.subarray(at)]);
const changed = (at: number, byte: number) => jpeg.with(at, byte);

const HARMLESS = {
  "zeros before the end mark": inserted(jpeg.length - 2, new Uint8Array(3000)),
  "other padding before the end mark": inserted(jpeg.length - 2, new Uint8Array(500).fill(0x20)),
  "bytes between segments": inserted(scan.start, [1, 2, 3, 0, 0]),
  "an unknown JFIF version": changed(11, 2),
};
const DOUBTFUL = {
  "scan parameters left at zero": changed(scan.end - 2, 0),
  "text before the end mark": inserted(jpeg.length - 2, new TextEncoder().encode("camera 1, frame 2 of many")),
};

test("a JPEG that libjpeg reads with a warning gives its pixels, and a warning unless it was only padding", async () => {
  const { samples } = (await readFrame(jpeg)).raster;
  for (const [name, file] of Object.entries({ ...HARMLESS, ...DOUBTFUL })) {
    const { raster, capture } = await readFrame(file);
    assert.deepEqual(raster.samples, samples, name);
    assert.deepEqual(capture.warnings.map(({ code }) => code), name in HARMLESS ? [] : ["damaged"], name);
  }
});

test("libjpeg does warn of each of those", needs("libjpeg-turbo-progs", "djpeg", "-version"), async () => {
  for (const [name, input] of Object.entries({ ...HARMLESS, ...DOUBTFUL })) {
    assert.equal((await run("djpeg", [], { input })).code, 2, name);
  }
});

test("a JPEG that is cut is refused, even with an end mark put after the cut", async () => {
  const cut = concatenate([jpeg.subarray(0, jpeg.length >> 1), jpeg.subarray(-2)]);
  await assert.rejects(readFrame(cut), { code: "truncated" });
});

test("WebP gives what dwebp does, with its EXIF", needs("webp", "cwebp", "-version"), async (t) => {
  const cwd = scratchFolder(t);
  const read = (name: string) => readFrame(Deno.readFileSync(`${cwd}/${name}`));
  const grey = { ...picture, samples: picture.samples.subarray(0, 96 * 80) };
  for (const [source, options, layout] of [[picture, "-q 90", "rgb"], [grey, "-lossless", "mono"]] as const) {
    Deno.writeFileSync(`${cwd}/source.png`, encodePng(source));
    await mustRun("cwebp", [...options.split(" "), "source.png", "-o", "a.webp"], { cwd });
    await mustRun("dwebp", ["a.webp", "-o", "back.png"], { cwd });
    const { format, raster } = await read("a.webp");
    assert.deepEqual([format, raster.layout, raster.encoding], ["webp", layout, "display"]);
    assert.deepEqual(raster.samples, layout === "mono" ? grey.samples : (await read("back.png")).raster.samples);
  }
  await mustRun("exiftool", ["-ExposureTime=20", "a.webp"], { cwd });
  assert.equal((await read("a.webp")).capture.exposureS, 20);
  await assert.rejects(readFrame(Deno.readFileSync(`${cwd}/a.webp`).subarray(0, -9)), { code: "truncated" });
});
