/** Seeded changes to good files and times. A hang would stop the run; an allocation is seen as it is asked for. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { concatenate } from "../../lib/image/bytes.ts";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { encodeFits, encodeFitsHeader } from "../../lib/image/fits-write.ts";
import { FrameError, readFrame } from "../../lib/image/mod.ts";
import { fitsWithCards, scrambled } from "../support/fits-files.ts";
import { cr2File, dngFile } from "../support/raw-files.ts";
import { type Fields, LONG, RATIONAL, SHORT, TiffWriter, withExif } from "../support/tiff-writer.ts";

const SEED = Number(Deno.env.get("MUTATION_SEED") ?? 20250128);
const RUNS = Number(Deno.env.get("MUTATION_RUNS") ?? 400);
/** The files have under 10 kB, and no format packs better than 2731 to 1. */
const GREAT_BYTES = 32e6;
const HINTS = { timeZone: "Europe/Berlin" };

const deep = { width: 72, height: 40, samples: scrambled(72 * 40, 4096) };
const shallow = { ...deep, samples: Uint8Array.from(deep.samples) };
const DATE = "2025:01:28 22:00:00";

function tiffFile(data: Uint8Array, fields: Fields): Uint8Array {
  const tiff = new TiffWriter();
  const strip: Fields = { 273: [LONG, [tiff.add(data)]], 278: [LONG, [40]], 279: [LONG, [data.length]] };
  const shape: Fields = {
    256: [LONG, [72]],
    257: [LONG, [40]],
    258: [SHORT, [8]],
    262: [SHORT, [1]],
    277: [SHORT, [1]],
  };
  return tiff.finish(tiff.directory({ ...shape, ...strip, 306: DATE, 317: [SHORT, [2]], ...fields }));
}

/** One Rice tile, whose blocks all repeat the first value. */
function tiledFits(): Uint8Array {
  const table = Uint8Array.of(0, 0, 0, 50, 0, 0, 0, 0, 1, 1, ...Array(48).fill(0));
  const shape = { XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: 8, NAXIS2: 1, PCOUNT: 50, TFORM1: "1PB" };
  const image = { ZIMAGE: true, ZBITPIX: 16, ZNAXIS: 2, ZNAXIS1: 72, ZNAXIS2: 40, ZTILE1: 72, ZTILE2: 40 };
  const packing = { TTYPE1: "COMPRESSED_DATA", ZCMPTYPE: "RICE_1", ZNAME1: "BYTEPIX", ZVAL1: 2 };
  return concatenate([encodeFits(null), encodeFitsHeader(Object.entries({ ...shape, ...image, ...packing })), table]);
}

const fits = encodeFits(deep, [["DATE-OBS", "2025-01-28T21:00:00"], ["EXPTIME", 20], ["SITELAT", 46], ["SITELONG", 8]]);
const gps: Fields = {
  1: "N",
  2: [RATIONAL, [46, 30, 0]],
  4: [RATIONAL, [8, 0, 0]],
  7: [RATIONAL, [21, 0, 0]],
  29: DATE,
};
const FILES = {
  "FITS": fits,
  "tiled FITS": tiledFits(),
  "packed FITS": gzipSync(fits),
  "JPEG": withExif(encodeJpeg(shallow), { 271: "Canon" }, { 0x9003: DATE, 0x829a: [RATIONAL, [30]] }, gps),
  "PNG": encodePng(deep),
  "TIFF": tiffFile(shallow.samples, { 259: [SHORT, [1]] }),
  "PackBits TIFF": tiffFile(new Uint8Array(60).fill(0x81), { 259: [SHORT, [32773]] }),
  "DNG": dngFile(deep, { storage: "tiles" }),
  "CR2": cr2File(deep, { left: 20, top: 4 }),
};

/** Runs `action`, and gives the largest typed array that was asked for meanwhile, in bytes. */
async function largestAllocation(action: () => Promise<void>): Promise<number> {
  const types = { Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };
  let largest = 0;
  for (const [name, type] of Object.entries(types)) {
    const construct = (_: unknown, args: unknown[]): object => {
      if (typeof args[0] === "number") largest = Math.max(largest, args[0] * type.BYTES_PER_ELEMENT);
      return Reflect.construct(type, args);
    };
    Reflect.set(globalThis, name, new Proxy(type, { construct }));
  }
  await action().finally(() => Object.assign(globalThis, types));
  return largest;
}

async function assertFrameOrFrameError(bytes: Uint8Array, name?: string): Promise<void> {
  const largest = await largestAllocation(async () => {
    const frame = await readFrame(bytes, { ...HINTS, name }).catch((error) => {
      if (!(error instanceof FrameError)) throw error;
    });
    if (!frame) return;
    const { width, height, layout, samples } = frame.raster;
    assert.equal(samples.length, width * height * (layout === "rgb" ? 3 : 1));
    assert.ok(samples.byteLength < GREAT_BYTES && samples.every(Number.isFinite));
    for (const { middleMs } of frame.capture.times) assert.ok(Number.isFinite(new Date(middleMs).getTime()));
  });
  assert.ok(largest < GREAT_BYTES, `${largest} bytes were asked for`);
}

