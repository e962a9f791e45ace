/**
 * Trails: the share found by brightness and length, and true against given kinds, on simulated frames; chance matches
 * with showers and orbits; and every trail in the real frames. Name parts to run only those: found, kinds, chance,
 * empty, real.
 */
import { join, relative } from "node:path";
import process from "node:process";
import { ecfToLookAngles, eciToEcf, gstime, json2satrec, propagate } from "satellite.js";
import { Arguments } from "../../cli/arguments.ts";
import { captureHints, captureOptions } from "../../cli/capture-flags.ts";
import { alignColumns } from "../../cli/terminal.ts";
import { detectSources } from "../../lib/detect/mod.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { mean, median, robustSigma } from "../../lib/math/statistics.ts";
import { DEG_PER_RAD, frameAround, fromAltAz, normalise } from "../../lib/math/vector.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { simulateFile, simulateFrame } from "../../lib/simulate/mod.ts";
import { added, scaled } from "../../lib/sky/arithmetic.ts";
import { refract } from "../../lib/sky/atmosphere.ts";
import { findTrails, nameSatellites, parseOrbits, reviseTrails } from "../../lib/trails/mod.ts";
import { showerOf } from "../../lib/trails/shower.ts";
import { isSunlit } from "../../lib/trails/sunlight.ts";
import { foundAlong, ORBIT, searchedFrame } from "../support/crossings.ts";
import { modelAt, resultWith, SITE, trailThrough } from "../support/made-trails.ts";
import { FRAMES_FOLDER } from "../support/reference-frames.ts";

const percent = (share) => `${Math.round(100 * share)} %`;
let random;
/** Each part draws its own lots, whichever others run. */
function wanted(part) {
  random = uniformStream(2, "trails");
  return Deno.args.length === 0 || Deno.args.includes(part);
}
const between = (low, high) => low + (high - low) * random();

/** Six places round the sky, far enough apart for their trails seldom to meet. */
function places() {
  const turnDeg = between(0, 360);
  return [0, 1, 2, 3, 4, 5].map((i) => ({
    altitudeDeg: i % 2 ? between(25, 40) : between(45, 60),
    azimuthDeg: turnDeg + 60 * i,
    headingDeg: between(0, 360),
  }));
}

async function measured(options) {
  const seed = Math.floor(between(1, 1e6));
  if (options.format !== "jpeg") {
    const { frame, truth } = simulateFrame({ seed, ...options });
    return { truth, result: measureFrame(frame).result };
  }
  const { bytes, truth } = await simulateFile({ seed, ...options });
  return { truth, result: measureFrame(await readFrame(bytes)).result };
}

if (wanted("found")) {
  const MAGS = [0, -1, -2, -3, -4], LENGTHS_DEG = [4, 8, 16, 32], ROUNDS = 3, errors = [];
  const rows = [];
  let limitingMag, strays = 0;
  for (const mag of MAGS) {
    const row = [`${mag}`];
    for (const lengthDeg of LENGTHS_DEG) {
      const found = [];
      for (let round = 0; round < ROUNDS; round++) {
        const { truth, result } = await measured({
          crossings: places().map((place) => ({ kind: "meteor", mag, lengthDeg, ...place })),
        });
        const along = truth.trails.map((one) => foundAlong(one, result.trails));
        along.forEach(([trail], i) => trail && errors.push(trail.mag - truth.trails[i].mag));
        found.push(...along.map((trails) => +(trails.length > 0)));
        strays += result.trails.filter((trail) => !along.flat().includes(trail)).length;
        limitingMag = result.photometry.limitingMag;
      }
      row.push(percent(mean(found)));
    }
    rows.push(row);
  }
  console.log(`Simulated meteors found, of ${6 * ROUNDS} in each cell; stars reach V = ${limitingMag} in these frames`);
  console.log(alignColumns([["Peak V", ...LENGTHS_DEG.map((deg) => `${deg}°`)], ...rows]));
  console.log(
    `Magnitudes less the truth: ${median(errors).toFixed(2)} ± ${
      robustSigma(errors).toFixed(2)
    }; ${strays} trails elsewhere\n`,
  );
}

