/** JPEG: walks the segments for the size, the EXIF block and the end mark. */
import { hasSignature } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged, unsupported } from "../errors.ts";
import { checkEnoughData, checkSize } from "../limits.ts";
import { exifBlockMetadata } from "./exif.ts";

export const START_OF_SCAN = 0xda;
export const HUFFMAN_TABLES = 0xc4;
const END_OF_IMAGE = 0xd9;
const JFIF_SEGMENT = 0xe0;
const EXIF_SEGMENT = 0xe1;
const ADOBE_SEGMENT = 0xee;
const PROGRESSIVE_FRAMES = [0xc2, 0xca];
/** Far more than any encoder writes. Each scan costs a pass over the whole image. */
const MAX_SCANS = 100;
const MAX_SEGMENTS = 10_000;
/** The coded data holds at least a bit for each block of 8 × 8 pixels. */
const MAX_PIXELS_PER_BYTE = 512;
/** Baseline, extended and progressive, with Huffman or arithmetic coding. */
const LOSSY_FRAMES = [0xc0, 0xc1, 0xc2, 0xc9, 0xca];
const OTHER_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xcb, 0xcd, 0xce, 0xcf];

export interface Segment {
  marker: number;
  body: Uint8Array;
  start: number;
  /** The offset just after the segment. */
  end: number;
  /** The offset of the next marker, after any coded data or padding. */
  next: number;
}

/** Passes over coded data, in which FF is followed by 00 or a restart mark. */
function nextMarker(bytes: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at + 1)) {
    const code = bytes[at + 1];
    if (code > 0x01 && code !== 0xff && (code < 0xd0 || code > 0xd8)) return at;
  }
  throw cutShort("JPEG", "it has no end mark");
}

/** Up to the image's own end mark: a thumbnail's is inside a segment, and whatever follows is ignored. */
export function* jpegSegments(bytes: Uint8Array): Generator<Segment> {
  for (let start = nextMarker(bytes, 2), count = 0; bytes[start + 1] !== END_OF_IMAGE; count++) {
    if (count === MAX_SEGMENTS) throw damaged("JPEG", `it has over ${MAX_SEGMENTS} segments`);
    const end = start + 2 + Math.max(2, (bytes[start + 2] << 8) | bytes[start + 3]);
    if (end > bytes.length) throw cutShort("JPEG", "it ends inside a segment");
    const next = nextMarker(bytes, end);
    yield { marker: bytes[start + 1], body: bytes.subarray(start + 4, end), start, end, next };
    start = next;
  }
}

export interface FrameHeader {
  bits: number;
  height: number;
  width: number;
  components: number;
}

export function readFrameHeader(body: Uint8Array): FrameHeader {
  return { bits: body[0], height: (body[1] << 8) | body[2], width: (body[3] << 8) | body[4], components: body[5] };
}

function checkedFrameHeader({ marker, body }: Segment, fileBytes: number): FrameHeader {
  const header = readFrameHeader(body);
  const { width, height, components } = header;
  if (OTHER_FRAMES.includes(marker) || header.bits !== 8 || (components !== 1 && components !== 3)) {
    throw unsupported("lossless, 12-bit or CMYK JPEG", "save the frame as FITS, TIFF, PNG or an ordinary JPEG");
  }
  // A file in several scans has its coefficients held, two bytes each.
  const decoderBytes = 2 * fileBytes + (PROGRESSIVE_FRAMES.includes(marker) ? 2 * components * width * height : 0);
  checkSize("JPEG", { width, height, channels: components, sampleBytes: 1, decoderBytes });
  checkEnoughData("JPEG", fileBytes, width * height / MAX_PIXELS_PER_BYTE);
  return header;
}

/**
 * The parts that the decoder needs. Padding between segments and the notes of other programs would only draw warnings,
 * so they are left out, apart from the two that name the colour space in a form that it knows.
 */
function partsToDecode(bytes: Uint8Array, segments: Segment[]): Uint8Array[] {
  const isNeeded = ({ marker, body }: Segment): boolean =>
    marker < JFIF_SEGMENT || (marker === JFIF_SEGMENT && hasSignature(body, "JFIF\0\x01")) ||
    (marker === ADOBE_SEGMENT && body[11] <= 1);
  const parts = segments.filter(isNeeded).map(({ marker, start, end, next }) =>
    bytes.subarray(start, marker === START_OF_SCAN ? next : end)
  );
  return [bytes.subarray(0, 2), ...parts, Uint8Array.of(0xff, END_OF_IMAGE)];
}

export function openJpeg(bytes: Uint8Array): Container {
  const segments = [...jpegSegments(bytes)];
  const frame = segments.find(({ marker }) => LOSSY_FRAMES.includes(marker) || OTHER_FRAMES.includes(marker));
  const scanCount = segments.filter(({ marker }) => marker === START_OF_SCAN).length;
  if (!frame || scanCount === 0) throw damaged("JPEG", "it holds no image");
  if (scanCount > MAX_SCANS) throw damaged("JPEG", `it has over ${MAX_SCANS} scans`);
  const { width, height } = checkedFrameHeader(frame, bytes.length);
  const exif = segments.find(({ marker, body }) => marker === EXIF_SEGMENT && hasSignature(body, "Exif\0"));
  return {
    format: "jpeg",
    width,
    height,
    metadata: exifBlockMetadata(exif?.body),
    async decode(warnings) {
      const { decodeJpeg } = await import("./jpeg-pixels.ts");
      return decodeJpeg(partsToDecode(bytes, segments), { width, height, severalScans: scanCount > 1 }, warnings);
    },
  };
}
