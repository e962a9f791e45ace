import assert from "node:assert/strict";
import { test } from "node:test";
import { equidistantLens, lensProjector } from "../../../lib/geometry/lens.ts";
import { fromRaDec, rotate, rotationAbout, separationRad, toRaDec } from "../../../lib/math/vector.ts";
import { catalogue } from "../../../lib/sky/catalogue.ts";
import { layoutTiles, tileCutter, tileDirection } from "../../../lib/solve/astrometry-net/tiles.ts";
import * as solver from "../../../lib/solve/astrometry-net/mod.ts";

const ENDPOINT = "https://solver.invalid", SIZE = { widthPx: 1400, heightPx: 1100 };
const ICRS_TO_CAMERA = rotationAbout([0.7, -0.4, 1.1]);

/** Catalogue stars through an off-centre lens that is not equidistant, as sources that carry their true place. */
function skyThrough(mirrored = false) {
  const lens = { ...equidistantLens({ ...SIZE, centreXPx: 760, centreYPx: 520, mirrored }, 350), radialPx: [350, -14] };
  const { toPixel } = lensProjector(lens);
  const sources = catalogue().slice(0, 3000).flatMap(({ raDeg, decDeg }) => {
    const direction = rotate(ICRS_TO_CAMERA, fromRaDec(raDeg, decDeg));
    const look = { flux: 1, peak: 1, signalToNoise: 50, fwhmPx: 2, elongation: 1, saturated: false };
    return direction[2] > 0.1 ? { ...toPixel(direction)!, raDeg, decDeg, ...look, spike: false, cluttered: false } : [];
  });
  return { lens, sources };
}

/** A server that knows the answers, on a clock that never waits. `verdict` may change what the nth submission gets. */
function oracle(sources, verdict: (n: number) => string | number[] | undefined = () => undefined) {
  const lists = [], polls: number[] = [], open = new Set();
  const world = { nowMs: 0, mostOpen: 0, down: false };
  const reach = () => {
    if (world.down) throw new solver.SolverError("unreachable", "down");
  };
  const api = {
    submit(list) {
      reach();
      world.mostOpen = Math.max(world.mostOpen, open.add(lists.length).size);
      return Promise.resolve(lists.push(list) - 1);
    },
    progress(id) {
      reach();
      polls.push(world.nowMs);
      const given = verdict(id), state = typeof given === "string" ? given : "solved";
      if (state !== "waiting") open.delete(id);
      return Promise.resolve({ state, jobId: id });
    },
    correspondences(id) {
      const turn = rotationAbout((verdict(id) ?? [0, 0, 0]) as [number, number, number]);
      const rows = lists[id].points.map(({ x, y, source }) => {
        const star = rotate(turn, fromRaDec(sources[source].raDeg, sources[source].decDeg));
        return { x: Math.fround(x), y: Math.fround(y), ...toRaDec(star) };
      });
      return Promise.resolve(rows.reverse());
    },
  };
  const clock = { now: () => world.nowMs, sleep: (ms) => Promise.resolve(void (world.nowMs += ms)) };
  const start = (options = {}) => solver.startTileSolve(sources, { endpoint: ENDPOINT, ...SIZE, ...options });
  return {
    api,
    clock,
    world,
    lists,
    polls,
    start,
    run: (options = {}) => solver.runTileSolve(start(options), api, clock),
  };
}

function assertTrue(matches, sources) {
  assert.ok(matches.length >= 50, `${matches.length} matches`);
  for (const { x, y, raDeg, decDeg } of matches) {
    const source = sources.find((source) => source.x === x && source.y === y);
    assert.ok(separationRad(fromRaDec(raDeg, decDeg), fromRaDec(source.raDeg, source.decDeg)) < 1e-9);
  }
  assert.equal(new Set(matches.map(({ x, y }) => `${x} ${y}`)).size, matches.length);
}

test("layouts have the paper's numbers of tiles, from the centre outwards", () => {
  const layout = { horizonTiles: false, azimuthOffsetDeg: 0, widthDeg: null, complete: true };
  const counts = [2, 3, 4, 5, 6, 7].map((nside) => layoutTiles({ ...layout, nside }).length);
  assert.deepEqual(counts, [20, 48, 88, 140, 204, 280]);
  const plain = layoutTiles({ ...layout, nside: 3, horizonTiles: true });
  assert.deepEqual(plain.filter(({ kind }) => kind === "horizon").map((tile) => tile.offAxisDeg), Array(12).fill(75));
  assert.ok(plain.every((tile, i) => i === 0 || tile.offAxisDeg >= plain[i - 1].offAxisDeg));
  const turned = layoutTiles({ ...layout, nside: 3, horizonTiles: true, azimuthOffsetDeg: 10 });
  turned.forEach((tile, i) => assert.ok(Math.abs((tile.azimuthDeg - plain[i].azimuthDeg + 360) % 360 - 10) < 1e-9));
});

