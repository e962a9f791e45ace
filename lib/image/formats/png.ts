/** PNG: walks the chunks for the size, the EXIF block and the end mark. */
import { hasSignature, textOf, viewOf } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged } from "../errors.ts";
import { checkEnoughData, checkSize, MAX_DEFLATE_RATIO } from "../limits.ts";
import { exifBlockMetadata } from "./exif.ts";
import type { PngFile, PngHeader } from "./png-pixels.ts";

const SIGNATURE_BYTES = 8;
/** Length, type and checksum. */
const CHUNK_FRAMING_BYTES = 12;
/** libpng writes 8 kB a chunk, so this is room for the largest file. */
const MAX_CHUNKS = 200_000;
/** By colour type: the samples of a pixel, and the bit depths allowed. */
const COLOUR_TYPES: Record<number, [number, number[]]> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};

function readHeader(body: Uint8Array, fileBytes: number): PngHeader {
  const [channels, depths] = COLOUR_TYPES[body[9]] ?? [];
  if (body.length !== 13 || !depths?.includes(body[8])) throw damaged("PNG", "its header is not valid");
  const [width, height, bits] = [viewOf(body).getUint32(0), viewOf(body).getUint32(4), body[8]];
  const indexed = body[9] === 3;
  const storedBytes = width * height * channels * bits / 8;
  const decoded = { channels: indexed || channels >= 3 ? 3 : 1, sampleBytes: bits === 16 ? 2 : 1 };
  checkSize("PNG", { width, height, ...decoded, decoderBytes: fileBytes + storedBytes });
  checkEnoughData("PNG", fileBytes, storedBytes / MAX_DEFLATE_RATIO);
  return { width, height, bits, channels, indexed, interlaced: body[12] === 1 };
}

function readPng(bytes: Uint8Array): PngFile {
  const view = viewOf(bytes);
  const chunks = new Map<string, Uint8Array[]>();
  let header: PngHeader | undefined;
  for (let at = SIGNATURE_BYTES, count = 0; !chunks.has("IEND"); count++) {
    if (count === MAX_CHUNKS) throw damaged("PNG", `it has over ${MAX_CHUNKS} chunks`);
    const end = at + CHUNK_FRAMING_BYTES + (at + 4 <= bytes.length ? view.getUint32(at) : 0);
    if (end > bytes.length) throw cutShort("PNG", "it has no end mark");
    const [type, body] = [textOf(bytes, at + 4, 4), bytes.subarray(at + 8, end - 4)];
    if (!/^[a-z]{4}$/i.test(type)) throw damaged("PNG", `there is no chunk at byte ${at}`);
    if (type === "IHDR") header ??= readHeader(body, bytes.length);
    if (!chunks.get(type)?.push(body)) chunks.set(type, [body]);
    at = end;
  }
  if (!header || !chunks.has("IDAT") || (header.indexed && !chunks.has("PLTE"))) {
    throw damaged("PNG", "it holds no image");
  }
  return { ...header, chunks };
}

export function openPng(bytes: Uint8Array): Container {
  const png = readPng(bytes);
  const metadata = exifBlockMetadata(png.chunks.get("eXIf")?.[0]);
  metadata.simulated ||= png.chunks.get("tEXt")?.some((text) => hasSignature(text, "Software\0Skygauge simulator"));
  return {
    format: "png",
    width: png.width,
    height: png.height,
    metadata,
    decode: async () => (await import("./png-pixels.ts")).decodePng(png),
  };
}
