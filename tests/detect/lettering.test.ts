import assert from "node:assert/strict";
import test from "node:test";
import { findLettering } from "../../lib/detect/lettering.ts";
import { findPeaks } from "../../lib/detect/peaks.ts";
import { brightnessPlane } from "../../lib/detect/plane.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { detectSources, isStarLike } from "../../lib/detect/mod.ts";
import { Canvas, drawText } from "../../lib/draw/mod.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { modelErrorPx } from "../support/skies.ts";

const [WIDTH, HEIGHT] = [1000, 640];
const MARGIN_PX = 170;

/** A faint sky, with columns of captions on either side that are dimmer than white and brighter than its stars. */
function captioned(sizePx: number) {
  const scene = { widthPx: WIDTH, heightPx: HEIGHT, encoding: "display", skyBrightness: 18.5 } as const;
  const { frame, truth } = simulateFrame(scene);
  const sheet = new Canvas(WIDTH, HEIGHT);
  for (let y = sizePx; y < HEIGHT; y += 1.3 * sizePx) {
    for (const x of [4, WIDTH - MARGIN_PX + 10]) {
      drawText(sheet, `T: ${(y / 7).toFixed(1)}, 74%`, { x, y }, { sizePx, colour: [0, 0, 0] });
    }
  }
  const samples = frame.raster.samples.map((level, i) => Math.max(level, 0.9 * (255 - sheet.rgb[i])));
  return { plain: frame, frame: { ...frame, raster: { ...frame.raster, samples } }, truth };
}

for (const sizePx of [11, 22]) {
  test(`captions of ${sizePx} px round a faint sky are not taken for stars, and the frame is solved`, () => {
    const { plain, frame, truth } = captioned(sizePx);
    const { sources, fwhmPx } = detectSources(frame.raster);
    const inCaptions = sources.filter(isStarLike).slice(0, 50).filter(({ x }) =>
      x < MARGIN_PX || x > WIDTH - MARGIN_PX
    );
    assert.ok(inCaptions.length <= 2, `${inCaptions.length} of the 50 brightest are lettering`);
    assert.ok(Math.abs(fwhmPx / detectSources(plain.raster).fwhmPx - 1) < 0.05);
    const { result } = measureFrame(frame);
    assert.ok(modelErrorPx({ result, truth }) < 0.3);
    assert.ok(result.astrometry.stars > 0.8 * measureFrame(plain).result.astrometry.stars, "faint stars are lost");
  });
}

test("a deep frame's crowded stars, made alike by a tone curve, are not taken for lettering", () => {
  const random = uniformStream(3, "stars");
  const samples = Uint8Array.from({ length: 1500 * 1000 }, () => 40 + 6 * random());
  for (let i = 0; i < 900; i++) {
    // All in one gap among the clouds, away from the middle.
    const at = Math.floor(100 + 800 * random()) * 1500 + Math.floor(50 + 400 * random());
    const peak = 120 + 80 * random();
    for (let y = -3; y <= 3; y++) {
      for (let x = -3; x <= 3; x++) {
        const pixel = at + 1500 * y + x;
        samples[pixel] = Math.min(250, samples[pixel] + peak * Math.exp(-(x * x + y * y) / 1.3));
      }
    }
  }
  const plane = brightnessPlane({ width: 1500, height: 1000, layout: "mono", samples });
  const peaks = findPeaks(plane);
  assert.ok(peaks.length > 800 && findLettering(plane, peaks).size < 0.03 * peaks.length);
});