test("a tile far from the axis is a gnomonic picture of its stars, brightest first", () => {
  const { lens, sources } = skyThrough(), tile = { kind: "healpix", offAxisDeg: 65, azimuthDeg: 200 } as const;
  const { points, sizePx } = tileCutter(sources.map(({ x, y }) => [x, y]), lens).cut(tile, 30);
  assert.ok(points.length > 20 && points.every(({ source }, i) => i === 0 || source > points[i - 1].source));
  for (const { x, y, source } of points) {
    const star = rotate(ICRS_TO_CAMERA, fromRaDec(sources[source].raDeg, sources[source].decDeg));
    const expectedPx = 350 * Math.tan(separationRad(star, tileDirection(tile)));
    assert.ok(Math.abs(Math.hypot(x - (sizePx - 1) / 2, y - (sizePx - 1) / 2) - expectedPx) < 0.002);
  }
});

for (const mirrored of [false, true]) {
  test(`a few tiles, sent one at a time, give true matches and the lens (mirrored: ${mirrored})`, async () => {
    const { sources } = skyThrough(mirrored), server = oracle(sources), solve = await server.run();
    assertTrue(solver.tileOutcome(solve).matches, sources);
    assert.ok(server.lists.length <= 7);
    assert.equal(server.world.mostOpen, 1);
    const { lens } = solve.vote!.camera;
    assert.ok(Math.hypot(lens.centreXPx - 760, lens.centreYPx - 520) < 1 && lens.mirrored === mirrored);
  });
}

test("the full set sends every tile that has stars enough, and merges the overlaps", async () => {
  const sources = skyThrough().sources.filter(({ x }) => x < 1000), server = oracle(sources);
  const solve = await server.run({ layout: { nside: 4, complete: true, widthDeg: 30 }, pace: { jobs: 3 } });
  const { matches, tiles } = solver.tileOutcome(solve, ({ kind }) => kind === "healpix");
  assert.ok(tiles.sparse > 0 && tiles.solved + tiles.sparse === 88 && server.lists.length === tiles.solved + 1);
  assert.equal(server.world.mostOpen, 3);
  assertTrue(matches, sources);
});

const WRONG_TILES = {
  "the first tile, placed far away": [0, [1, 2, 0]],
  "the second tile, placed far away": [1, [0, 1, 1]],
  "a late tile, placed two degrees off": [3, [0.025, 0.025, 0]],
  "the first tile, placed two degrees off": [0, [0.025, 0.025, 0]],
} as const;
for (const [name, [wrong, turn]] of Object.entries(WRONG_TILES)) {
  test(`the others outvote ${name}`, async () => {
    const { sources } = skyThrough(), server = oracle(sources, (n) => n === wrong ? [...turn] : undefined);
    const { matches, tiles } = solver.tileOutcome(await server.run());
    assert.equal(tiles.outvoted, 1);
    assertTrue(matches, sources);
    assert.ok(server.lists.slice(0, 3).every(({ near }) => near === null));
  });
}

test("when the centre does not solve, other guesses and places are tried, but not without end", async () => {
  const { sources } = skyThrough();
  assertTrue(solver.tileOutcome(await oracle(sources, (n) => n < 4 ? "unsolved" : undefined).run()).matches, sources);
  const hopeless = oracle(sources, () => "unsolved");
  assert.deepEqual(solver.tileOutcome(await hopeless.run()).matches, []);
  assert.ok(hopeless.lists.length > 4 && hopeless.lists.length < 10);
});

test("flags come first among the guesses, then a known camera of the frame's size", () => {
  const { sources, lens } = skyThrough(), { start } = oracle(sources);
  const [first, second] = start({ hints: { centre: { x: 300, y: 200 }, radiusPx: 100 * Math.PI, lens } }).guesses;
  assert.deepEqual([first.centreXPx, first.centreYPx, first.radialPx, second], [300, 200, [200], lens]);
  assert.deepEqual(start({ hints: { lens: { ...lens, widthPx: 640 } } }).guesses, start().guesses);
});

