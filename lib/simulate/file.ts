/** A simulated frame as a camera would save it: with its site, time and exposure, and marked as simulated. */
import { concatenate, viewOf } from "../image/bytes.ts";
import type { Frame } from "../image/capture.ts";
import { type CardToWrite, encodeFits } from "../image/fits-write.ts";
import type { Site } from "../schema/common.ts";
import { bigEndian32, exifBlock, SOFTWARE } from "./exif.ts";
import { simulateFrame } from "./frame.ts";
import type { SimulationOptions } from "./scene.ts";
import type { Truth } from "./truth.ts";

/** The signature and the IHDR chunk. */
const PNG_HEAD_BYTES = 33;
const JFIF_MARKER = 0xffe0;

function fitsFile(
  { raster, capture: { exposureS, filter } }: Frame,
  startMs: number,
  site: Site,
): Uint8Array<ArrayBuffer> {
  const cards: CardToWrite[] = [
    ["SIMULATE", true, "not an observation"],
    ["OBJECT", "simulated sky"],
    ["CREATOR", SOFTWARE],
    ["DATE-OBS", new Date(startMs).toISOString().slice(0, -1), "start of the exposure, UTC"],
    ["EXPTIME", exposureS!, "seconds"],
    ["SITELAT", site.latitudeDeg, "degrees"],
    ["SITELONG", site.longitudeDeg, "degrees, positive east"],
    ["ROWORDER", "TOP-DOWN"],
  ];
  if (site.elevationM !== null) cards.push(["SITEELEV", site.elevationM, "metres"]);
  if (filter) cards.push(["FILTER", filter]);
  if (raster.blackLevel !== null) cards.push(["BLKLEVEL", raster.blackLevel]);
  if (raster.bayerPattern) cards.push(["BAYERPAT", raster.bayerPattern]);
  return encodeFits(raster, cards);
}

function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

function pngWithExif(png: Uint8Array, exif: Uint8Array): Uint8Array<ArrayBuffer> {
  const body = concatenate([new TextEncoder().encode("eXIf"), exif]);
  const chunk = [bigEndian32(exif.length), body, bigEndian32(crc32(body))];
  return concatenate([png.subarray(0, PNG_HEAD_BYTES), ...chunk, png.subarray(PNG_HEAD_BYTES)]);
}

function jpegWithExif(jpeg: Uint8Array, exif: Uint8Array): Uint8Array<ArrayBuffer> {
  const view = viewOf(jpeg), at = view.getUint16(2) === JFIF_MARKER ? 4 + view.getUint16(4) : 2;
  const body = concatenate([new TextEncoder().encode("Exif\0\0"), exif]);
  return concatenate([jpeg.subarray(0, at), bigEndian32(0xffe1_0000 + body.length + 2), body, jpeg.subarray(at)]);
}

export async function simulateFile(
  options: SimulationOptions = {},
): Promise<{ bytes: Uint8Array<ArrayBuffer>; name: string; truth: Truth }> {
  const { frame, truth } = simulateFrame(options);
  const { raster, name, format } = frame;
  const startMs = new Date(truth.options.time).getTime();
  if (format === "fits") return { bytes: fitsFile(frame, startMs, truth.options.site), name, truth };
  const { encodeJpeg, encodePng } = await import("../image/encode.ts");
  const exif = exifBlock(startMs, frame.capture.exposureS!, truth.options.site);
  // Only linear frames have 16 bits, and a JPEG is never linear.
  const pixels = { ...raster, samples: raster.samples as Uint8Array };
  const bytes = format === "png"
    ? pngWithExif(encodePng(pixels), exif)
    : jpegWithExif(encodeJpeg(pixels, truth.options.jpegQuality), exif);
  return { bytes, name, truth };
}
