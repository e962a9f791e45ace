/** The sensor's own counts in a maker's raw file, from LibRaw in WebAssembly. */
import loadLibrary from "libraw-wasm/dist/libraw.js";
import { asBayerPattern } from "../bayer.ts";
import type { Container } from "../container.ts";
import { damaged, unsupported } from "../errors.ts";
import { checkSize } from "../limits.ts";
import type { BayerPattern, Raster } from "../raster.ts";
import { embeddedLibrary } from "./embedded-wasm.ts";
import { type Area, checkArea, cropInPlace } from "./sensor-area.ts";
import binary from "./wasm/libraw.json" with { type: "json" };

/** LibRaw's own names. */
interface Description {
  width: number;
  height: number;
  raw_width: number;
  raw_height: number;
  left_margin: number;
  top_margin: number;
  flip: number;
  colors: number;
  filters: number;
  cdesc: string;
  color_data: { black: number; maximum: number };
}

interface Processor {
  open(bytes: Uint8Array, settings: object): void;
  metadata(full: true): Description;
  rawImageData(): { data: Uint16Array } | undefined;
}

/** Below this, `filters` is a code for a layout that is no Bayer mosaic, such as Fujifilm's X-Trans. */
const LEAST_BAYER_FILTERS = 1000;
/** The wrapper exchanges width and height for these quarter turns. */
const TURNED_FLIPS = [5, 6, 7];
const ADVICE = "set the camera to a lossless raw format or to JPEG, or convert the file to DNG";

/**
 * Where it finds `Atomics.waitAsync`, the loader waits for ever for threads that are never started, and that wait keeps
 * the whole heap alive. It looks before its first pause, so nothing else sees the function missing.
 */
function loadWithoutThreads(options: object): Promise<unknown> {
  const { waitAsync } = Atomics;
  Reflect.set(Atomics, "waitAsync", undefined);
  try {
    return loadLibrary(options);
  } finally {
    Reflect.set(Atomics, "waitAsync", waitAsync);
  }
}

const instantiate = embeddedLibrary<{ LibRaw: new () => Processor }>(binary, loadWithoutThreads);

function bayerPatternOf({ colors, filters, cdesc }: Description): BayerPattern | null {
  if (colors === 1) return null;
  // Two bits for each pixel of the lit area's first cell give its colour's place in `cdesc`.
  const pattern = asBayerPattern([0, 2, 4, 6].map((shift) => cdesc[filters >>> shift & 3]).join(""));
  if (!pattern || filters < LEAST_BAYER_FILTERS) {
    throw unsupported(
      "a raw file that is not a Bayer mosaic",
      "set the camera to JPEG, or develop it to a linear TIFF",
    );
  }
  return pattern;
}

function litArea(description: Description): Area {
  const { width, height, flip, left_margin: left, top_margin: top, raw_width, raw_height } = description;
  const sides = TURNED_FLIPS.includes(flip) ? { width: height, height: width } : { width, height };
  return checkArea({ left, top, ...sides }, { width: raw_width, height: raw_height }, "raw");
}

function decode(processor: Processor, area: Area, bayerPattern: BayerPattern | null): Raster {
  let stored: Uint16Array | undefined;
  try {
    stored = processor.rawImageData()?.data;
  } catch {
    throw unsupported("a raw file whose data LibRaw cannot unpack", ADVICE);
  }
  // Unpacking is what measures the masked border.
  const { raw_width, raw_height, color_data: { black, maximum } } = processor.metadata(true);
  if (stored?.length !== raw_width * raw_height) throw damaged("raw", "its sensor's data is incomplete");
  return {
    width: area.width,
    height: area.height,
    samples: cropInPlace(stored, raw_width, area),
    layout: bayerPattern ? "bayer" : "mono",
    bayerPattern,
    encoding: "linear",
    whiteLevel: maximum || null,
    // LibRaw also gives 0 where it does not know.
    blackLevel: black || null,
  };
}

/** Reads the headers; the counts are unpacked by `decode`. */
export async function openSensor(bytes: Uint8Array): Promise<Pick<Container, "width" | "height" | "decode">> {
  const processor = new (await instantiate()).LibRaw();
  let description: Description;
  try {
    processor.open(bytes, {});
    description = processor.metadata(true);
  } catch {
    throw unsupported("a raw file that LibRaw cannot open", ADVICE);
  }
  const { raw_width: width, raw_height: height } = description;
  checkSize("raw", { width, height, channels: 1, sampleBytes: 2, decoderBytes: 2 * bytes.length + 4 * width * height });
  const area = litArea(description);
  const bayerPattern = bayerPatternOf(description);
  return { width: area.width, height: area.height, decode: () => Promise.try(decode, processor, area, bayerPattern) };
}
