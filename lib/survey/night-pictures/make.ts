/** A night's star trails and timelapse, in one pass over its previews. Only a few frames are held at a time. */
import { Canvas, drawText, type Picture } from "../../draw/mod.ts";
import { encodeJpeg } from "../../image/encode.ts";
import { clamp } from "../../math/statistics.ts";
import type { FrameResult } from "../../schema/result.ts";
import { spread } from "../night-map.ts";
import type { FramePoint } from "../night-schema.ts";
import { byTime } from "../night-summary.ts";
import { decodePreview } from "../view.ts";
import { evenStretch } from "./even-stretch.ts";
import { commonest, sameSize, sameView, type SolvedPreview, starryPoints } from "./night-frame.ts";
import { LEAST_FRAMES, type NightPicture, TOO_FEW_FRAMES } from "./schema.ts";
import { StarTrails } from "./star-trails.ts";

/** A minute of video. A night with more frames is sampled evenly. */
const MOST_FRAMES = 1500;
const SAMPLES = 5;
/** A short night is shown slowly enough to last this long, within these rates. */
const WANTED_S = 8;
const FRAMES_PER_S = [4, 25] as const;
/** Beneath the video's picture, so that its time covers neither sky nor caption. */
const STRIP_PX = 24;
const LABEL: Parameters<typeof drawText>[3] = { sizePx: 14, colour: [200, 200, 200] };
const JPEG_QUALITY = 90;

export interface NightSource {
  /** The night's frames, in any order. */
  points: FramePoint[];
  timeZone: string;
  /** Null where there is none. */
  preview(frame: string): Promise<Uint8Array | null>;
  result(frame: string): Promise<FrameResult | null>;
}

export interface VideoEncoder {
  /** Resolves once it has no more use for the pixels. */
  write(picture: Picture): Promise<void>;
  /** The file, or why there is none. */
  finish(): Promise<Uint8Array | string>;
}

export interface PictureOptions {
  /** Gives an encoder for frames of this size, or why there is none. */
  startVideo(format: { widthPx: number; heightPx: number; framesPerS: number }): VideoEncoder | string;
  mostFrames?: number;
}

export type PictureFile = NightPicture & { bytes: Uint8Array };
/** Each picture, or why there is none. */
export type NightPictureFiles = Record<"starTrails" | "timelapse", PictureFile | string>;

async function loadPicture(source: NightSource, { id }: FramePoint): Promise<Picture | null> {
  const jpeg = await source.preview(id);
  // One damaged preview must not cost the night its pictures.
  return jpeg && decodePreview(jpeg).catch(() => null);
}

async function withResult(source: NightSource, point: FramePoint, picture: Picture): Promise<SolvedPreview | null> {
  const result = await source.result(point.id);
  if (!result?.astrometry.model) return null;
  return { point, picture, model: result.astrometry.model, clouds: result.clouds, sky: result.sky, moon: result.moon };
}

/** Of a few points spread over the night, those that have a preview. Where one has none, a later one stands in. */
async function samplesOf(source: NightSource, points: FramePoint[]): Promise<Map<FramePoint, Picture>> {
  const samples = new Map<FramePoint, Picture>();
  let next = 0;
  for (const wanted of spread([...points.keys()], SAMPLES)) {
    for (next = Math.max(next, wanted); next < points.length;) {
      const point = points[next++];
      const picture = await loadPicture(source, point);
      if (picture && samples.set(point, picture)) break;
    }
  }
  return samples;
}

function described(bytes: Uint8Array, { width, height }: Picture, used: FramePoint[]): PictureFile {
  return { bytes, widthPx: width, heightPx: height, frames: used.length, start: used[0].time, end: used.at(-1)!.time };
}

function labelOf({ time, simulated }: FramePoint, timeZone: string): string {
  const local = Temporal.Instant.from(time).toZonedDateTimeISO(timeZone);
  const clock = local.toPlainDateTime().toString({ smallestUnit: "minute" }).replace("T", " ");
  return `${clock} UTC${local.offsetNanoseconds === 0 ? "" : local.offset}${simulated ? "   SIMULATED" : ""}`;
}

