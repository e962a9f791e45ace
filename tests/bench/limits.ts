/** What small files that unpack to great ones cost the real server, and what the largest frames take to measure. */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { constants, crc32, createDeflate, createGzip } from "node:zlib";
import { addStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { concatenate } from "../../lib/image/bytes.ts";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { encodeFits } from "../../lib/image/fits-write.ts";
import { MAX_MEMORY_BYTES } from "../../lib/image/limits.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { storedFits } from "../support/fits-files.ts";
import { memoryMb } from "../support/process-use.ts";
import { mustRun } from "../support/programs.ts";
import { ALPS, spawnServer, stationClient, tinyFrame } from "../support/service.ts";
import { timedSkygauge } from "../support/timed-process.ts";

const MOST = { seconds: 1, extraMb: 100 };
const cwd = Deno.makeTempDirSync({ prefix: "skygauge-bench-" });

/** `start` and then so many megabytes of zeros, packed. */
async function packedZeros(start: Uint8Array, megabytes: number, create = createGzip): Promise<Uint8Array> {
  const packer = create({ strategy: constants.Z_RLE });
  const packed = Array.fromAsync<Uint8Array>(packer);
  packer.write(start);
  const zeros = new Uint8Array(1e6);
  for (let i = 0; i < megabytes; i++) await new Promise((resolve) => packer.write(zeros, resolve));
  packer.end();
  return concatenate(await packed);
}

async function bzippedZeros(start: Uint8Array, parts: number): Promise<Uint8Array> {
  Deno.writeFileSync(join(cwd, "start"), start);
  await mustRun("sh", ["-c", "head -c 45M /dev/zero >zeros && cat zeros >>start && bzip2 -f start zeros"], { cwd });
  const [first, more] = ["start.bz2", "zeros.bz2"].map((name) => Deno.readFileSync(join(cwd, name)));
  return concatenate([first, ...Array(parts - 1).fill(more)]);
}

async function blankPng(side: number): Promise<Uint8Array> {
  const chunk = (type: string, body: Uint8Array): Uint8Array => {
    const bytes = Buffer.concat([Buffer.from(`....${type}`), body, Buffer.alloc(4)]);
    bytes.writeUInt32BE(body.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, side >> 8, side, 0, 0, side >> 8, side, 16, 2, 0, 0, 0]);
  const data = await packedZeros(new Uint8Array(), Math.ceil(side * (1 + 6 * side) / 1e6), createDeflate);
  const signature = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
  return concatenate([signature, chunk("IHDR", header), chunk("IDAT", data), chunk("IEND", new Uint8Array())]);
}

async function smallFiles(): Promise<[string, Uint8Array[]][]> {
  const small = (mark: number): Uint8Array => storedFits(16, [100, 100], [], { MARK: mark });
  const [first, ...three] = await Promise.all([0, 1, 2, 3].map((mark) => packedZeros(small(mark), 1500)));
  const jpeg = encodeJpeg({ width: 8, height: 8, samples: new Uint8Array(64) });
  return [
    ["100 × 100 FITS, then 1500 MB of zeros, gzip", [first]],
    ["Three of those at once", three],
    [
      "For comparison, three plain 100 × 100 FITS",
      [1, 2, 3].map((mark) => concatenate([small(mark), new Uint8Array(2e4)])),
    ],
    ["100 × 100 FITS, then 1500 MB of zeros, bzip2", [await bzippedZeros(small(0), 33)]],
    ["JPEG, then 1500 MB of zeros, gzip", [await packedZeros(jpeg, 1500)]],
    ["JPEG, then 1500 MB of zeros, bzip2", [await bzippedZeros(jpeg, 33)]],
    ["Blank FITS of 160 megapixels × 3, gzip", [await packedZeros(storedFits(16, [12_600, 12_600, 3], []), 953)]],
    ["Blank 16-bit colour PNG of 160 megapixels", [await blankPng(12_600)]],
  ];
}

async function settle(label: string, files: Uint8Array[]): Promise<void> {
  const dataDir = Deno.makeTempDirSync({ dir: cwd });
  const store = await openStore({ dataDir });
  const { token } = await addStation(store, { id: "alps", site: ALPS, timeZone: "UTC" });
  await store.close();
  const server = await spawnServer(dataDir, ["--workers", "1"]);
  const alps = stationClient(server.request, "alps", token);
  async function outcomeOf(upload: Parameters<typeof alps.upload>[0]): Promise<string> {
    const reply = await alps.upload(upload);
    const { id } = await reply.json();
    while (reply.ok && (await alps.frame(id)).state === "queued") await delay(20);
    return reply.ok ? (await alps.frame(id)).state : `HTTP ${reply.status}`;
  }
  // An idle server has measured before, and has its measuring process.
  await outcomeOf(await tinyFrame(0));
  const processes = (): number[] =>
    [server.pid, ...Deno.readTextFileSync(`/proc/${server.pid}/task/${server.pid}/children`).match(/\d+/g) ?? []]
      .map(Number);
  const totalMb = (field: "VmRSS" | "VmHWM"): number => processes().reduce((sum, pid) => sum + memoryMb(pid, field), 0);
  // Starts the high-water marks afresh.
  for (const pid of processes()) Deno.writeTextFileSync(`/proc/${pid}/clear_refs`, "5");
  const idleMb = totalMb("VmRSS");
  const idleServerMb = memoryMb(server.pid, "VmRSS");
  const startMs = performance.now();
  let seconds = 0;
  let slowestMs = 0;
  const outcomes = Promise.all(files.map((bytes) => outcomeOf({ name: "frame", bytes })))
    .finally(() => seconds = (performance.now() - startMs) / 1000);
  for (; !seconds; await delay(5)) {
    const askedMs = performance.now();
    await (await server.request("healthz")).text();
    slowestMs = Math.max(slowestMs, performance.now() - askedMs);
  }
  const extraMb = totalMb("VmHWM") - idleMb;
  const serverMb = memoryMb(server.pid, "VmHWM") - idleServerMb;
  const over = seconds > MOST.seconds || extraMb > MOST.extraMb ? ": OVER" : "";
  console.log(
    `${label} (${Math.ceil(files[0].length / 1e3)} kB): ${(await outcomes)[0]} in ${seconds.toFixed(2)} s, ` +
      `${extraMb.toFixed(0)} MB above idle, ${serverMb.toFixed(0)} of them in the server itself; ` +
      `another request waited ${slowestMs.toFixed(0)} ms at most${over}`,
  );
  await server.end();
}

async function measureLargest(): Promise<void> {
  const { raster } = simulateFrame({ widthPx: 11_500, heightPx: 8690, zeroPoint: 14, fwhmPx: 4 }).frame;
  const colour = (): typeof raster => {
    const samples = new Uint16Array(3 * raster.samples.length);
    for (let i = 0; i < samples.length; i++) samples[i] = raster.samples[(i / 3) | 0];
    return { ...raster, samples };
  };
  const dots = new Uint8Array(12_600 ** 2).map((_, i) => i % 6 === 0 && Math.floor(i / 12_600) % 6 === 0 ? 255 : 0);
  const files = {
    "Simulated 16-bit FITS of 100 megapixels": () => encodeFits(raster),
    "The same in three colours": () => encodeFits(colour()),
    "PNG of 160 megapixels with 4 million dots": () => encodePng({ width: 12_600, height: 12_600, samples: dots }),
  };
  for (const [label, encode] of Object.entries(files)) {
    Deno.writeFileSync(join(cwd, "frame"), encode());
    const { seconds, peakMb, stdout } = await timedSkygauge(["measure", "frame", "--out", "out", "--json"], cwd);
    const over = peakMb > MAX_MEMORY_BYTES / 1e6 ? ": OVER" : "";
    console.log(
      `${label}: ${JSON.parse(stdout)[0].status} in ${seconds.toFixed(0)} s and ${peakMb.toFixed(0)} MB${over}`,
    );
  }
}

try {
  for (const [label, files] of await smallFiles()) await settle(label, files);
  await measureLargest();
} finally {
  Deno.removeSync(cwd, { recursive: true });
}