test("a frame with no sources, or only hot pixels, sends nothing", async () => {
  for (const sources of [[], skyThrough().sources.map((source) => ({ ...source, spike: true }))]) {
    const server = oracle(sources);
    assert.deepEqual([solver.tileOutcome(await server.run()).matches, server.lists], [[], []]);
  }
});

test("a solve that is saved as JSON after every step, through an outage, ends as an unbroken one does", async () => {
  const { sources } = skyThrough(), server = oracle(sources), unbroken = oracle(sources);
  let solve = server.start(), troubles = 0;
  for (let step = 0; solve.nextStepMs !== null; step++) {
    Object.assign(server.world, { nowMs: solve.nextStepMs, down: step >= 2 && step < 7 });
    const saved = JSON.stringify(await solver.stepTileSolve(solve, server.api, server.clock.now));
    solve = solver.tileSolveSchema.parse(JSON.parse(saved));
    if (solve.trouble) troubles++;
  }
  assert.equal(troubles, 5);
  assert.deepEqual(solver.tileOutcome(solve), solver.tileOutcome(await unbroken.run()));
  assert.equal(server.lists.length, unbroken.lists.length);
});

test("a job that never ends is polled ever more slowly, and given up after its time limit", async () => {
  const server = oracle(skyThrough().sources, () => "waiting");
  await assert.rejects(server.run(), { code: "timeout", message: /did not finish submission 0 in 900 s/ });
  assert.ok(server.polls.every((ms, i) => ms - (server.polls[i - 1] ?? 0) >= 5000));
  assert.ok(server.polls.length < 50 && server.world.nowMs < 910_000 && server.lists.length === 1);
});

test("through a queue of hours, and an outage, a submission is polled ever more slowly and never sent again", async () => {
  const QUEUE_MS = 6 * 3_600_000, { sources } = skyThrough(), server = oracle(sources), unqueued = oracle(sources);
  const { submit, progress } = server.api, startsMs = [];
  server.api.submit = (list) => submit(list).then((id) => (startsMs[id] = server.world.nowMs + QUEUE_MS, id));
  server.api.progress = async (id) => {
    const answer = await progress(id);
    return server.world.nowMs < startsMs[id] ? { state: "waiting", jobId: null } : answer;
  };
  let solve = server.start();
  while (solve.nextStepMs !== null) {
    assert.ok(server.lists.length <= 30, "it keeps sending its tiles again");
    Object.assign(server.world, { nowMs: solve.nextStepMs, down: Math.floor(solve.nextStepMs / 3_600_000) === 2 });
    solve = await solver.stepTileSolve(solve, server.api, server.clock.now);
  }
  assert.deepEqual(solver.tileOutcome(solve), solver.tileOutcome(await unqueued.run()));
  assert.equal(server.lists.length, unqueued.lists.length);
  assert.ok(server.polls.filter((ms) => ms > 4 * 3_600_000 && ms < 5 * 3_600_000).length <= 7);
});

test("one stuck job among good ones costs only its tile, and a forgotten one is sent again", async () => {
  const { sources } = skyThrough(), server = oracle(sources, (n) => [undefined, "lost", undefined, "waiting"][n]);
  const { matches, tiles } = solver.tileOutcome(await server.run());
  assert.equal(tiles.timeout, 1);
  assert.deepEqual(server.lists[2], server.lists[1]);
  assertTrue(matches, sources);
  await assert.rejects(oracle(sources, () => "lost").run(), { message: /keeps losing its jobs/ });
});

test("an endpoint that stays down ends the run after a few tries", async () => {
  const server = oracle(skyThrough().sources);
  server.world.down = true;
  await assert.rejects(server.run(), { code: "unreachable" });
  assert.ok(server.world.nowMs >= 5000 && server.world.nowMs < 60_000);
});

test("a submission whose result can never be fetched is replaced once its time is up", async () => {
  const { sources } = skyThrough(), server = oracle(sources), { correspondences } = server.api;
  server.api.correspondences = (id) =>
    id === 0 ? Promise.reject(new solver.SolverError("unreachable", "HTTP 500")) : correspondences(id);
  let solve = server.start();
  for (let step = 0; step < 50 && solve.nextStepMs !== null; step++) {
    server.world.nowMs = solve.nextStepMs;
    solve = await solver.stepTileSolve(solve, server.api, server.clock.now);
  }
  assertTrue(solver.tileOutcome(solve).matches, sources);
});
