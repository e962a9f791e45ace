import assert from "node:assert/strict";
import { test } from "node:test";
import { concatenate, viewOf } from "../../lib/image/bytes.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { scrambled } from "../support/fits-files.ts";
import { mustRun, needs, scratchFolder } from "../support/programs.ts";
import { cr2File, cut, dngFile, type DngOptions, makersRawFile } from "../support/raw-files.ts";
import { BYTE, LONG, RATIONAL, SHORT } from "../support/tiff-writer.ts";

const mosaic = { width: 200, height: 140, samples: scrambled(200 * 140, 4096) };
const canonSensor = { width: 400, height: 200, samples: scrambled(400 * 200, 16384) };
canonSensor.samples.forEach((value, i, all) => i % 400 < 142 && (all[i] = 2040 + value % 17));
const DNG_FORMS: DngOptions[] = [
  { storage: "plain" },
  { storage: "packed" },
  { storage: "tiles", jpeg: { components: 1 } },
  ...[1, 2, 3, 4, 5, 6, 7].map((predictor): DngOptions => ({ storage: "tiles", jpeg: { predictor } })),
  { storage: "tiles", jpeg: { restartRows: 4 } },
];

test("a DNG gives its mosaic and levels, however the counts are stored", async () => {
  for (const form of DNG_FORMS) {
    const { format, raster } = await readFrame(dngFile(mosaic, form));
    const expected = { layout: "bayer", bayerPattern: "BGGR", encoding: "linear", whiteLevel: 4095, blackLevel: 256 };
    assert.deepEqual([format, raster], ["raw", { ...mosaic, ...expected }], JSON.stringify(form));
  }
});

test("differences of the full 16 bits survive lossless JPEG", async () => {
  const samples = scrambled(128 * 64, 4).map((step) => [0, 32768, 65535, 1][step]);
  const file = dngFile({ width: 128, height: 64, samples }, { storage: "tiles" });
  assert.deepEqual((await readFrame(file)).raster.samples, samples);
});

test("a DNG is cut to its active area and passed through its linearisation table", async () => {
  const table = Array.from({ length: 4096 }, (_, i) => Math.floor(i * i / 300));
  const { raster } = await readFrame(
    dngFile(mosaic, { fields: { 50712: [SHORT, table], 50829: [LONG, [3, 10, 131, 190]] } }),
  );
  assert.deepEqual([raster.width, raster.height, raster.bayerPattern], [180, 128, "BGGR"]);
  assert.deepEqual(raster.samples, cut(mosaic, 10, 3, 180, 128).samples.map((value) => table[value]));
});

test("black levels that differ by colour become one, and the light above black stays", async () => {
  const levels = [250, 256, 256, 260];
  const samples = Uint16Array.from({ length: 64 }, (_, i) => 100 + levels[2 * ((i >> 3) % 2) + i % 2]);
  const { raster } = await readFrame(
    dngFile({ width: 8, height: 8, samples }, { fields: { 50714: [RATIONAL, levels] } }),
  );
  assert.ok(raster.samples.every((value) => value - raster.blackLevel! === 100));
});

test("a Raspberry Pi's monochrome DNG is no mosaic", async () => {
  assert.equal((await readFrame(dngFile(mosaic, { fields: { 33422: [BYTE, [0, 0, 0, 0]] } }))).raster.layout, "mono");
});

test("a CR2 gives the lit area, its pattern there, and the black level of the masked border", async () => {
  for (const [components, top, pattern] of [[4, 56, "RGGB"], [2, 51, "GBRG"]] as const) {
    const { raster } = await readFrame(cr2File(canonSensor, { components, top }));
    assert.deepEqual(raster.samples, cut(canonSensor, 152, top, 240, 196 - top).samples);
    assert.deepEqual([raster.bayerPattern, raster.whiteLevel], [pattern, 16383]);
    assert.ok(Math.abs(raster.blackLevel! - 2048) < 0.2);
  }
});

test("a Canon stamps the start and a Raspberry Pi the end of the same exposure", async () => {
  const files = [
    cr2File(canonSensor, { exposureS: 8 }),
    dngFile(mosaic, { time: "2025:01:28 22:00:08", exposureS: 8 }),
  ];
  for (const file of files) {
    const { capture } = await readFrame(file, { timeZone: "Europe/Zurich" });
    assert.equal(capture.times[0].middleMs, Date.parse("2025-01-28T21:00:04Z"));
    assert.deepEqual([capture.exposureS, capture.iso, capture.fNumber], [8, 1600, 2.8]);
  }
});

test("a NEF and an ARW give their sensor's counts and not their preview; cut, they are refused", async () => {
  for (const [make, blackLevel, exposureS] of [["NIKON CORPORATION", 600, 32], ["SONY", 512, 30]] as const) {
    const file = makersRawFile(canonSensor, make);
    const { format, raster, capture } = await readFrame(file, { timeZone: "UTC" });
    assert.deepEqual([format, raster.blackLevel, capture.exposureS], ["raw", blackLevel, exposureS]);
    assert.deepEqual([raster.bayerPattern, raster.height], ["GBRG", 200]);
    assert.deepEqual(raster.samples, cut(canonSensor, 0, 0, raster.width, 200).samples, make);
    await assert.rejects(readFrame(file.subarray(0, 100_000)), { code: "truncated" });
  }
});

test("LibRaw leaves no wait behind, which would keep each file's heap alive", async (t) => {
  const waits = t.mock.method(Atomics, "waitAsync");
  await readFrame(makersRawFile(canonSensor, "SONY"));
  assert.deepEqual([waits.mock.callCount(), typeof Atomics.waitAsync], [0, "function"]);
});

test("a CR3 that is cut is told from one that LibRaw cannot open", async () => {
  const box = (type: string, ...parts: Uint8Array[]) => {
    const bytes = concatenate([new TextEncoder().encode(`....${type}`), ...parts]);
    viewOf(bytes).setUint32(0, bytes.length);
    return bytes;
  };
  const file = concatenate([box("ftypcrx "), box("moov", new Uint8Array(64)), box("mdat", new Uint8Array(999))]);
  await assert.rejects(readFrame(file), { code: "unsupported", message: /LibRaw cannot open/ });
  for (const length of [60, 84, 900]) await assert.rejects(readFrame(file.subarray(0, length)), { code: "truncated" });
});

test("LibRaw finds the same counts in these CR2 and DNG files", needs("libraw-bin", "unprocessed_raw"), async (t) => {
  const cwd = scratchFolder(t);
  const cases = [
    ...DNG_FORMS.map((form) => ({ label: JSON.stringify(form), sensor: mosaic, file: dngFile(mosaic, form) })),
    ...[2, 4].map((components) => ({ label: "CR2", sensor: canonSensor, file: cr2File(canonSensor, { components }) })),
  ];
  for (const { label, sensor, file } of cases) {
    Deno.writeFileSync(`${cwd}/frame`, file);
    await mustRun("unprocessed_raw", ["-q", "frame"], { cwd });
    const pixels = viewOf(Deno.readFileSync(`${cwd}/frame.pgm`).subarray(-sensor.samples.byteLength));
    assert.ok(sensor.samples.every((value, i) => pixels.getUint16(2 * i) === value), label);
    Deno.removeSync(`${cwd}/frame.pgm`);
  }
});