function starTrailsFile(trails: StarTrails, used: FramePoint[]): PictureFile {
  const picture = trails.picture();
  const { width, height } = picture;
  const canvas = new Canvas(width, height);
  canvas.paste(picture, 0, 0);
  if (used.some(({ simulated }) => simulated)) {
    drawText(canvas, "SIMULATED", { x: 8, y: height - STRIP_PX / 2 }, { ...LABEL, halo: [0, 0, 0] });
  }
  return described(encodeJpeg({ width, height, samples: canvas.rgb }, JPEG_QUALITY), picture, used);
}

export async function makeNightPictures(source: NightSource, options: PictureOptions): Promise<NightPictureFiles> {
  const { startVideo, mostFrames = MOST_FRAMES } = options;
  const points = spread(source.points.filter(({ status }) => status !== "daylight").sort(byTime), mostFrames);
  if (points.length < LEAST_FRAMES) return { starTrails: TOO_FEW_FRAMES, timelapse: TOO_FEW_FRAMES };
  const starry = new Set(starryPoints(points));
  const mayTrail = starry.size >= LEAST_FRAMES;
  let samples = await samplesOf(source, mayTrail ? [...starry] : []);
  const solved = await Array.fromAsync(samples, ([point, picture]) => withResult(source, point, picture));
  const ofOneView = commonest(solved.filter((frame) => frame !== null), sameView);
  const trails = ofOneView.length > 1 ? new StarTrails(ofOneView) : null;
  if (samples.size === 0) samples = await samplesOf(source, points);
  const [usual] = commonest([...samples.values()], sameSize);
  const noPreviews = `fewer than ${LEAST_FRAMES} of the night's frames have a preview`;
  if (!usual) return { starTrails: noPreviews, timelapse: noPreviews };

  const screen = new Canvas(usual.width, usual.height + STRIP_PX);
  const framesPerS = Math.round(clamp(points.length / WANTED_S, ...FRAMES_PER_S));
  const video = startVideo({ widthPx: screen.width, heightPx: screen.height, framesPerS });
  const even = evenStretch();
  const stacked: FramePoint[] = [];
  const filmed: FramePoint[] = [];
  for (const point of points) {
    const stacks = trails !== null && starry.has(point);
    if (!stacks && typeof video === "string") continue;
    const picture = samples.get(point) ?? await loadPicture(source, point);
    if (!picture) continue;
    if (stacks) {
      const frame = ofOneView.find((sample) => sample.point === point) ?? await withResult(source, point, picture);
      if (frame && trails.add(frame)) stacked.push(point);
    }
    if (typeof video === "string" || !sameSize(picture, usual)) continue;
    even(picture, screen.rgb);
    screen.rgb.fill(0, picture.rgb.length);
    drawText(screen, labelOf(point, source.timeZone), { x: 8, y: usual.height + STRIP_PX / 2 }, LABEL);
    await video.write(screen);
    filmed.push(point);
  }

  // The encoder works on beside the drawing of the trails.
  const encoding = typeof video === "string" ? video : video.finish();
  const starTrails = trails && stacked.length >= LEAST_FRAMES
    ? starTrailsFile(trails, stacked)
    : `fewer than ${LEAST_FRAMES} frames show stars in a dark and mostly clear sky${
      mayTrail ? ", have a preview and share one view" : ""
    }`;
  const film = await encoding;
  if (typeof film === "string") return { starTrails, timelapse: film };
  // H.264 needs even sides, so the encoder cuts off an odd row or column.
  const cut = { ...screen, width: screen.width & ~1, height: screen.height & ~1 };
  return { starTrails, timelapse: filmed.length < LEAST_FRAMES ? noPreviews : described(film, cut, filmed) };
}