if (wanted("kinds")) {
  const KINDS = ["meteor", "satellite", "aircraft", "unknown"];
  const CAMERAS = [{}, { format: "jpeg", widthPx: 2400, fwhmPx: 2.8, zeroPoint: 13 }, { layout: "bayer", fwhmPx: 3 }, {
    cloudFraction: 0.2,
  }];
  const MAKERS = {
    meteor: () => ({
      kind: "meteor",
      mag: between(-6, 0),
      lengthDeg: between(6, 30),
      flareMag: random() < 0.3 ? 1 : 0,
    }),
    satellite: () => ({ kind: "satellite", mag: between(-2, 3), heightKm: between(400, 1100) }),
    "flaring satellite": () => ({
      kind: "satellite",
      mag: between(3, 6),
      heightKm: between(500, 900),
      flareMag: between(3, 7),
    }),
    aircraft: () => ({
      kind: "aircraft",
      mag: between(-2, 3),
      heightKm: between(6, 12),
      strobeS: between(0.8, 1.5),
      turnDegPerS: random() < 0.2 ? 2 : 0,
    }),
    "aircraft, no strobes": () => ({ kind: "aircraft", mag: between(-2, 2), heightKm: between(6, 12), strobeS: 0 }),
  };
  const names = Object.keys(MAKERS), tables = { "One frame": {}, "With the frames before and after": {} };
  const tally = (table, name, trail) => (table[name] ??= []).push(trail?.kind ?? "missed");
  for (let round = 0; round < 24; round++) {
    // In the evening satellites are sunlit; at midnight in winter they are not.
    const evening = round % 3 > 0, startMs = Date.parse(evening ? "2025-01-28T18:10Z" : "2025-01-28T23:30Z");
    const usable = names.filter((name) => evening || !name.includes("satellite"));
    const chosen = places().map((place, i) => ({ name: usable[(round + i) % usable.length], place }));
    const crossings = chosen.map(({ name, place }) => ({ ...MAKERS[name](), ...place, time: startMs + 10_000 }));
    const three = [];
    for (const step of [-1, 0, 1]) {
      three.push(
        await measured({ ...CAMERAS[round % CAMERAS.length], exposureS: 20, time: startMs + 25_000 * step, crossings }),
      );
    }
    const { truth, result } = three[1];
    const revised = reviseTrails(three.map((one, i) => searchedFrame(`${i}`, one.result))).trails
      .filter(({ frame }) => frame.id === "1").map(({ trail }) => trail);
    for (const one of truth.trails) {
      const { name } = chosen[one.crossing];
      tally(tables["One frame"], name, foundAlong(one, result.trails)[0]);
      tally(tables["With the frames before and after"], name, foundAlong(one, revised)[0]);
    }
  }
  for (const [title, table] of Object.entries(tables)) {
    const columns = [...KINDS, "missed"];
    const rows = names.map((
      name,
    ) => [name, ...columns.map((kind) => `${table[name].filter((one) => one === kind).length}`)]);
    console.log(`${title} (simulated)\n${alignColumns([["True", ...columns], ...rows])}\n`);
  }
}

