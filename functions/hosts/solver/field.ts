/** What was uploaded, as a file for solve-field. Its kind comes from its content, never from its name. */
import { checkWhole, FrameError, sniffFormat } from "../../../lib/image/inspect.ts";
import { encodeFitsTable, findFitsTable, readFitsTable } from "../../../lib/solve/astrometry-net/fits-table.ts";
import { decodeText } from "../../../lib/text/decode.ts";
import { parseDecimal } from "../../../lib/text/number.ts";
import { LARGEST_SIDE_PX, MOST_STARS, Refusal, type UploadOptions } from "./options.ts";

export interface Field {
  bytes: Uint8Array;
  suffix: string;
  arguments: string[];
}

type StatedSize = Pick<UploadOptions, "image_width" | "image_height">;

const IMAGE_SUFFIXES: Record<string, string> = { jpeg: "jpg", png: "png", tiff: "tiff", fits: "fits" };

export function starListField(x: number[], y: number[], { image_width, image_height }: StatedSize): Field {
  if (!x.length || x.length > MOST_STARS) throw new Refusal(`a list needs 1 to ${MOST_STARS} stars, not ${x.length}`);
  if (![...x, ...y].every((value) => Math.abs(value) <= LARGEST_SIDE_PX)) {
    throw new Refusal(`the list has a place that is not a number, or is beyond ${LARGEST_SIDE_PX} px`);
  }
  const extent = (values: number[]) => Math.ceil(Math.max(1, ...values));
  return {
    bytes: encodeFitsTable({ X: x, Y: y }),
    suffix: "xyls",
    arguments: [`--width=${image_width || extent(x)}`, `--height=${image_height || extent(y)}`, "--new-fits=none"],
  };
}

/** Two numbers apart by a semicolon or a space may have decimal commas; otherwise a comma parts them. */
function pairIn(line: string): number[] | null {
  for (const separator of [/\s*;\s*/, /"\s*,\s*"/, /,?\s+/, /\s*,\s*/]) {
    const values = line.split(separator).map((field) => parseDecimal(field.replaceAll('"', "")));
    if (values.length === 2 && values.every((value) => value !== null)) return values;
  }
  return null;
}

/** Lines before the first pair, such as a title or the columns' names, are passed over. */
function textColumns(bytes: Uint8Array): number[][] {
  const pairs: number[][] = [];
  decodeText(bytes).split(/\r\n?|\n/).forEach((text, index) => {
    const line = text.replace(/^[\s,;]+$|[\s,;\p{Cc}]+$/u, "").trim(), pair = pairIn(line);
    if (pair) pairs.push(pair);
    else if (pairs.length && line && !line.startsWith("#")) {
      throw new Refusal(`line ${index + 1} of the star list is not two numbers, x and y: "${line.slice(0, 60)}"`);
    }
  });
  if (!pairs.length) {
    throw new Refusal("the file is not JPEG, PNG, TIFF or FITS, nor a list with two numbers, x and y, on each line");
  }
  return [pairs.map(([x]) => x), pairs.map(([, y]) => y)];
}

function tableColumns(bytes: Uint8Array): number[][] {
  try {
    return readFitsTable(bytes, ["X", "Y"]);
  } catch (error) {
    throw new Refusal(`the star list cannot be read: ${(error as Error).message}`);
  }
}

export async function uploadedField(bytes: Uint8Array, size: StatedSize): Promise<Field> {
  const format = sniffFormat(bytes);
  try {
    if (!format || findFitsTable(bytes)) {
      const [x, y] = format ? tableColumns(bytes) : textColumns(bytes);
      return starListField(x, y, size);
    }
    if (format === "webp" || format === "raw") throw new Refusal("WebP and camera raw files are not taken; send FITS");
    if (!IMAGE_SUFFIXES[format]) throw new Refusal(`the file is packed with ${format}; unpack it first`);
    if ((await checkWhole(bytes)).format === "raw") throw new Refusal("camera raw files are not taken; send FITS");
    return { bytes, suffix: IMAGE_SUFFIXES[format], arguments: [] };
  } catch (error) {
    throw error instanceof FrameError ? new Refusal(error.message) : error;
  }
}
