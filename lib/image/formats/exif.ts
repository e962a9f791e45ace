/** Time, site and settings from EXIF, wherever it is stored: in JPEG, PNG, TIFF or camera raw. */
import type { Warning } from "../../schema/common.ts";
import { hasSignature } from "../bytes.ts";
import { LONGEST_EXPOSURE_S, type Metadata, type Stamp } from "../container.ts";
import { FrameError } from "../errors.ts";
import { programName } from "../programs.ts";
import { trueExposureS } from "../shutter.ts";
import { parseClockReading, parseOffset } from "../time.ts";
import { TiffDirectory } from "./tiff-directory.ts";

export const EXIF_DIRECTORY = 0x8769;
const TAG = {
  make: 0x010f,
  model: 0x0110,
  software: 0x0131,
  modifyDate: 0x0132,
  exposureTime: 0x829a,
  fNumber: 0x829d,
  exposureProgram: 0x8822,
  gpsDirectory: 0x8825,
  iso: 0x8827,
  recommendedExposureIndex: 0x8832,
  dateTimeOriginal: 0x9003,
  createDate: 0x9004,
  offsetTime: 0x9010,
  offsetTimeOriginal: 0x9011,
  offsetTimeDigitized: 0x9012,
  shutterSpeedValue: 0x9201,
  makerNote: 0x927c,
  subSecTime: 0x9290,
  subSecTimeOriginal: 0x9291,
  subSecTimeDigitized: 0x9292,
  bodySerialNumber: 0xa431,
};
const GPS = {
  latitudeRef: 1,
  latitude: 2,
  longitudeRef: 3,
  longitude: 4,
  altitudeRef: 5,
  altitude: 6,
  time: 7,
  date: 29,
};
/** These read the computer's clock as they save the file, so after the exposure. */
const STAMPED_AT_END = /indi-allsky|rpicam|libcamera|picamera|raspberry ?pi/i;

/** Their shutters step in powers of two, and EXIF has the dial's round name. Compact cameras time theirs freely. */
const NAMES_ITS_STEPS = /^(canon|nikon)(?!.*(powershot|ixus|ixy|coolpix))/i;
/** How Canon marks an exposure that was timed by holding the shutter open. */
const CANON_BULB = { program: 9, settingsTag: 1, modeIndex: 20, mode: 7 };
/** ShutterSpeedValue is −log₂ of the time. Canon writes a half step exactly, and a third as three eighths. */
const HALF_STEP_TOLERANCE_STOPS = 0.03;

/** The directories that go with the first, for a format that does not keep them under it. */
interface Directories {
  exif?: TiffDirectory;
  gps?: TiffDirectory;
  makerNote?: TiffDirectory;
}

/** Damaged metadata does not spoil the pixels. */
export function tolerantly<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FrameError)) throw error;
  }
}

function gpsAngle(gps: TiffDirectory, tag: number, referenceTag: number, limitDeg: number): number | undefined {
  const [degrees, minutes, seconds] = gps.numbers(tag);
  const angle = degrees + (minutes || 0) / 60 + (seconds || 0) / 3600;
  if (!(Math.abs(angle) <= limitDeg)) return undefined;
  return /^[SW]/i.test(gps.text(referenceTag) ?? "") ? -angle : angle;
}

function gpsSite(gps: TiffDirectory): Partial<Metadata> {
  const altitude = gps.number(GPS.altitude);
  return {
    latitudeDeg: gpsAngle(gps, GPS.latitude, GPS.latitudeRef, 90),
    longitudeDeg: gpsAngle(gps, GPS.longitude, GPS.longitudeRef, 180),
    elevationM: altitude && gps.number(GPS.altitudeRef) === 1 ? -altitude : altitude,
  };
}

/** The time of the last fix, which may be long before the exposure. */
function gpsStamps(gps: TiffDirectory): Stamp[] {
  const clock = gps.numbers(GPS.time).map((field) => `${Math.floor(field)}`.padStart(2, "0")).join(":");
  const reading = parseClockReading(`${gps.text(GPS.date)} ${clock}Z`);
  if (!reading) return [];
  return [{ reading, marks: "start", convention: "utc", secondary: true, origin: "exif", label: "EXIF GPS time" }];
}

