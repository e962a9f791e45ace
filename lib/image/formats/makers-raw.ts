/** The raw formats that LibRaw reads for us: finds their EXIF, and whether the file is whole, which LibRaw cannot tell. */
import { hasSignature, textOf, viewOf } from "../bytes.ts";
import type { Container, Metadata } from "../container.ts";
import { cutShort } from "../errors.ts";
import { checkEnoughData } from "../limits.ts";
import { isCr2 } from "./cr2.ts";
import { isDng, PHOTOMETRIC_CFA } from "./dng.ts";
import { exifBlockMetadata, exifMetadata, tolerantly } from "./exif.ts";
import { openJpeg } from "./jpeg.ts";
import { TiffDirectory } from "./tiff-directory.ts";
import { imageDirectories, readBlocks, TAG } from "./tiff-layout.ts";

const BOX_HEADER_BYTES = 8;
const UUID_BYTES = 16;
/** A CR3 has about five at each level. */
const MAX_BOXES = 64;
/** Where a RAF's header has the offset and the length of its JPEG, and of its sensor's data. */
const RAF = { jpeg: 84, sensor: 100, headerBytes: 108 };

/** For a TIFF file: whether it is a NEF, an ARW or the like, whose first image is only a preview. */
export function isMakersRaw(bytes: Uint8Array): boolean {
  return tolerantly(() => {
    const root = new TiffDirectory(bytes);
    const hasMosaic = imageDirectories(root).some((directory) => directory.number(TAG.photometric) === PHOTOMETRIC_CFA);
    return hasMosaic && !isCr2(bytes) && !isDng(root);
  }) ?? false;
}

/** The bodies of the boxes of an ISO media file, or of one of its boxes, by type. The first of each type counts. */
function readBoxes(bytes: Uint8Array): Map<string, Uint8Array> {
  const view = viewOf(bytes);
  const boxes = new Map<string, Uint8Array>();
  for (let at = 0, count = 0; at + 2 * BOX_HEADER_BYTES <= bytes.length && count < MAX_BOXES; count++) {
    const stated = view.getUint32(at);
    const length = stated === 1 ? Number(view.getBigUint64(at + BOX_HEADER_BYTES)) : stated || bytes.length - at;
    checkEnoughData("CR3", bytes.length, at + length);
    const type = textOf(bytes, at + 4, 4);
    if (!boxes.has(type)) boxes.set(type, bytes.subarray(at + BOX_HEADER_BYTES, at + length));
    at += length;
  }
  return boxes;
}

/** A CR3 keeps each of EXIF's directories as a TIFF block of its own. */
function cr3Metadata(bytes: Uint8Array): Metadata {
  const boxes = readBoxes(bytes);
  const movie = boxes.get("moov");
  if (!movie || !boxes.has("mdat")) throw cutShort("CR3", "it ends before its image data");
  const blocks = readBoxes(readBoxes(movie).get("uuid")?.subarray(UUID_BYTES) ?? new Uint8Array());
  const [root, exif, makerNote, gps] = ["CMT1", "CMT2", "CMT3", "CMT4"].map((type) => {
    const block = blocks.get(type);
    return block && tolerantly(() => new TiffDirectory(block));
  });
  return root ? exifMetadata(root, { exif, makerNote, gps }) : exifBlockMetadata(undefined);
}

function rafMetadata(bytes: Uint8Array): Metadata {
  checkEnoughData("RAF", bytes.length, RAF.headerBytes);
  const view = viewOf(bytes);
  const endOf = (field: number): number => view.getUint32(field) + view.getUint32(field + 4);
  checkEnoughData("RAF", bytes.length, endOf(RAF.sensor));
  const jpeg = bytes.subarray(view.getUint32(RAF.jpeg), endOf(RAF.jpeg));
  return tolerantly(() => openJpeg(jpeg).metadata) ?? exifBlockMetadata(undefined);
}

function tiffMetadata(bytes: Uint8Array): Metadata {
  const root = new TiffDirectory(bytes);
  // Panasonic's strip fields hold placeholders.
  if (!hasSignature(bytes, "IIU")) { for (const directory of imageDirectories(root)) readBlocks(directory, "raw"); }
  return exifMetadata(root);
}

export async function openMakersRaw(bytes: Uint8Array): Promise<Container> {
  const read = hasSignature(bytes, "ftyp", 4) ? cr3Metadata : hasSignature(bytes, "FUJI") ? rafMetadata : tiffMetadata;
  const metadata = read(bytes);
  return { format: "raw", metadata, ...await (await import("./libraw.ts")).openSensor(bytes) };
}
