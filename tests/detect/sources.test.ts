import assert from "node:assert/strict";
import test from "node:test";
import { detectSources, isStarLike } from "../../lib/detect/detection.ts";
import { fillGaussian } from "../../lib/math/random.ts";
import { assertNear } from "../sky/near.ts";

const [WIDTH, HEIGHT] = [331, 207];

/** Gaussian stars over a sloping, noisy sky, on a grid that is not square. */
function rasterOf(stars, change = () => {}) {
  const samples = new Uint16Array(WIDTH * HEIGHT), noise = new Float32Array(WIDTH);
  for (let y = 0; y < HEIGHT; y++) {
    fillGaussian(noise, 7, y);
    for (let x = 0; x < WIDTH; x++) {
      const light = stars.reduce(
        (total, star) => total + star.peak * Math.exp(-((x - star.x) ** 2 + (y - star.y) ** 2) / (2 * star.sigma ** 2)),
        0,
      );
      samples[y * WIDTH + x] = Math.min(65_535, Math.round(1000 + 2 * x + y + 5 * noise[x] + light));
    }
  }
  change(samples);
  const kind = { layout: "mono", bayerPattern: null, encoding: "linear", whiteLevel: 65_535, blackLevel: null };
  return { width: WIDTH, height: HEIGHT, samples, ...kind };
}

const field = (sigma) =>
  Array.from(
    { length: 24 },
    (_, i) => ({ x: 30.13 + 50.37 * (i % 6), y: 25.71 + 49.19 * Math.floor(i / 6), peak: 3000, sigma }),
  );
const nearest = (sources, { x, y }) => sources.find((source) => Math.hypot(source.x - x, source.y - y) < 1.5);

for (const sigma of [0.9, 1.4, 2]) {
  test(`stars of σ ${sigma} px are centred to 0.03 px over a sloping sky, with their width`, () => {
    const stars = field(sigma), { sources, fwhmPx } = detectSources(rasterOf(stars));
    for (const star of stars) {
      const found = nearest(sources, star);
      assertNear(found.x, star.x, 0.03, "x");
      assertNear(found.y, star.y, 0.03, "y");
      assert.ok(isStarLike(found));
    }
    assertNear(fwhmPx, 2.355 * sigma, 0.2 * sigma, "width");
  });
}

test("noise alone gives few sources, and none that is strong", () => {
  const { sources } = detectSources(rasterOf([]));
  assert.ok(sources.length < 15, `${sources.length} sources`);
  assert.ok(sources.every(({ signalToNoise }) => signalToNoise < 6));
});

test("a hot pixel is a spike, and a clipped star is one saturated source", () => {
  const bright = { x: 205.4, y: 100.2, peak: 900_000, sigma: 1.4 };
  const { sources } = detectSources(rasterOf([...field(1.4), bright], (samples) => samples[100 * WIDTH + 55] = 40_000));
  assert.equal(nearest(sources, { x: 55, y: 100 }).spike, true);
  assert.equal(nearest(sources, bright).saturated, true);
  assert.equal(sources.filter(({ x, y }) => Math.hypot(x - bright.x, y - bright.y) < 5).length, 1);
  assertNear(nearest(sources, bright).x, bright.x, 0.1);
});

test("a black or a white frame has no sources", () => {
  for (const value of [0, 65_535]) assert.deepEqual(detectSources(rasterOf([], (all) => all.fill(value))).sources, []);
});
