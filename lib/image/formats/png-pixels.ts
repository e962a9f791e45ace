/** PNG pixels at their own depth and number of channels, with the unpacking bounded by the stated size. */
import { damaged } from "../errors.ts";
import { inflateUpTo } from "../inflate.ts";
import type { Raster } from "../raster.ts";
import { applyPalette, pictureRaster, profileHasToneCurve, unpackBits } from "./picture.ts";

export interface PngHeader {
  width: number;
  height: number;
  bits: number;
  channels: number;
  indexed: boolean;
  interlaced: boolean;
}

export interface PngFile extends PngHeader {
  /** The bodies of the chunks, by type. */
  chunks: Map<string, Uint8Array[]>;
}

/** The passes of Adam7 interlacing: first column and row, and the steps between them. */
const ADAM_7 = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
const MAX_PROFILE_BYTES = 4e6;

function paeth(left: number, above: number, corner: number): number {
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}

function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  const length = row.length;
  if (filter === 1) { for (let i = step; i < length; i++) row[i] += row[i - step]; }
  else if (filter === 2) { for (let i = 0; i < length; i++) row[i] += above[i]; }
  else if (filter === 3) {
    for (let i = 0; i < length; i++) {
      row[i] += ((i < step ? 0 : row[i - step]) + above[i]) >> 1;
    }
  } else if (filter === 4) {
    for (let i = 0; i < step; i++) row[i] += above[i];
    for (let i = step; i < length; i++) row[i] += paeth(row[i - step], above[i], above[i - step]);
  } else if (filter !== 0) throw damaged("PNG", `a row has the unknown filter ${filter}`);
}

async function readSamples(png: PngFile, kept: number): Promise<Uint8Array | Uint16Array> {
  const { width, height, bits, channels } = png;
  const passes = (png.interlaced ? ADAM_7 : [[0, 0, 1, 1]]).map(([x0, y0, stepX, stepY]) => {
    const [columns, rows] = [Math.ceil((width - x0) / stepX), Math.ceil((height - y0) / stepY)];
    return { x0, y0, stepX, stepY, columns, rows, rowBytes: Math.ceil(columns * channels * bits / 8) };
  }).filter(({ columns, rows }) => columns > 0 && rows > 0);
  const byteCount = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (1 + rowBytes), 0);
  const data = await inflateUpTo(png.chunks.get("IDAT") ?? [], byteCount).catch(() => null);
  if (data?.length !== byteCount) throw damaged("PNG", "its image data cannot be unpacked");

  const Type = bits === 16 ? Uint16Array : Uint8Array;
  const samples = new Type(width * height * kept);
  let at = 0;
  for (const { x0, y0, stepX, stepY, columns, rowBytes } of passes) {
    const values = new Type(columns * channels);
    let above: Uint8Array = new Uint8Array(rowBytes);
    for (let y = y0; y < height; y += stepY, at += 1 + rowBytes) {
      const row = data.subarray(at + 1, at + 1 + rowBytes);
      unfilter(data[at], row, above, Math.ceil(channels * bits / 8));
      above = row;
      unpackBits(row, bits, values);
      const first = (y * width + x0) * kept;
      if (stepX === 1 && kept === channels) samples.set(values, first);
      else {
        for (let x = 0; x < columns; x++) {
          for (let c = 0; c < kept; c++) samples[first + x * stepX * kept + c] = values[x * channels + c];
        }
      }
    }
  }
  return samples;
}

/** A gAMA chunk is no evidence: ImageMagick writes one into every file, linear or not. */
async function statesToneCurve({ chunks }: PngFile): Promise<boolean> {
  const chunk = chunks.get("iCCP")?.[0];
  if (!chunk) return chunks.has("sRGB");
  const packed = chunk.subarray(chunk.indexOf(0) + 2);
  return await inflateUpTo([packed], MAX_PROFILE_BYTES).then(profileHasToneCurve, () => false);
}

export async function decodePng(png: PngFile): Promise<Raster> {
  const samples = await readSamples(png, png.channels < 3 ? 1 : 3);
  const palette = png.indexed && png.chunks.get("PLTE")?.[0];
  if (palette) return pictureRaster(png, applyPalette(samples, palette), 0xff, true);
  return pictureRaster(png, samples, 2 ** png.bits - 1, await statesToneCurve(png));
}
