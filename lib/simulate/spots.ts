/** Everything that the lens renders as a point: stars, planets, the Moon and the Sun, lamps, beams and trails. */
import type { Point } from "../math/point-grid.ts";
import { uniformStream } from "../math/random.ts";
import { fromAltAz, fromRaDec, normalise, rotate, toAltAz, toRaDec, type Vector } from "../math/vector.ts";
import { apparentFrame, equatorToLocal } from "../sky/apparent.ts";
import { added, scaled } from "../sky/arithmetic.ts";
import { airmass, pressureAtHpa, refract } from "../sky/atmosphere.ts";
import { catalogue, starDirection } from "../sky/catalogue.ts";
import { planets } from "../sky/planets.ts";
import { variableStars } from "../sky/variables.ts";
import { bandsOf, GREEN, NEUTRAL_COLOUR } from "./bands.ts";
import { glimpsesOf } from "./crossings.ts";
import { HALO_WIDTHS } from "./glass.ts";
import type { Crossing } from "./scene.ts";
import { fluxOf, moonMagnitude } from "./skyglow.ts";
import { clearanceDeg, skylineDeg } from "./skyline.ts";
import { onSensor, type World } from "./world.ts";

export interface Spot {
  x: number;
  y: number;
  fwhmPx: number;
  /** In the whole image, were every pixel red, green or blue. */
  counts: number[];
  haloShare?: number;
}

export interface SimulatedStar {
  /** Null for a planet, which has a name, and for an extra star, which has neither. */
  hip: number | null;
  name: string | null;
  /** ICRS, with proper motion applied. */
  raDeg: number;
  decDeg: number;
  vMag: number;
  x: number;
  y: number;
  /** Apparent, so with refraction. */
  altitudeDeg: number;
  azimuthDeg: number;
  /** Linear green counts in the whole image, before noise and saturation. */
  counts: number;
  cloudMag: number;
}

/** What a crossing left on the sensor. */
export interface SimulatedTrail {
  /** Its place among the scene's crossings. */
  crossing: number;
  kind: Crossing["kind"];
  /** In the order of time, about ten pixels apart. */
  path: Point[];
  /** V of a star that gives as much light in the exposure, cloud aside. */
  mag: number;
}

interface Body {
  hip: number | null;
  name: string | null;
  icrs: Vector;
  vMag: number;
  colourBV?: number | null;
}

const SUN_MAG = -26.74;
/** Refraction lifts nothing into view from further down (as a sine). */
const LOWEST_UP = -0.02;
const GLIMPSES_PER_POINT = 25;
const BEAM_MAG_PER_RADIAN = -2;

function* bodies({ scene, middleMs }: World): Generator<Body> {
  const unused = new Set(Object.keys(scene.magnitudes).map(Number));
  for (const star of catalogue()) {
    const { hip, colourBV } = star, vMag = unused.delete(hip) ? scene.magnitudes[hip] : star.vMag;
    yield { hip, name: null, icrs: starDirection(star, middleMs), vMag, colourBV };
  }
  for (const hip of unused) {
    const variable = variableStars().get(hip);
    if (!variable) throw new RangeError(`HIP ${hip} is neither in the catalogue nor a known variable`);
    yield { hip, name: null, icrs: fromRaDec(variable.raDeg, variable.decDeg), vMag: scene.magnitudes[hip] };
  }
  for (const other of [...scene.planets ? planets(middleMs) : [], ...scene.extraStars]) {
    yield { hip: null, name: null, ...other, icrs: fromRaDec(other.raDeg, other.decDeg) };
  }
}

/** `countsInBand` is before the lens and the dome. */
function spotAt({ scene, optics, glass }: World, local: Vector, countsInBand: number[], widening = 1): Spot | null {
  const pixel = optics.toPixel(local);
  if (!pixel) return null;
  const passed = glass.passed(pixel);
  const fwhmPx = widening * scene.fwhmPx * glass.widening(pixel);
  return {
    x: pixel.x,
    y: pixel.y,
    fwhmPx,
    counts: countsInBand.map((counts) => counts * passed),
    haloShare: glass.scattered(pixel),
  };
}

/** A spot as its core and, under dew, its halo. */
function withHalo(spot: Spot): Spot[] {
  const part = (share: number, widths: number): Spot => ({
    ...spot,
    fwhmPx: widths * spot.fwhmPx,
    counts: spot.counts.map((counts) => counts * share),
  });
  return spot.haloShare ? [part(1 - spot.haloShare, 1), part(spot.haloShare, HALO_WIDTHS)] : [spot];
}

