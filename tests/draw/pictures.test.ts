import assert from "node:assert/strict";
import { test } from "node:test";
import { Canvas, type Picture } from "../../lib/draw/canvas.ts";
import { type Colour, magma } from "../../lib/draw/colour-maps.ts";
import { drawExtinction } from "../../lib/draw/extinction-picture.ts";
import { INK } from "../../lib/draw/figure.ts";
import { brightnessScale, drawClouds, drawSkyMap } from "../../lib/draw/map-pictures.ts";
import { drawPictures } from "../../lib/draw/pictures.ts";
import { paintSkyMap } from "../../lib/draw/sky-disc.ts";
import { drawStars } from "../../lib/draw/stars-picture.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { cellDirection, cellsAboveHorizon } from "../../lib/sky/healpix.ts";

const { frame } = simulateFrame({ widthPx: 800 }), clear = measureFrame(frame);
const colourAt = ({ rgb, width }: Picture, x: number, y: number) => [...rgb.subarray(3 * (y * width + x)).slice(0, 3)];

function pixelsOf({ rgb }: Picture, [red, green, blue]: Colour): number {
  let count = 0;
  for (let i = 0; i < rgb.length; i += 3) if (rgb[i] === red && rgb[i + 1] === green && rgb[i + 2] === blue) count++;
  return count;
}

/** 18 in the north-east, 22 elsewhere, and no value near the zenith. */
const map = {
  nside: 8,
  values: Array.from({ length: cellsAboveHorizon(8) }, (_, cell) => {
    const [east, north, up] = cellDirection(8, cell);
    return up > 0.97 ? null : east > 0 && north > 0 ? 18 : 22;
  }),
};

test("a map has north up and east left, and is hatched where it has no value", () => {
  const canvas = new Canvas(200, 200);
  paintSkyMap(canvas, { x: 100, y: 100, radiusPx: 100 }, map, (value) => [value, 0, 0]);
  assert.deepEqual([[60, 60], [140, 60], [60, 140], [2, 2]].map(([x, y]) => colourAt(canvas, x, y)[0]), [
    18,
    22,
    22,
    255,
  ]);
  assert.deepEqual([colourAt(canvas, 100, 100), colourAt(canvas, 101, 100)], [INK.hatching, INK.noData]);
});

test("the brighter sky is the lighter colour, and matches the top of the colour bar", () => {
  const heading = { title: "", finding: "", source: "", simulated: false };
  const { canvas, disc, bar } = drawSkyMap({ heading, map, reason: null, colours: magma, scale: brightnessScale(map) });
  assert.deepEqual(colourAt(canvas, disc.x - 150, disc.y - 150), magma(1));
  assert.deepEqual(colourAt(canvas, bar.left + 5, bar.top), magma(1));
  assert.deepEqual(colourAt(canvas, disc.x + 150, disc.y - 150), magma(0));
});

test("each identified star is ringed where the frame shows it", () => {
  const star = clear.stars.find(({ source, altitudeDeg }) => source && altitudeDeg! > 65)!;
  const raster = { ...frame.raster, samples: new Uint16Array(frame.raster.samples.length) };
  const [x, y] = [Math.round(star.source!.x), Math.round(star.source!.y)];
  const result = { ...clear.result, astrometry: { ...clear.result.astrometry, model: null } };
  const draw = (stars: typeof clear.stars) => drawStars(raster, { ...clear, result, stars });
  const centreOfChange = (a: Picture, b: Picture) => {
    const changed = [...a.rgb.keys()].filter((i) => i > 3 * 190 * a.width && a.rgb[i] !== b.rgb[i]).map((i) =>
      i / 3 | 0
    );
    const middle = (values: number[]) => (Math.min(...values) + Math.max(...values)) / 2;
    return [middle(changed.map((i) => i % a.width)), middle(changed.map((i) => i / a.width | 0))];
  };
  const black = draw([]), ring = centreOfChange(draw([{ ...star, source: { ...star.source!, x, y } }]), black);
  raster.samples[y * raster.width + x] = 65_535;
  const spot = centreOfChange(draw([]), black);
  assert.ok(Math.hypot(ring[0] - spot[0], ring[1] - spot[1]) < 1, `${ring} and ${spot}`);
});

test("only a simulated frame's pictures carry the label", () => {
  const badge: Colour = [0xb3, 0x47, 0], real = { ...clear, result: { ...clear.result, simulated: false } };
  for (
    const draw of [
      (m: typeof clear) => drawStars(frame.raster, m),
      drawExtinction,
      (m: typeof clear) => drawClouds(m.result),
    ]
  ) {
    assert.ok(pixelsOf(draw(clear), badge) > 3000);
    assert.equal(pixelsOf(draw(real), badge), 0);
  }
});

test("a fit is drawn when there is one, and a map says why when there is none", () => {
  const withoutSite = measureFrame({ ...frame, capture: { ...frame.capture, site: null } });
  assert.ok(pixelsOf(drawExtinction(clear), INK.red) > 1000);
  assert.equal(pixelsOf(drawExtinction(withoutSite), INK.red), 0);
  const { result } = withoutSite, otherReason = { ...result, clouds: { ...result.clouds, reason: "another reason" } };
  assert.notEqual(pixelsOf(drawClouds(result), INK.noData), pixelsOf(drawClouds(otherReason), INK.noData));
});

test("clear, overcast, timeless and sliver-shaped frames each give four readable PNGs", async () => {
  const frames = [
    frame,
    simulateFrame({ widthPx: 300, cloudFraction: 1, layout: "bayer" }).frame,
    { ...frame, capture: { ...frame.capture, times: [], exposureS: null } },
    simulateFrame({ widthPx: 1500, heightPx: 32, format: "jpeg" }).frame,
  ];
  for (const one of frames) {
    const pictures = drawPictures(one, one === frame ? clear : measureFrame(one));
    assert.deepEqual(pictures.map(({ suffix }) => suffix), ["stars", "extinction", "brightness", "clouds"]);
    for (const { png } of pictures) {
      const { width, samples } = (await readFrame(png)).raster;
      assert.ok(width >= 1000 && samples.some((value) => value < 50));
    }
  }
});