if (wanted("chance")) {
  const anyPlace = () => fromAltAz(DEG_PER_RAD * Math.asin(between(0.3, 1)), between(0, 360));
  const anyTrail = (model, evidence) => {
    const from = anyPlace(), [across, along] = frameAround(from), turnRad = between(0, 2 * Math.PI);
    const onward = added(scaled(across, Math.cos(turnRad)), along, Math.sin(turnRad));
    return trailThrough(model, [from, normalise(added(from, onward, between(0.1, 0.45)))], evidence);
  };
  for (const time of ["2025-08-13T01:00Z", "2025-11-12T01:00Z", "2025-12-14T01:00Z"]) {
    const model = modelAt(Date.parse(time));
    const fits = Array.from({ length: 3000 }, () => +!!showerOf(anyTrail(model, ["tapered", "shadow"]), model));
    console.log(
      `Random meteors that are consistent with a shower on ${time.slice(0, 10)}: ${(100 * mean(fits)).toFixed(1)} %`,
    );
  }

  // Shells like today's large constellations, and the rest at random.
  const SHELLS = [[3200, 53, 15.06, 72], [2400, 43, 15.02, 48], [800, 70, 14.98, 36], [600, 97.6, 15.01, 10], [
    650,
    87.9,
    13.15,
    12,
  ]];
  const orbitWith = (INCLINATION, MEAN_MOTION, RA_OF_ASC_NODE, MEAN_ANOMALY) => ({
    ...ORBIT,
    BSTAR: 0,
    INCLINATION,
    MEAN_MOTION,
    RA_OF_ASC_NODE,
    MEAN_ANOMALY,
  });
  const invented = [
    ...SHELLS.flatMap(([count, inclination, motion, planes]) =>
      Array.from(
        { length: count },
        (_, i) => orbitWith(inclination, motion, 360 * (i % planes) / planes, 360 * i / count + between(-1, 1)),
      )
    ),
    ...Array.from(
      { length: 4350 },
      () => orbitWith(between(30, 100), between(13, 15.5), between(0, 360), between(0, 360)),
    ),
  ].map((orbit, i) => ({ ...orbit, NORAD_CAT_ID: i + 1 }));
  const { orbits } = parseOrbits(new TextEncoder().encode(JSON.stringify(invented)));
  const records = orbits.map((orbit) => json2satrec(orbit));
  const observer = {
    latitude: SITE.latitudeDeg / DEG_PER_RAD,
    longitude: SITE.longitudeDeg / DEG_PER_RAD,
    height: SITE.elevationM / 1000,
  };
  const seenAt = (record, timeMs) => {
    const date = new Date(timeMs),
      look = ecfToLookAngles(observer, eciToEcf(propagate(record, date).position, gstime(date)));
    return { local: fromAltAz(DEG_PER_RAD * look.elevation, DEG_PER_RAD * look.azimuth), rangeKm: look.rangeSat };
  };
  const tallies = { "Satellites, right time": [], "Satellites, 2 to 30 minutes out": [], "Random trails": [] };
  for (let round = 0; round < 40; round++) {
    const timeMs = Date.parse("2025-01-28T17:40Z") + 47_000 * round, result = resultWith(timeMs, []);
    const sun = fromAltAz(result.sun.altitudeDeg, result.sun.azimuthDeg);
    const passes = records.filter((record) => {
      const { local, rangeKm } = seenAt(record, timeMs);
      return local[2] > 0.35 && isSunlit(local, rangeKm, sun);
    });
    const ask = async (atMs, trailsOf) => {
      const frame = resultWith(atMs, []), { model } = frame.astrometry;
      return await nameSatellites({ ...frame, trails: trailsOf(model) }, orbits);
    };
    const passesOn = (model) =>
      passes.map((record) => {
        const locals = [-10_000, 0, 10_000].map((ms) => refract(seenAt(record, timeMs + ms).local, model.pressureHpa));
        return trailThrough(model, locals, ["square"]);
      });
    const [right, wrong, drawn] = Object.values(tallies);
    right.push(...await ask(timeMs, passesOn));
    wrong.push(...await ask(timeMs + 60_000 * between(2, 30), passesOn));
    drawn.push(...await ask(timeMs, (model) => Array.from({ length: 100 }, () => anyTrail(model, ["tapered"]))));
  }
  console.log(`Against ${orbits.length} invented orbits, at dusk`);
  const rows = Object.entries(tallies).map((
    [title, trails],
  ) => [title, `${trails.length}`, `${trails.filter(({ evidence }) => evidence.includes("orbit")).length}`]);
  console.log(`${alignColumns([["", "Trails", "Matched"], ...rows])}\n`);
}

