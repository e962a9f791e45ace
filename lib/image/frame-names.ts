/** Tells frames by their names from what indi-allsky, Allsky and their kind keep beside them. */
import { withoutTime } from "./name-time.ts";

const PICTURES = "jpe?g|png|webp|tiff?";
const SENSOR_DATA = "fits?|fts|fz|dng|cr[23]|nef|nrw|arw|orf|pef|raf|rw2|srw";
/** The one list of the suffixes that Skygauge reads. */
const FRAME_SUFFIX = new RegExp(`\\.(${PICTURES}|${SENSOR_DATA})(\\.fz)?(\\.(gz|bz2))?$`, "i");
const PICTURE_SUFFIX = new RegExp(`\\.(${PICTURES})$`, "i");
/** Images and packings that someone may have meant as frames. */
const UNREAD_SUFFIX = /\.(xisf|ser|bmp|gif|jp2|jxl|hei[cf]|avif|crw|p[gp]m|xz|zst|zip)$/i;

const PRODUCTS = "thumb(nail)?s?|keograms?|star[-_ ]?trails?|panoramas?";
const PRODUCT_PICTURE = new RegExp(`(^|[^a-z])(${PRODUCTS})([^a-z]|$)|^(mask_base|circular_display)\\.`, "i");
const LATEST_COPY = /(^|[^a-z])latest([^a-z]|$)|^focus\.\w+$/i;
const PRODUCT_FOLDER = new RegExp(
  `^(${PRODUCTS}|latest|timelapses?|startrails?[-_].*|\\w+thumbnails?|videos|darks|tmp|current_images|@eaDir)$`,
  "i",
);
/** indi-allsky has a folder for each camera, named after its UUID. */
const INDI_CAMERA_FOLDER = /^ccd_[\w-]+$/;
const INDI_UUID_FOLDER = /^ccd_[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const INDI_FRAME = /^(?:raw_|image_)?(ccd\d+_\d{8}_\d{6})\./;
/** Its images folder, the kind of copy, the camera's folder, and the folders of the day and the hour. */
const INDI_PATH = /^(.*?)(export\/)?(ccd_[\w-]+)\/(?:exposures\/)?(\d{8}\/(?:day|night)\/(?:[\d_]+\/)?)([^/]+)$/;

/**
 * `work`: a program's own picture, copy or folder of them. `unread`: an image in a format that is not read.
 * `other`: any other file, which may yet be a frame by its content. `hidden`: a dot file, or a copy in progress.
 */
export type EntryKind = "frame" | "folder" | "work" | "unread" | "other" | "hidden";

/** Gives a function for the kind of each entry of a folder that holds `names`. */
export function entryKinds(names: string[]): (name: string, isFolder: boolean) => EntryKind {
  const hasIndiCameras = names.some((name) => INDI_CAMERA_FOLDER.test(name));
  // No frame lies loose at the top of indi-allsky's images, whatever a later version may call its work files.
  const isIndiTop = names.some((name) => INDI_UUID_FOLDER.test(name));
  return (name, isFolder) => {
    if (name.startsWith(".") || /\.(part|tmp|crdownload)$/i.test(name)) return "hidden";
    if (isFolder) return PRODUCT_FOLDER.test(name) || (hasIndiCameras && name === "scratch") ? "work" : "folder";
    if (!FRAME_SUFFIX.test(name)) return UNREAD_SUFFIX.test(name) ? "unread" : "other";
    const isProduct = LATEST_COPY.test(name) || (PICTURE_SUFFIX.test(name) && PRODUCT_PICTURE.test(name));
    return isProduct || (isIndiTop && !INDI_FRAME.test(name)) ? "work" : "frame";
  };
}

/**
 * The paths at which the program that wrote a frame would keep the same exposure in a better form. indi-allsky's FITS
 * goes before its linear export, and that before its display frame; Allsky's clean copy goes before the labelled one.
 */
export function betterCopies(path: string): string[] {
  const plain = path.replaceAll("\\", "/");
  const [, top, isExport, camera, hour, name = ""] = INDI_PATH.exec(plain) ?? [];
  const stem = INDI_FRAME.exec(name)?.[1];
  if (!stem) return /\/\d{8}\/[^/]+$/.test(plain) ? [plain.replace(/\/[^/]+$/, "-clean$&")] : [];
  const copies = (start: string, suffixes: string[]): string[] => suffixes.map((suffix) => `${top}${start}.${suffix}`);
  const fits = copies(`${camera}/fits/${hour}${stem}`, ["fit", "fits", "fit.gz", "fits.gz"]);
  const linear = copies(`export/${camera}/${hour}raw_${stem}`, ["png", "tif", "tiff"]);
  // An export of 8 bits has lost what the display frame's EXIF keeps.
  const display = copies(`${camera}/exposures/${hour}${stem}`, ["jpg", "jpeg", "png", "tif", "tiff", "webp"]);
  if (!PICTURE_SUFFIX.test(name)) return [];
  return linear.includes(plain) ? fits : [...fits, ...linear, ...isExport ? display : []];
}

/** A file's name without what differs between the files of one exposure: its suffix, and indi-allsky's prefix. */
export function exposureStem(name: string): string {
  return INDI_FRAME.exec(name)?.[1] ?? name.replace(/\.\w+(\.(gz|bz2|fz))*$/i, "");
}

/** The part of a name that is the same for all of one camera's frames, such as "ccd1_" or "east-". */
export function cameraTag(name: string): string {
  return withoutTime(exposureStem(name));
}

export function isIndiAllskyName(name: string): boolean {
  return INDI_FRAME.test(name);
}

/** Deno cannot open a file whose name is not UTF-8: it lists it with a replacement character. */
export const NOT_UTF_8 = "its name is not UTF-8, so it cannot be opened; rename it, or run convmv on its folder";

export function mayNotBeUtf8(name: string): boolean {
  return name.includes("\ufffd");
}
