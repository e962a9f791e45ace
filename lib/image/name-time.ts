/** The time in a file's name, by the convention of the program that wrote it. */
import type { Stamp } from "./container.ts";
import { parseOffset, wallTimeMs } from "./time.ts";

const YEAR = String.raw`(?<!\d)((?:19|20)\d\d)`;
/** 20251026023000, 2020-10-19_04-24-26, 2020-10-19T04h24m26s, 20151007_082351.743 */
const PADDED = new RegExp(
  String
    .raw`${YEAR}[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_T .]{0,2}| at )(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d(?:\.\d{1,6})?)(?!\d)s?`,
  "gi",
);
/** 2025_6_21_01_39_45 */
const UNPADDED = new RegExp(
  String.raw`${YEAR}[-_.](\d\d?)[-_.](\d\d?)[-_T .]+(\d\d?)[-_.:](\d\d?)[-_.:](\d\d?)(?!\d)`,
  "gi",
);
/** 20251026023000123, 20251026_023000123 */
const WITH_MILLISECONDS = new RegExp(String.raw`${YEAR}(\d\d)(\d\d)[-_T]?(\d\d)(\d\d)(\d\d)\d{3}(?!\d)`, "gi");
/** A bare minus is left out: "-0001" after a time is a counter far more often than a zone. */
const ZONE = /^(?:[-_ ]?(?:UTC?|GMT)(?:[+]\d\d?|-\d\d?(?<!UT-\d+))?(?::?\d\d)?|Z|\+\d\d:?\d\d)(?![a-z\d])/i;
/** indi-allsky names a frame after the readout. */
const INDI_ALLSKY = /^(?:raw_|image_)?ccd\d+_\d{8}_\d{6}/;

export function baseName(path: string): string {
  return path.split(/[\\/]/).at(-1) ?? path;
}

/** A name with any date and time taken out of it. */
export function withoutTime(name: string): string {
  return [WITH_MILLISECONDS, PADDED, UNPADDED].reduce((rest, pattern) => rest.replace(pattern, ""), name);
}

/**
 * Null when the name holds no date with a time to the second: four digits after a date may as well be a counter.
 * The time is local and marks the start of the exposure, unless the name says otherwise. Folders are not looked at.
 */
export function timeInName(path: string): Stamp | null {
  const name = baseName(path);
  for (const match of [PADDED, UNPADDED, WITH_MILLISECONDS].flatMap((pattern) => [...name.matchAll(pattern)])) {
    const wallMs = wallTimeMs(match.slice(1).map(Number));
    if (wallMs === null) continue;
    const zone = ZONE.exec(name.slice(match.index + match[0].length))?.[0].replace(/^[-_ ]/, "");
    return {
      reading: { wallMs, offsetMinutes: zone ? parseOffset(zone) : null },
      marks: INDI_ALLSKY.test(name) ? "end" : "start",
      convention: "local",
      origin: "name",
      label: "file name",
    };
  }
  return null;
}
