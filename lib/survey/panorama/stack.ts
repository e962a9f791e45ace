/** Stacks frames' previews into one picture of the whole sky. It is for looking at: its levels are not calibrated. */
import type { Picture } from "../../draw/mod.ts";
import { skyProjector } from "../../geometry/mod.ts";
import { clamp, median, robustSigma } from "../../math/statistics.ts";
import { DEG_PER_RAD, fromRaDec, type Vector } from "../../math/vector.ts";
import type { SkyMap } from "../../schema/common.ts";
import { cellDirection, cellOfDirection } from "../../sky/healpix.ts";
import type { Panorama } from "../schema.ts";
import type { Survey } from "../survey.ts";
import type { FrameView } from "../view.ts";
import { fromMollweide } from "./mollweide.ts";

/** A pixel is a quarter of a degree, as one of an 800 px preview is. */
const WIDTH_PX = 1440;
const HEIGHT_PX = WIDTH_PX / 2;
/** Places are computed at the corners of small blocks, and interpolated between. */
const RUN_PX = 8;
const BAND_PX = 4;
const BANDS = HEIGHT_PX / BAND_PX;
const RUNS = WIDTH_PX / RUN_PX;
/** A frame fades in between these altitudes, so that neither its edge nor a skyline shows. */
const FADE_DEG = [12, 40];
const LOWEST_SINE = Math.sin((FADE_DEG[0] - 1) / DEG_PER_RAD);
const RING_DEG = 4;
/** Reaches the cells that touch one. */
const OBSTRUCTION_COSINE = Math.cos(5.5 / DEG_PER_RAD);
/** A preview is this dark only where it is unlit or was blacked out. */
const BLANK_LEVEL = 4;
const BLANK_MARGIN_PX = 3;
const SKY_LEVEL = 26;
/** The contrast is such that the sky's grain spans so many levels, within these bounds. */
const GRAIN_LEVELS = 10;
const CONTRASTS = [1.7, 6] as const;
/** With less, the sky fades into grey, which hides the steps of its edge. */
const EDGE_WEIGHT = 0.015;
const UNSEEN = [58, 61, 68];

interface Node {
  x: number;
  y: number;
  altitudeDeg: number;
  weight: number;
}

const rowOf = (band: number): number => clamp(band * BAND_PX, 0, HEIGHT_PX - 1);

let directions: Vector[][] | undefined;

/** Past the ellipse's edge too, so that a block on it has all its corners. */
function nodeDirections(): Vector[][] {
  return directions ??= Array.from({ length: BANDS + 1 }, (_, band) =>
    Array.from({ length: RUNS + 1 }, (_, run) => {
      const { raDeg, decDeg } = fromMollweide({
        x: (run * RUN_PX + 0.5) / WIDTH_PX,
        y: (rowOf(band) + 0.5) / HEIGHT_PX,
      });
      return fromRaDec(raDeg, decDeg);
    }));
}

function halfRowPx(row: number): number {
  return WIDTH_PX / 2 * Math.sqrt(1 - (1 - 2 * (row + 0.5) / HEIGHT_PX) ** 2);
}

/** An obstruction's edge may reach into the cells round it. */
function clearCells({ nside, values }: SkyMap): boolean[] {
  const centres = values.map((_, cell) => cellDirection(nside, cell));
  const hidden = centres.filter((_, cell) => values[cell] === null);
  return centres.map(([a, b, c]) => !hidden.some(([x, y, z]) => a * x + b * y + c * z > OBSTRUCTION_COSINE));
}

function isNearBlank({ rgb, width, height }: Picture, x: number, y: number): boolean {
  const margin = BLANK_MARGIN_PX, at = 3 * ((y | 0) * width + (x | 0)) + 1, across = 3 * margin, down = across * width;
  return !(x >= margin && y >= margin && x < width - margin && y < height - margin) ||
    Math.min(rgb[at - across], rgb[at + across], rgb[at - down], rgb[at + down]) < BLANK_LEVEL;
}

function placeNodes({ picture, model, open }: FrameView): (Node | null)[][] {
  const projector = skyProjector(model), scale = picture.width / model.lens.widthPx, clear = open && clearCells(open);
  const [zenithX, zenithY, zenithZ] = projector.localToIcrs([0, 0, 1]);
  return nodeDirections().map((row, band) => {
    const reachPx = Math.max(...[-1, 0, 1].map((next) => halfRowPx(rowOf(band + next)))) + RUN_PX + 1;
    return row.map((icrs, run) => {
      if (Math.abs(run * RUN_PX - WIDTH_PX / 2) > reachPx) return null;
      if (icrs[0] * zenithX + icrs[1] * zenithY + icrs[2] * zenithZ < LOWEST_SINE) return null;
      const local = projector.icrsToLocal(icrs), pixel = projector.localToPixel(local);
      if (!pixel) return null;
      const x = (pixel.x + 0.5) * scale - 0.5, down = (pixel.y + 0.5) * scale - 0.5;
      if (isNearBlank(picture, x, down)) return null;
      const altitudeDeg = Math.asin(local[2]) * DEG_PER_RAD;
      const fade = clamp((altitudeDeg - FADE_DEG[0]) / (FADE_DEG[1] - FADE_DEG[0]), 0, 1);
      return { x, y: down, altitudeDeg, weight: !clear || clear[cellOfDirection(open!.nside, local)] ? fade ** 2 : 0 };
    });
  });
}

