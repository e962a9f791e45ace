/** On painted previews, so that the truth of every pixel is known. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { Canvas, drawText } from "../../lib/draw/mod.ts";
import { equidistantLens, MAP_NSIDE, skyProjector } from "../../lib/geometry/mod.ts";
import { mountedSkyModel } from "../../lib/geometry/sky-model.ts";
import { encodeJpeg } from "../../lib/image/encode.ts";
import { fromAltAz, IDENTITY, rotationAbout } from "../../lib/math/vector.ts";
import { cellDirection, cellsAboveHorizon } from "../../lib/sky/healpix.ts";
import { makeNightPictures } from "../../lib/survey/night-pictures/make.ts";
import { decodePreview } from "../../lib/survey/view.ts";

const SIDE_PX = 320;
const SITE = { latitudeDeg: 46, longitudeDeg: 8, elevationM: 0 };
const LENS = equidistantLens(
  { widthPx: SIDE_PX, heightPx: SIDE_PX, centreXPx: 160, centreYPx: 160, mirrored: false },
  100,
);
const timeAt = (minute) => Date.parse("2025-01-28T21:00Z") + minute * 60_000;
const modelAt = (minute, mounting = IDENTITY) => mountedSkyModel(LENS, mounting, timeAt(minute), SITE);
const pixelOf = (altitudeDeg, azimuthDeg) => skyProjector(modelAt(0)).localToPixel(fromAltAz(altitudeDeg, azimuthDeg));
const STAR = skyProjector(modelAt(0)).localToIcrs(fromAltAz(50, 170));
const starAt = (minute, mounting?) => skyProjector(modelAt(minute, mounting)).icrsToPixel(STAR);

const spot = (canvas, { x, y }, radiusPx = 1.2) => canvas.disc({ x: x + 0.5, y: y + 0.5 }, radiusPx, [230, 230, 230]);

/** `isCloudy` takes a direction as east, north, up. */
function frame(minute, { sky = 50, paint = (_) => {}, isCloudy = (_) => false, mounting, moon = null, ...point } = {}) {
  const canvas = new Canvas(SIDE_PX, SIDE_PX);
  canvas.rgb.fill(sky);
  spot(canvas, starAt(minute, mounting));
  paint(canvas);
  const mapOf = (value) => ({
    nside: MAP_NSIDE,
    values: Array.from({ length: cellsAboveHorizon(MAP_NSIDE) }, (_, cell) => value(cellDirection(MAP_NSIDE, cell))),
  });
  return {
    point: {
      id: `${minute}`,
      time: new Date(timeAt(minute)).toISOString(),
      status: "solved",
      exposureS: 30,
      sunAltitudeDeg: -40,
      moonAltitudeDeg: -20,
      moonIlluminatedFraction: 0,
      cloudFraction: 0,
      ...point,
    },
    jpeg: encodeJpeg({ width: SIDE_PX, height: SIDE_PX, samples: canvas.rgb }, 90),
    result: {
      astrometry: { model: modelAt(minute, mounting) },
      clouds: { map: mapOf((local) => isCloudy(local) ? 0.2 : 1) },
      sky: { map: mapOf(() => 21) },
      moon,
    },
  };
}

async function picturesOf(frames, options = {}) {
  const byId = new Map(frames.map((one) => [one.point.id, one]));
  const film = [];
  const { starTrails, timelapse } = await makeNightPictures({
    points: frames.map(({ point }) => point),
    timeZone: "UTC",
    preview: (id) => Promise.resolve(byId.get(id).jpeg),
    result: (id) => Promise.resolve(byId.get(id).result),
  }, {
    startVideo: () => ({ write: ({ rgb }) => film.push(rgb.slice()), finish: () => Promise.resolve(new Uint8Array()) }),
    ...options,
  });
  const picture = starTrails.bytes && await decodePreview(starTrails.bytes);
  return { starTrails, timelapse, film, picture, levelAt: (place) => greenAt(picture.rgb, place) };
}

const greenAt = (rgb, { x, y }) => rgb[3 * (Math.round(y) * SIDE_PX + Math.round(x)) + 1];
const MINUTES = [0, 20, 40, 60, 80];

test("a star leaves an unbroken arc, whatever the pause, and a flash in one frame leaves a dot", async () => {
  const flashAt = (minute) => skyProjector(modelAt(minute)).icrsToPixel(flash);
  const flash = skyProjector(modelAt(0)).localToIcrs(fromAltAz(50, 110));
  const frames = MINUTES.map((minute) =>
    frame(minute, { paint: (canvas) => minute === 40 && spot(canvas, flashAt(40)) })
  );
  const { levelAt, starTrails } = await picturesOf(frames.toReversed());
  assert.deepEqual([starTrails.frames, starTrails.start], [5, frames[0].point.time]);
  for (let minute = 0; minute <= 80; minute += 5) assert.ok(levelAt(starAt(minute)) > 120, `minute ${minute}`);
  assert.ok(levelAt(flashAt(40)) > 120);
  for (const place of [flashAt(30), flashAt(50), starAt(-15), starAt(95)]) assert.ok(levelAt(place) < 60);
});

