/** PNG: walks the chunks for the size, the EXIF block and the end mark. */
import { hasSignature, textOf, viewOf } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged } from "../errors.ts";
import { checkDimensions } from "../limits.ts";
import { exifBlockMetadata } from "./exif.ts";
import type { PngFile, PngHeader } from "./png-pixels.ts";

const SIGNATURE_BYTES = 8;
/** Length, type and checksum. */
const CHUNK_FRAMING_BYTES = 12;
/** By colour type: the samples of a pixel, and the bit depths allowed. */
const COLOUR_TYPES: Record<number, [number, number[]]> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};

function readHeader(body: Uint8Array): PngHeader {
  const [channels, depths] = COLOUR_TYPES[body[9]] ?? [];
  if (body.length !== 13 || !depths?.includes(body[8])) throw damaged("PNG", "its header is not valid");
  const [width, height, bits] = [viewOf(body).getUint32(0), viewOf(body).getUint32(4), body[8]];
  checkDimensions("PNG", width, height, channels * bits / 8);
  return { width, height, bits, channels, indexed: body[9] === 3, interlaced: body[12] === 1 };
}

function readPng(bytes: Uint8Array): PngFile {
  const view = viewOf(bytes);
  const chunks = new Map<string, Uint8Array[]>();
  let header: PngHeader | undefined;
  for (let at = SIGNATURE_BYTES; !chunks.has("IEND");) {
    const end = at + CHUNK_FRAMING_BYTES + (at + 4 <= bytes.length ? view.getUint32(at) : 0);
    if (end > bytes.length) throw cutShort("PNG", "it has no end mark");
    const [type, body] = [textOf(bytes, at + 4, 4), bytes.subarray(at + 8, end - 4)];
    if (!/^[a-z]{4}$/i.test(type)) throw damaged("PNG", `there is no chunk at byte ${at}`);
    if (type === "IHDR") header ??= readHeader(body);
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
  const exif = png.chunks.get("eXIf")?.[0];
  const metadata = exifBlockMetadata(exif && hasSignature(exif, "Exif\0") ? exif.subarray(6) : exif);
  metadata.simulated ||= png.chunks.get("tEXt")?.some((text) => hasSignature(text, "Software\0Skygauge simulator"));
  return {
    format: "png",
    width: png.width,
    height: png.height,
    metadata,
    decode: async () => (await import("./png-pixels.ts")).decodePng(png),
  };
}
