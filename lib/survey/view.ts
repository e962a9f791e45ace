/** A frame as the panorama and the cut-outs see it: its preview, and where the sky is on that. */
import type { Picture } from "../draw/mod.ts";
import { readFrame } from "../image/mod.ts";
import type { SkyMap, SkyModel } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { openSky } from "./conditions.ts";

export interface FrameView {
  /** The whole frame at any scale. */
  picture: Picture;
  model: SkyModel;
  /** Its gaps are the obstructions. */
  open: SkyMap | null;
}

export async function decodePreview(jpeg: Uint8Array): Promise<Picture> {
  const { width, height, samples, layout } = (await readFrame(jpeg)).raster;
  const rgb = layout === "rgb"
    ? samples as Uint8Array
    : new Uint8Array(3 * samples.length).map((_, i) => samples[i / 3 | 0]);
  return { width, height, rgb };
}

/** Null for a frame without a model. */
export async function viewOf(result: FrameResult, previewJpeg: Uint8Array): Promise<FrameView | null> {
  const { model } = result.astrometry;
  return model && { picture: await decodePreview(previewJpeg), model, open: openSky(result) };
}
