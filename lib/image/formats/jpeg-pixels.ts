/** JPEG pixels. What libjpeg reads with a warning is read, unless the data is cut. */
import type { Warning } from "../../schema/common.ts";
import { cutShort, damaged } from "../errors.ts";
import { decodeRows } from "../libjpeg.ts";
import type { Raster } from "../raster.ts";

/** libjpeg fills the blocks that it has no data for with this level. */
const MISSING_LEVEL = 128;
/** Some encoders leave out the last few bits, which costs no more than the last row of blocks. */
const BLOCK_ROW_PX = 16;

function decoded(parts: Uint8Array[], height: number): ReturnType<typeof decodeRows> {
  try {
    return decodeRows(parts, height);
  } catch {
    throw damaged("JPEG", "its image data cannot be decoded");
  }
}

/** Whether the bytes that libjpeg found left over before the end mark are all alike, as a webcam's padding is. */
function isPadding(message: string, lastScan: Uint8Array): boolean {
  const count = Number(/(\d+) extraneous bytes before marker 0xd9/.exec(message)?.[1]);
  return count > 0 && lastScan.subarray(-count).every((byte) => byte === lastScan.at(-1));
}

function endsInMissingBlocks({ width, height, samples }: Raster): boolean {
  const rowLength = samples.length / height;
  const end = Math.max(1, height - BLOCK_ROW_PX) * rowLength;
  return samples.subarray(end - Math.min(width, BLOCK_ROW_PX), end).every((level) => level === MISSING_LEVEL);
}

/** `parts` are the file's segments and scans, in order, from its start mark to its end mark. */
export function decodeJpeg(
  parts: Uint8Array[],
  { width, height, severalScans }: { width: number; height: number; severalScans: boolean },
  warnings: Warning[],
): Raster {
  const { samples, warning: message } = decoded(parts, height);
  const raster: Raster = {
    width,
    height,
    samples,
    layout: samples.length === width * height ? "mono" : "rgb",
    bayerPattern: null,
    encoding: "display",
    whiteLevel: 0xff,
    blackLevel: null,
  };
  if (message && (endsInMissingBlocks(raster) || (severalScans && /premature end/.test(message)))) {
    throw cutShort("JPEG", "its image data stops before the last row");
  }
  if (message && !isPadding(message, parts.at(-2)!)) {
    warnings.push({ code: "damaged", message: `part of the picture may be wrong; libjpeg says "${message}"` });
  }
  return raster;
}