/** Each channel's usual level by altitude: airglow and vignetting, which would otherwise draw each frame's outline. */
function skyLevels({ rgb, width }: Picture, nodes: Node[]): (altitudeDeg: number, channel: number) => number {
  const rings = Map.groupBy(nodes, ({ altitudeDeg }) => Math.floor(altitudeDeg / RING_DEG));
  const levels = new Map([...rings].map(([ring, members]) => [
    ring,
    [0, 1, 2].map((channel) => median(members.map(({ x, y }) => rgb[3 * ((y | 0) * width + (x | 0)) + channel]))),
  ]));
  return (altitudeDeg, channel) => {
    const place = altitudeDeg / RING_DEG - 0.5, below = levels.get(Math.floor(place));
    const above = levels.get(Math.floor(place) + 1) ?? below, share = place - Math.floor(place);
    return above ? (1 - share) * (below ?? above)[channel] + share * above[channel] : 0;
  };
}

class PanoramaStack {
  readonly #sums = new Float32Array(3 * WIDTH_PX * HEIGHT_PX);
  readonly #weights = new Float32Array(WIDTH_PX * HEIGHT_PX);

  add(view: FrameView): void {
    const nodes = placeNodes(view), used = nodes.flat().filter((node) => node !== null && node.weight > 0) as Node[];
    const skyLevel = skyLevels(view.picture, used);
    for (let band = 0; band < BANDS; band++) {
      for (let run = 0; run < RUNS; run++) {
        const corners = [nodes[band][run], nodes[band][run + 1], nodes[band + 1][run], nodes[band + 1][run + 1]];
        if (!corners.every((node): node is Node => Boolean(node?.weight))) continue;
        const altitudeDeg = (corners[0].altitudeDeg + corners[3].altitudeDeg) / 2;
        const sky = [0, 1, 2].map((channel) => skyLevel(altitudeDeg, channel));
        this.#addBlock(view.picture, corners, band * BAND_PX * WIDTH_PX + run * RUN_PX, sky);
      }
    }
  }

  #addBlock({ rgb, width }: Picture, [a, b, c, d]: Node[], firstPixel: number, sky: number[]): void {
    const sums = this.#sums, weights = this.#weights;
    for (let row = 0; row < BAND_PX; row++) {
      for (let step = 0; step < RUN_PX; step++) {
        const right = step / RUN_PX, low = row / BAND_PX, pixel = firstPixel + row * WIDTH_PX + step;
        const ofD = right * low, ofB = right - ofD, ofC = low - ofD, ofA = 1 - right - ofC;
        const x = ofA * a.x + ofB * b.x + ofC * c.x + ofD * d.x, y = ofA * a.y + ofB * b.y + ofC * c.y + ofD * d.y;
        const weight = ofA * a.weight + ofB * b.weight + ofC * c.weight + ofD * d.weight;
        const across = x - (x | 0), down = y - (y | 0);
        weights[pixel] += weight;
        for (let channel = 0, at = 3 * ((y | 0) * width + (x | 0)); channel < 3; channel++, at++) {
          const upper = rgb[at] + across * (rgb[at + 3] - rgb[at]), below = at + 3 * width;
          const lower = rgb[below] + across * (rgb[below + 3] - rgb[below]);
          sums[3 * pixel + channel] += weight * (upper + down * (lower - upper) - sky[channel]);
        }
      }
    }
  }

  /** Sky that no frame showed is a flat grey, and the corners are black. */
  picture(): Picture {
    const rgb = new Uint8Array(this.#sums.length), greens: number[] = [];
    for (let pixel = 0; pixel < this.#weights.length; pixel += 7) {
      if (this.#weights[pixel] > 0) greens.push(this.#sums[3 * pixel + 1] / this.#weights[pixel]);
    }
    const contrast = clamp(GRAIN_LEVELS / robustSigma(greens), ...CONTRASTS) || 1;
    this.#weights.forEach((weight, pixel) => {
      if (Math.abs(pixel % WIDTH_PX + 0.5 - WIDTH_PX / 2) > halfRowPx(Math.floor(pixel / WIDTH_PX))) return;
      const seen = Math.min(1, weight / EDGE_WEIGHT);
      for (let channel = 0, at = 3 * pixel; channel < 3; channel++, at++) {
        const level = weight > 0 ? clamp(SKY_LEVEL + contrast * this.#sums[at] / weight, 0, 255) : 0;
        rgb[at] = seen * level + (1 - seen) * UNSEEN[channel];
      }
    });
    return { width: WIDTH_PX, height: HEIGHT_PX, rgb };
  }
}

/** Null if no frame is fit for it. */
export async function stackPanorama(survey: Survey): Promise<{ sky: Picture; panorama: Panorama } | null> {
  const stack = new PanoramaStack(), panorama: Panorama = { formatVersion: 1, frames: 0, simulated: false };
  for (const { frame, simulated } of await survey.panoramaFrames()) {
    const view = await survey.view(frame);
    if (!view) continue;
    stack.add(view);
    panorama.frames++;
    panorama.simulated ||= simulated;
  }
  return panorama.frames > 0 ? { sky: stack.picture(), panorama } : null;
}
