/** The TIFF family: tells a picture from a CR2 or a DNG, and reads the picture. */
import type { Container } from "../container.ts";
import { damaged, unsupported } from "../errors.ts";
import type { Raster } from "../raster.ts";
import { isCr2, openCr2 } from "./cr2.ts";
import { isDng, openDng } from "./dng.ts";
import { exifMetadata } from "./exif.ts";
import { applyPalette, pictureRaster, profileHasToneCurve } from "./picture.ts";
import { TiffDirectory } from "./tiff-directory.ts";
import { imageDirectories, readLayout, SAMPLE_FORMAT, TAG, type TiffLayout } from "./tiff-layout.ts";

const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3 };

async function decode(directory: TiffDirectory, layout: TiffLayout, photometric: number): Promise<Raster> {
  const { readTiffSamples } = await import("./tiff-pixels.ts");
  const samples = await readTiffSamples(layout, layout.channels < 3 ? 1 : 3, "TIFF");
  if (photometric === PHOTOMETRIC.palette) {
    const map = directory.numbers(TAG.colourMap);
    const palette = Uint8Array.from(map, (_, i) => map[(i % 3) * map.length / 3 + Math.floor(i / 3)] >> 8);
    return pictureRaster(layout, applyPalette(samples, palette), 0xff, true);
  }
  const valueBits = layout.bits - (layout.sampleFormat === SAMPLE_FORMAT.signed ? 1 : 0);
  const whiteLevel = layout.bits <= 16 ? 2 ** valueBits - 1 : null;
  if (photometric === PHOTOMETRIC.whiteIsZero && whiteLevel) {
    for (let i = 0; i < samples.length; i++) samples[i] = whiteLevel - samples[i];
  }
  const profile = directory.bytes(TAG.iccProfile);
  return pictureRaster(layout, samples, whiteLevel, profile !== undefined && profileHasToneCurve(profile));
}

export function openTiff(bytes: Uint8Array): Container {
  const root = new TiffDirectory(bytes);
  if (isCr2(bytes)) return openCr2(root);
  if (isDng(root)) return openDng(root, imageDirectories(root));
  const layout = readLayout(root, "TIFF");
  const photometric = root.number(TAG.photometric) ?? PHOTOMETRIC.blackIsZero;
  if (photometric === PHOTOMETRIC.palette && (layout.channels >= 3 || !root.has(TAG.colourMap))) {
    throw damaged("TIFF", "its palette does not fit its pixels");
  }
  if (!Object.values(PHOTOMETRIC).includes(photometric)) {
    throw unsupported("a TIFF in CMYK, YCbCr or Lab colours", "save it as RGB or grey");
  }
  return {
    format: "tiff",
    width: layout.width,
    height: layout.height,
    metadata: exifMetadata(root),
    decode: () => decode(root, layout, photometric),
  };
}