function lampSpots(world: World): (Spot | null)[] {
  const { scene } = world, random = uniformStream(scene.cameraSeed, "lamps");
  return Array.from({ length: scene.lamps }, () => {
    const azimuthDeg = 360 * random(), altitudeDeg = skylineDeg(scene, azimuthDeg) * (0.4 + 0.6 * random());
    const counts = world.countsAtMagZero * fluxOf(1 - 6 * random());
    return spotAt(world, fromAltAz(altitudeDeg, azimuthDeg), [1.3 * counts, counts, 0.4 * counts], 1 + random());
  });
}

function beamSpots(world: World): (Spot | null)[] {
  const azimuthDeg = 360 * uniformStream(world.scene.cameraSeed, "beam")();
  const foot = fromAltAz(0, azimuthDeg), top = fromAltAz(80, azimuthDeg + 60);
  const steps = Math.ceil(3 * world.scene.focalPx);
  return Array.from({ length: steps }, (_, i) => {
    const share = i / steps, local = normalise(added(scaled(foot, 1 - share), top, share));
    const counts = world.countsAtMagZero * fluxOf(BEAM_MAG_PER_RADIAN) * 2 * (1 - share) / steps;
    return world.isOpen(local) ? spotAt(world, local, [0.1 * counts, counts, 0.2 * counts], 1.5) : null;
  });
}

export function placeSpots(world: World): { spots: Spot[]; stars: SimulatedStar[]; trails: SimulatedTrail[] } {
  const { scene, middleMs, sun, moon } = world, bands = bandsOf(scene);
  const { toApparent } = apparentFrame(middleMs), toLocal = equatorToLocal(middleMs, scene.site);
  const pressureHpa = pressureAtHpa(scene.site.elevationM);
  const spots = [...lampSpots(world), ...scene.beam ? beamSpots(world) : []].filter((spot) => spot !== null);
  const stars: SimulatedStar[] = [];

  function shine(unrefracted: Vector, vMag: number, body?: Body): void {
    if (unrefracted[2] < LOWEST_UP) return;
    const local = refract(unrefracted, pressureHpa), { altitudeDeg, azimuthDeg } = toAltAz(local);
    if (clearanceDeg(scene, altitudeDeg, azimuthDeg) <= 0) return;
    const cloudMag = world.clouds(local).dimmingMag, path = airmass(altitudeDeg);
    const redness = (body?.colourBV ?? NEUTRAL_COLOUR) - NEUTRAL_COLOUR;
    const counts = bands.map(({ zeroPoint, extinction, colourTerm }) =>
      world.exposureS * fluxOf(vMag - colourTerm * redness + extinction * path + cloudMag - zeroPoint)
    );
    const spot = spotAt(world, local, counts);
    if (!spot) return;
    spots.push(spot);
    if (!body || !onSensor(scene, spot)) return;
    const { hip, name } = body, { raDeg, decDeg } = toRaDec(body.icrs), { x, y } = spot;
    stars.push({ hip, name, raDeg, decDeg, vMag, x, y, altitudeDeg, azimuthDeg, counts: spot.counts[GREEN], cloudMag });
  }

  for (const body of bodies(world)) shine(rotate(toLocal, toApparent(body.icrs)), body.vMag, body);
  shine(fromAltAz(sun.altitudeDeg, sun.azimuthDeg), SUN_MAG);
  if (scene.moon) shine(fromAltAz(moon.altitudeDeg, moon.azimuthDeg), moonMagnitude(moon.illuminatedFraction));
  const trails = scene.crossings.flatMap((crossing, index) => {
    const path: Point[] = [];
    let total = 0;
    for (const { local, flux } of glimpsesOf(crossing, index, world)) {
      const count = spots.length;
      shine(local, -2.5 * Math.log10(flux / world.exposureS));
      if (spots.length === count || !onSensor(scene, spots[count])) continue;
      path.push({ x: spots[count].x, y: spots[count].y });
      total += flux / world.exposureS;
    }
    const sparse = path.filter((_, i) => i % GLIMPSES_PER_POINT === 0 || i === path.length - 1);
    return path.length > 1 ? { crossing: index, kind: crossing.kind, path: sparse, mag: -2.5 * Math.log10(total) } : [];
  });
  return { trails, spots: spots.flatMap(withHalo), stars: stars.sort((a, b) => a.vMag - b.vMag) };
}
