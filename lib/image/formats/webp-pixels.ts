/** WebP pixels, from libwebp in WebAssembly. */
import loadLibrary from "@jsquash/webp/codec/dec/webp_dec.js";
import { damaged } from "../errors.ts";
import type { Raster } from "../raster.ts";
import { embeddedLibrary } from "./embedded-wasm.ts";
import { pictureRaster } from "./picture.ts";
import binary from "./wasm/libwebp.json" with { type: "json" };

interface Library {
  decode(bytes: Uint8Array): { width: number; height: number; data: Uint8ClampedArray } | null;
}

const instantiate = embeddedLibrary<Library>(binary, loadLibrary as Parameters<typeof embeddedLibrary>[1]);

export async function decodeWebp(bytes: Uint8Array): Promise<Raster> {
  const library = await instantiate();
  const picture = await Promise.try(() => library.decode(bytes)).catch(() => null);
  if (!picture) throw damaged("WebP", "its image data cannot be decoded");
  const rgba = picture.data;
  // WebP has no grey pictures, so a monochrome camera's frame comes as three equal channels.
  let isGrey = true;
  for (let at = 0; isGrey && at < rgba.length; at += 4) isGrey = rgba[at] === rgba[at + 1] && rgba[at] === rgba[at + 2];
  const channels = isGrey ? 1 : 3;
  const samples = new Uint8Array(rgba.length / 4 * channels);
  for (let from = 0, to = 0; from < rgba.length; from += 4) {
    for (let channel = 0; channel < channels; channel++) samples[to++] = rgba[from + channel];
  }
  return pictureRaster(picture, samples, 0xff, true);
}
