import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { inflateSync } from "node:zlib";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { scrambled } from "../support/fits-files.ts";
import { mustRun, needs, scratchFolder } from "../support/programs.ts";
import { dngFile } from "../support/raw-files.ts";
import { DECODERS } from "../tools/embed-decoders.ts";

const imageMagick = needs("imagemagick", "convert", "-version");
const [width, height] = [83, 57];
/** A slope under noise, so that every row filter and compression has something to do. */
const colours = scrambled(3 * width * height, 9000).map((noise, i) => noise + 40 * (i % (3 * width)) + 3 * i);

/** Has ImageMagick write the picture with these options, and compares our reading of that file with its own. */
async function compare(cwd: string, file: string, options: string, layout: string, bits: number, tolerance = 0) {
  Deno.writeFileSync(`${cwd}/source.png`, encodePng({ width, height, samples: colours }));
  await mustRun("convert", ["source.png", ...options.split(" ").filter(Boolean), file], { cwd });
  const name = file.replace(/^\w+:/, "");
  const plain = `${layout === "mono" ? "gray" : "rgb"}:expected`;
  await mustRun("convert", [name, "-alpha", "off", "-depth", `${bits}`, "-endian", "LSB", plain], { cwd });
  const bytes = Deno.readFileSync(`${cwd}/expected`);
  const expected = bits === 8 ? bytes : new Uint16Array(bytes.buffer);
  const { raster } = await readFrame(Deno.readFileSync(`${cwd}/${name}`));
  const label = `${file} ${options}`;
  assert.deepEqual([raster.width, raster.height, raster.layout], [width, height, layout], label);
  assert.equal(raster.encoding, bits === 8 ? "display" : "linear", label);
  const scale = (2 ** bits - 1) / (raster.whiteLevel ?? 1);
  assert.ok(expected.every((value, i) => Math.abs(raster.samples[i] * scale - value) <= tolerance), label);
}

test("PNG of every depth, colour type and interlacing reads as ImageMagick reads it", imageMagick, async (t) => {
  const cwd = scratchFolder(t);
  for (const interlace of ["-interlace None", "-interlace PNG"]) {
    await compare(cwd, "png48:a.png", interlace, "rgb", 16);
    await compare(cwd, "png64:a.png", interlace, "rgb", 16);
    await compare(cwd, "png24:a.png", interlace, "rgb", 8);
    await compare(cwd, "png32:a.png", interlace, "rgb", 8);
    await compare(cwd, "png8:a.png", interlace, "rgb", 8);
    for (const depth of [16, 8, 4]) {
      await compare(cwd, "a.png", `${interlace} -colorspace Gray -depth ${depth}`, "mono", Math.max(8, depth));
    }
  }
  await compare(cwd, "a.png", "-colorspace Gray -define png:color-type=4", "mono", 16);
});

test("TIFF of every compression, layout and byte order reads as ImageMagick reads it", imageMagick, async (t) => {
  const cwd = scratchFolder(t);
  for (const compression of ["None", "LZW", "Zip", "RLE"]) {
    await compare(cwd, "a.tif", `-compress ${compression} -define tiff:rows-per-strip=20`, "rgb", 16);
    await compare(cwd, "a.tif", `-compress ${compression} -define tiff:endian=msb -colorspace Gray`, "mono", 16);
    await compare(cwd, "a.tif", `-compress ${compression} -depth 8 -define tiff:tile-geometry=32x16`, "rgb", 8);
  }
  for (const options of ["-interlace Plane", "-alpha set", "-orient RightTop"]) {
    await compare(cwd, "a.tif", options, "rgb", 16);
  }
  await compare(cwd, "a.tif", "-depth 8 -type Palette", "rgb", 8, 1);
  await compare(cwd, "a.tif", "-compress None -colorspace Gray -depth 12", "mono", 16, 1);
  for (
    const form of [
      "-depth 32 -compress Zip",
      "-depth 32 -compress Zip -define tiff:predictor=1",
      "-depth 64 -compress LZW",
    ]
  ) {
    await compare(cwd, "a.tif", `-define quantum:format=floating-point ${form}`, "rgb", 16, 1);
  }
});

test("baseline, progressive and grey JPEG read as ImageMagick reads them, unturned", imageMagick, async (t) => {
  const cwd = scratchFolder(t);
  for (const options of ["-sampling-factor 1x1", "-sampling-factor 2x1", "-sampling-factor 2x2 -interlace Plane"]) {
    await compare(cwd, "a.jpg", options, "rgb", 8, 1);
  }
  await compare(cwd, "a.jpg", "-colorspace Gray", "mono", 8, 1);
  await mustRun("convert", ["source.png", "-colorspace", "CMYK", "cmyk.jpg"], { cwd });
  await assert.rejects(readFrame(Deno.readFileSync(`${cwd}/cmyk.jpg`)), { code: "unsupported", message: /CMYK/ });
});

test("a 16-bit TIFF is linear or not as its colour profile says", needs("dcraw", "dcraw"), async (t) => {
  const cwd = scratchFolder(t);
  Deno.writeFileSync(`${cwd}/a.dng`, dngFile({ width: 96, height: 64, samples: scrambled(96 * 64, 4096) }));
  for (const [flag, encoding] of [["-4", "linear"], ["-6", "display"]]) {
    await mustRun("dcraw", [flag, "-T", "a.dng"], { cwd });
    assert.equal((await readFrame(Deno.readFileSync(`${cwd}/a.tiff`))).raster.encoding, encoding);
  }
});

test("an 8-bit picture that was saved with 16 bits is not taken for linear", async () => {
  const narrow = Uint8Array.from(scrambled(width * height, 256));
  const { raster } = await readFrame(encodePng({ width, height, samples: Uint16Array.from(narrow, (v) => 257 * v) }));
  assert.deepEqual([raster.encoding, raster.samples], ["display", narrow]);
});

test("what the encoders write is read back", async () => {
  for (const samples of [colours, colours.subarray(2, 2 + width * height), Uint8Array.from(colours)]) {
    assert.deepEqual((await readFrame(encodePng({ width, height, samples }))).raster.samples, samples);
  }
  const samples = Uint8Array.from(colours, (value) => value >> 8);
  const { raster } = await readFrame(encodeJpeg({ width, height, samples }, 100));
  assert.ok(samples.every((value, i) => Math.abs(raster.samples[i] - value) <= 4));
});

test("a decoded JPEG is not changed by decoding the next", async () => {
  const flat = (value: number) =>
    encodeJpeg({ width, height, samples: new Uint8Array(width * height).fill(value) }, 100);
  const frames = await Promise.all([40, 200].map((value) => readFrame(flat(value))));
  assert.deepEqual(frames.map(({ raster }) => raster.samples[0]), [40, 200]);
});

test("each embedded decoder is the one that its loader's package ships", () => {
  for (const { shipped, embedded } of DECODERS) {
    const binary = inflateSync(Buffer.from(JSON.parse(Deno.readTextFileSync(embedded)).zlibBase64, "base64"));
    assert.ok(binary.equals(Deno.readFileSync(shipped)), "run tests/tools/embed-decoders.ts");
  }
});