/** Sets a byte, writes a number as binary or as text, cuts a piece out, or repeats one. Headers lie at either end. */
function mutation(length: number): fc.Arbitrary<(bytes: Uint8Array) => Uint8Array> {
  const place = fc.oneof(fc.nat(length - 1), fc.integer({ min: -420, max: 900 }).map((at) => (at + length) % length));
  const number = fc.oneof(fc.constantFrom(0, 1, 3, 255, 9999, 12_000, 65_535, 2 ** 31, 2 ** 32 - 1), fc.nat(99_999));
  const written = fc.oneof(
    fc.nat(255).map((byte) => Uint8Array.of(byte)),
    number.map((value) => new Uint8Array(Uint32Array.of(value).buffer)),
    number.map((value) => Uint8Array.of(value >> 8, value)),
    fc.oneof(number, fc.constantFrom(-1, 0.5, 1e300, "T", "''")).map((value) => new TextEncoder().encode(`${value}`)),
  );
  const splice = (at: number, count: number, part: Uint8Array) => (bytes: Uint8Array) =>
    concatenate([bytes.subarray(0, at), part, bytes.subarray(at + count)]);
  return fc.oneof(
    { weight: 8, arbitrary: fc.tuple(place, written).map(([at, part]) => splice(at, part.length, part)) },
    { weight: 1, arbitrary: fc.tuple(place, fc.nat(3000)).map(([at, count]) => splice(at, count, new Uint8Array())) },
    {
      weight: 1,
      arbitrary: fc.tuple(place, fc.nat(160)).map(([at, count]) => (bytes: Uint8Array) =>
        splice(at, 0, bytes.subarray(at, at + count))(bytes)
      ),
    },
  );
}

for (const [name, file] of Object.entries(FILES)) {
  test(`any change to a ${name} file gives a sound frame or a FrameError, in little memory`, async () => {
    assert.equal((await readFrame(file)).raster.height > 0, true);
    const changes = fc.array(mutation(file.length), { minLength: 1, maxLength: 4 });
    const holds = fc.asyncProperty(changes, (all) => assertFrameOrFrameError(all.reduce((bytes, f) => f(bytes), file)));
    await fc.assert(holds, { seed: SEED, numRuns: RUNS });
  });
}

test("any value of a FITS card that gives a shape, a time or a place gives a frame or a FrameError", async () => {
  const keys = ["NAXIS", "NAXIS1", "NAXIS2", "BITPIX", "PCOUNT", "ZNAXIS1", "ZNAXIS2", "ZTILE1", "ZTILE2", "ZVAL1"];
  const others = [
    "BZERO",
    "BSCALE",
    "EXPTIME",
    "ELAPTIME",
    "JD",
    "MJD-OBS",
    "SITELAT",
    "SITELONG",
    "XBAYROFF",
    "TIMESYS",
  ];
  const value = fc.oneof(
    fc.integer({ min: -99, max: 20_000 }),
    fc.double({ noNaN: true }),
    fc.constantFrom("T", "'x'"),
  );
  const cards = fc.array(fc.tuple(fc.constantFrom(...keys, ...others), value), { minLength: 1, maxLength: 3 });
  const holds = fc.asyncProperty(fc.constantFrom(fits, FILES["tiled FITS"]), cards, (file, all) => {
    const bytes = file.slice();
    const text = new TextDecoder("latin1").decode(bytes);
    for (const [key, given] of all) {
      const own = text.lastIndexOf(`${key.padEnd(8)}=`);
      const at = own >= 0 ? own : text.search(/SITELONG|ZNAME1/);
      bytes.set(new TextEncoder().encode(`${key.padEnd(8)}= ${given}`.padEnd(80)), at);
    }
    return assertFrameOrFrameError(bytes);
  });
  await fc.assert(holds, { seed: SEED, numRuns: 2 * RUNS });
});

test("any value of a TIFF field that gives a shape or a form gives a frame or a FrameError", async () => {
  const tag = fc.constantFrom(
    256,
    257,
    258,
    259,
    262,
    273,
    277,
    278,
    279,
    284,
    317,
    320,
    322,
    323,
    324,
    325,
    339,
    50706,
  );
  const number = fc.oneof(fc.nat(8), fc.constantFrom(12, 16, 32, 64, 2880, 32773, 32803, 34892), fc.nat(70_000));
  const value = fc.oneof(number.map((n) => [LONG, [n]]), fc.nat(99).map((n) => [RATIONAL, [n / 4]]));
  const holds = fc.asyncProperty(
    fc.array(fc.tuple(tag, value), { minLength: 1, maxLength: 5 }),
    (fields) => assertFrameOrFrameError(tiffFile(shallow.samples, Object.fromEntries(fields) as Fields)),
  );
  await fc.assert(holds, { seed: SEED, numRuns: 2 * RUNS });
});

test("any change to a time, in a header, in EXIF or in a name, leaves a frame whose times are instants", async () => {
  const times = ["2025-10-26T02:30:00.5+02:00", DATE, "20250128T220000Z", "Tue Jan 28 22:00:00 2025", "28/01/98"];
  const edit = fc.tuple(fc.nat(27), fc.nat(3), fc.stringMatching(/^[-+:.,TZ 09\d]{0,6}$/));
  const holds = fc.asyncProperty(fc.constantFrom(...times), fc.array(edit, { maxLength: 3 }), async (good, edits) => {
    const time = edits.reduce((text, [at, count, part]) => text.slice(0, at) + part + text.slice(at + count), good);
    await assertFrameOrFrameError(
      fitsWithCards({ "DATE-OBS": time, "DATE-END": good, TIMESYS: "TT" }),
      `a_${time}.fits`,
    );
    await assertFrameOrFrameError(tiffFile(shallow.samples, { 306: time, 0x9010: time, 0x9290: time }));
  });
  await fc.assert(holds, { seed: SEED, numRuns: 2 * RUNS });
});