if (wanted("empty")) {
  const SCENES = [
    {},
    { format: "jpeg", jpegQuality: 70, text: true },
    { layout: "bayer", fwhmPx: 3, hotPixels: 2000 },
    { cloudFraction: 0.4, lamps: 20 },
    { aurora: 10 },
    { beam: true },
    { beam: true, format: "jpeg" },
    { time: "2025-02-08T20:00Z" },
  ];
  const kinds = [];
  for (let i = 0; i < 10 * SCENES.length; i++) {
    const seeds = { cameraSeed: i + 1, cloudSeed: i + 1, time: Date.parse("2025-01-28T19:00Z") + 400_000 * i };
    const { result } = await measured({ ...seeds, ...SCENES[i % SCENES.length] });
    kinds.push(result.trails?.map(({ kind }) => `${kind} in ${JSON.stringify(SCENES[i % SCENES.length])}`));
  }
  const searched = kinds.filter(Boolean);
  console.log(`${searched.flat().length} trails in ${searched.length} simulated frames that have none`);
  console.log(`${searched.flat().join("\n")}\n`);
}

/** Each file of a folder that has a case, with that case's flags. */
function realFrames() {
  const frames = new Map();
  for (const folder of [FRAMES_FOLDER, join(FRAMES_FOLDER, "../field")]) {
    let cases = [];
    try {
      cases = JSON.parse(Deno.readTextFileSync(join(folder, "cases.json")));
    } catch { /* The frames are no part of the project. */ }
    for (const { frame, flags } of cases.filter(({ frame }) => !/^(simulated|imitated)\//.test(frame))) {
      const hints = captureHints(new Arguments(flags, captureOptions)), path = join(folder, frame);
      if (!frames.has(path) || frames.get(path).borrowed) frames.set(path, { hints });
      for (const { name } of Deno.readDirSync(join(path, ".."))) {
        const other = join(path, "..", name);
        if (!name.endsWith(".csv") && !frames.has(other)) frames.set(other, { hints, borrowed: true });
      }
    }
  }
  return frames;
}

if (wanted("real")) {
  const rows = [], shares = [];
  let searched = 0, all = 0;
  for (const [path, { hints }] of realFrames()) {
    const frame = await readFrame(await Deno.readFile(path), { ...hints, name: path });
    const cpuMs = (action) => {
      const before = process.cpuUsage(), value = action(), { user, system } = process.cpuUsage(before);
      return [value, (user + system) / 1000];
    };
    const [measurement, wholeMs] = cpuMs(() => measureFrame(frame)), { trails } = measurement.result;
    all++;
    if (!trails) continue;
    searched++;
    const detection = detectSources(frame.raster),
      [, searchMs] = cpuMs(() => findTrails(frame, detection, measurement, null));
    shares.push({ searchMs, share: searchMs / (wholeMs - searchMs) });
    for (const { kind, lengthDeg, evidence, path: [{ x, y }] } of trails) {
      rows.push([relative(join(FRAMES_FOLDER, ".."), path), kind, `${lengthDeg}° from ${x}, ${y}`, evidence.join(" ")]);
    }
  }
  console.log(`${rows.length} trails in the ${searched} real frames, of ${all}, that were solved`);
  if (rows.length > 0) console.log(alignColumns(rows));
  const [times, parts] = [shares.map(({ searchMs }) => searchMs), shares.map(({ share }) => share)];
  console.log(
    `The search took ${median(times).toFixed(0)} ms of CPU (at most ${Math.max(...times).toFixed(0)}), ` +
      `and added ${percent(median(parts))} (at most ${percent(Math.max(...parts))})`,
  );
}