function isBulb({ exif, makerNote = exif?.embedded(TAG.makerNote) }: Directories): boolean {
  return exif?.number(TAG.exposureProgram) === CANON_BULB.program ||
    makerNote?.numbers(CANON_BULB.settingsTag, CANON_BULB.modeIndex + 1)[CANON_BULB.modeIndex] === CANON_BULB.mode;
}

/** ExposureTime as the shutter really ran, if it can be true. */
function exposureOf(
  statedS: number,
  shutterStops: number,
  namesSteps: boolean,
  warnings: Warning[],
): number | undefined {
  if (statedS > LONGEST_EXPOSURE_S) {
    warnings.push({ code: "exposure", message: `EXIF ExposureTime (${statedS} s) cannot be true, and is not used` });
    return undefined;
  }
  const inHalves = Math.abs(Math.abs(shutterStops % 1) - 0.5) < HALF_STEP_TOLERANCE_STOPS;
  return namesSteps ? trueExposureS(statedS, inHalves) : statedS;
}

export function exifMetadata(root: TiffDirectory, given: Directories = {}): Metadata {
  const child = (tag: number): TiffDirectory | undefined => tolerantly(() => root.children(tag)[0]);
  const { exif = child(EXIF_DIRECTORY), gps = child(TAG.gpsDirectory) } = given;
  // indi-allsky and DNG writers put EXIF's fields in the first directory.
  const text = (tag: number): string => tolerantly(() => exif?.text(tag) || root.text(tag)) ?? "";
  const number = (tag: number): number | undefined => tolerantly(() => exif?.number(tag) ?? root.number(tag));
  const software = text(TAG.software);
  const marks = STAMPED_AT_END.test(`${software} ${text(TAG.make)}`) ? "end" : "start";

  const dated = (
    name: string,
    dateTag: number,
    fractionTag: number,
    offsetTag: number,
    secondary: boolean,
  ): Stamp[] => {
    const reading = parseClockReading(text(dateTag));
    if (!reading) return [];
    reading.wallMs += Math.round(1000 * Number(`0.${text(fractionTag)}`)) || 0;
    reading.offsetMinutes ??= parseOffset(text(offsetTag));
    return [{ reading, marks, convention: "local", secondary, origin: "exif", label: `EXIF ${name}` }];
  };
  const iso = number(TAG.iso);
  const camera = `${text(TAG.make)} ${text(TAG.model)}`.trim();
  const namesSteps = NAMES_ITS_STEPS.test(camera) && !tolerantly(() => isBulb({ ...given, exif }));
  const warnings: Warning[] = [];
  return {
    origin: "exif",
    stamps: [
      ...dated("DateTimeOriginal", TAG.dateTimeOriginal, TAG.subSecTimeOriginal, TAG.offsetTimeOriginal, false),
      ...dated("CreateDate", TAG.createDate, TAG.subSecTimeDigitized, TAG.offsetTimeDigitized, false),
      // indi-allsky writes local time into the GPS fields too.
      ...(gps && !/indi-allsky/i.test(software) && tolerantly(() => gpsStamps(gps))) || [],
      ...dated("ModifyDate", TAG.modifyDate, TAG.subSecTime, TAG.offsetTime, true),
    ],
    ...gps && tolerantly(() => gpsSite(gps)),
    exposureS: exposureOf(number(TAG.exposureTime) ?? 0, number(TAG.shutterSpeedValue) ?? 0, namesSteps, warnings) ||
      undefined,
    warnings,
    // The ISO field has 16 bits.
    iso: iso === 0xffff ? number(TAG.recommendedExposureIndex) ?? iso : iso,
    fNumber: number(TAG.fNumber),
    equipment: {
      program: programName(software),
      cameraModel: text(TAG.model) || text(TAG.make) || undefined,
      cameraSerial: text(TAG.bodySerialNumber) || undefined,
    },
    simulated: software.startsWith("Skygauge simulator"),
  };
}

/** For the block that a JPEG, PNG or WebP file may hold, with or without JPEG's prefix. */
export function exifBlockMetadata(block: Uint8Array | undefined): Metadata {
  const tiff = block && hasSignature(block, "Exif\0") ? block.subarray(6) : block;
  return (tiff && tolerantly(() => exifMetadata(new TiffDirectory(tiff)))) ?? { origin: "exif", stamps: [] };
}