test("a bright sky does not add up, or keep its frames out", async () => {
  const { levelAt, starTrails } = await picturesOf(MINUTES.map((minute) => frame(minute, { sky: 90 + minute })));
  assert.equal(starTrails.frames, 5);
  assert.ok(Math.abs(levelAt(pixelOf(50, 0)) - 90) <= 2);
  assert.ok(levelAt(starAt(70)) > 140);
});

test("cloud is left out where it was measured, and the rest of its frame counts", async () => {
  const [north, east] = [pixelOf(50, 0), pixelOf(50, 120)];
  const paint = (canvas) => [north, east].forEach((place) => spot(canvas, place));
  const cloudy = { paint, cloudFraction: 0.4, isCloudy: (local) => local[1] > 0.2 };
  const overcast = frame(100, { cloudFraction: 0.9 });
  const frames = [...MINUTES.map((minute) => frame(minute, minute === 40 ? cloudy : {})), overcast];
  const { levelAt, starTrails, timelapse } = await picturesOf(frames);
  assert.deepEqual([levelAt(north) < 60, levelAt(east) > 120, levelAt(starAt(100)) < 60], [true, true, true]);
  assert.deepEqual([starTrails.frames, timelapse.frames], [5, 6]);
});

test("the glitter of a dome beside the Moon is left out", async () => {
  const moon = { altitudeDeg: 50, azimuthDeg: 0, illuminatedFraction: 1 };
  const paint = (canvas) => [pixelOf(60, 0), pixelOf(50, 120)].forEach((place) => spot(canvas, place));
  const { levelAt } = await picturesOf(MINUTES.map((minute) => frame(minute, { moon, ...minute === 40 && { paint } })));
  assert.deepEqual([levelAt(pixelOf(60, 0)) < 60, levelAt(pixelOf(50, 120)) > 120], [true, true]);
});

test("a caption on the sky shows one frame's words", async () => {
  const write = (minute) => (canvas) =>
    drawText(canvas, `2025-01-28 21:${minute + 17}:${97 - minute}`, { x: 95, y: 200 }, {
      sizePx: 12,
      colour: [255, 255, 255],
    });
  const frames = MINUTES.map((minute) => frame(minute, { paint: write(minute) }));
  const [{ picture, levelAt }, first] = [await picturesOf(frames), await decodePreview(frames[0].jpeg)];
  const [from, to] = [190, 210].map((row) => 3 * row * SIDE_PX);
  assert.equal(picture.rgb.subarray(from, to).filter((level, i) => level > first.rgb[from + i] + 40).length, 0);
  assert.ok(levelAt(starAt(50)) > 120);
});

test("frames from before a bump, and a damaged preview, are left out", async () => {
  const mounting = rotationAbout([0, 0, 0.3]);
  const frames = [frame(-20, { mounting }), ...MINUTES.map((minute) => frame(minute))];
  frames[3].jpeg = frames[3].jpeg.subarray(0, 100);
  const { levelAt, starTrails, timelapse } = await picturesOf(frames);
  assert.deepEqual([starTrails.frames, timelapse.frames], [4, 5]);
  assert.ok(levelAt(starAt(-20, mounting)) < 60);
});

test("a night without stars has a timelapse only, and day frames are in neither", async () => {
  const frames = [
    ...MINUTES.map((minute) => frame(minute, { status: "unsolved" })),
    frame(700, { status: "daylight" }),
  ];
  const { starTrails, timelapse } = await picturesOf(frames, { mostFrames: 4 });
  assert.match(starTrails, /fewer than 3 frames show stars/);
  assert.deepEqual([timelapse.frames, timelapse.end], [4, frames[4].point.time]);
});

test("the video does not flicker with the previews' stretches, and a cloud still shows", async () => {
  const cloud = (canvas) => canvas.disc({ x: 60, y: 60 }, 50, [180, 180, 180]);
  const frames = [50, 80, 45, 75, 50, 80].map((sky, i) => frame(i, { sky, ...i === 4 && { paint: cloud } }));
  const { film } = await picturesOf(frames);
  const levels = film.map((rgb) => greenAt(rgb, { x: 250, y: 250 }));
  assert.ok(levels.slice(1).every((level, i) => Math.abs(level - levels[i]) <= 5), `${levels}`);
  assert.ok(greenAt(film[4], { x: 60, y: 60 }) > 150);
});
