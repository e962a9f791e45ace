/** Meteors, satellites and aircraft: where each is at a moment, and how bright. */
import { uniformStream } from "../math/random.ts";
import { cross, dot, fromAltAz, normalise, RAD_PER_DEG, separationRad, type Vector } from "../math/vector.ts";
import { added, scaled } from "../sky/arithmetic.ts";
import type { Crossing } from "./scene.ts";
import { fluxOf } from "./skyglow.ts";
import type { World } from "./world.ts";

/** A short part of the exposure. `flux` is in stars of V = 0, times seconds. */
export interface Glimpse {
  local: Vector;
  flux: number;
}

/** Of the seconds since the crossing's own time. */
type Course = (s: number) => { local: Vector; flux: number };

const EARTH_KM = 6371;
const GM_KM3_PER_S2 = 398_600;
const METEOR_DEG_PER_S = 15;
const AIRCRAFT_KM_PER_S = 0.22;
/** The air dims a satellite over the last so many kilometres before the Earth's shadow. */
const PENUMBRA_KM = 50;
const FLARE_SIGMA_S = 3;
/** A flash gives as much light as the steady lamps do in this time. */
const FLASH_S = 0.8;
const STEP_PX = 0.4;

/** From the Earth's centre, in kilometres, with the level direction of its heading. */
function placeOf({ altitudeDeg, azimuthDeg, headingDeg }: Crossing, heightKm: number): [Vector, Vector] {
  const towards = fromAltAz(altitudeDeg, azimuthDeg), upKm = EARTH_KM * towards[2];
  const place = added([0, 0, EARTH_KM], towards, Math.sqrt(upKm ** 2 + heightKm * (2 * EARTH_KM + heightKm)) - upKm);
  const up = normalise(place);
  return [place, normalise(cross(cross(up, fromAltAz(0, headingDeg)), up))];
}

/** `mag` is that at `first`; the light follows the inverse square of the distance. */
function seen(place: Vector, first: Vector, mag: number): ReturnType<Course> {
  const [now, then] = [place, first].map((one) => added(one, [0, 0, 1], -EARTH_KM));
  return { local: normalise(now), flux: fluxOf(mag) * dot(then, then) / dot(now, now) };
}

function satellite(crossing: Crossing, { sun }: World): Course {
  const { heightKm = 550, flareMag = 0, mag } = crossing, [first, onward] = placeOf(crossing, heightKm);
  const radiusKm = EARTH_KM + heightKm, radPerS = Math.sqrt(GM_KM3_PER_S2 / radiusKm ** 3);
  const sunward = fromAltAz(sun.altitudeDeg, sun.azimuthDeg);
  return (s) => {
    const place = added(scaled(first, Math.cos(radPerS * s)), onward, radiusKm * Math.sin(radPerS * s));
    const clearKm = Math.sqrt(radiusKm ** 2 - Math.min(0, dot(place, sunward)) ** 2) - EARTH_KM;
    const { local, flux } = seen(place, first, mag);
    const flare = (fluxOf(-flareMag) - 1) * Math.exp(-((s / FLARE_SIGMA_S) ** 2) / 2);
    return { local, flux: flux * (1 + flare) * Math.min(1, Math.max(0, clearKm / PENUMBRA_KM)) };
  };
}

function aircraft(crossing: Crossing): Course {
  const { heightKm = 10, turnDegPerS = 0, mag } = crossing, [first, onward] = placeOf(crossing, heightKm);
  const right = cross(onward, normalise(first)), radPerS = turnDegPerS * RAD_PER_DEG || 1e-6;
  const radiusKm = AIRCRAFT_KM_PER_S / radPerS;
  return (s) => {
    const ahead = added(first, onward, radiusKm * Math.sin(radPerS * s));
    return seen(added(ahead, right, radiusKm * (1 - Math.cos(radPerS * s))), first, mag);
  };
}

/** Its light rises and falls as a beta distribution whose peak and sharpness are drawn by lot. */
function meteor(crossing: Crossing, lengthDeg: number, random: () => number): Course {
  const { altitudeDeg, azimuthDeg, headingDeg, flareMag = 0, mag } = crossing,
    middle = fromAltAz(altitudeDeg, azimuthDeg);
  // Level at the zenith, and elsewhere the same angle from straight down as the heading is from the azimuth.
  const down = fromAltAz(altitudeDeg - 90, azimuthDeg), turnRad = (headingDeg - azimuthDeg) * RAD_PER_DEG;
  const onward = added(scaled(down, Math.cos(turnRad)), cross(down, middle), Math.sin(turnRad));
  const peak = 0.4 + 0.4 * random(),
    sharpness = 2 + 4 * random(),
    bursts = [0.55 + 0.1 * random(), 0.75 + 0.1 * random()];
  return (s) => {
    const rad = METEOR_DEG_PER_S * s * RAD_PER_DEG, along = 0.5 + METEOR_DEG_PER_S * s / lengthDeg;
    const curve = ((along / peak) ** peak * ((1 - along) / (1 - peak)) ** (1 - peak)) ** sharpness || 0;
    const flare = Math.max(...bursts.map((at) => Math.exp(-(((along - at) / 0.03) ** 2) / 2)));
    return {
      local: added(scaled(middle, Math.cos(rad)), onward, Math.sin(rad)),
      flux: curve * fluxOf(mag - flareMag * flare),
    };
  };
}

/** What the exposure catches of a crossing, in the order of time. `index` tells it from the scene's others. */
export function glimpsesOf(crossing: Crossing, index: number, world: World): Glimpse[] {
  const { kind, lengthDeg = 15 } = crossing, random = uniformStream(world.scene.seed + index, "crossing");
  const course = kind === "meteor"
    ? meteor(crossing, lengthDeg, random)
    : kind === "satellite"
    ? satellite(crossing, world)
    : aircraft(crossing);
  const openS = (world.startMs - new Date(crossing.time!).getTime()) / 1000;
  const lastsS = kind === "meteor" ? lengthDeg / METEOR_DEG_PER_S / 2 : 900;
  const fromS = Math.max(openS, -lastsS), toS = Math.min(openS + world.exposureS, lastsS), glimpses: Glimpse[] = [];
  for (let s = fromS; s < toS;) {
    const radPerS = separationRad(course(s).local, course(s + 1e-3).local) / 1e-3;
    const stepS = Math.min(0.5, STEP_PX / world.scene.focalPx / radPerS, toS - s + 1e-9);
    const { local, flux } = course(s + stepS / 2), { strobeS = 1.2 } = crossing;
    const flashes = kind === "aircraft" && strobeS > 0
      ? Math.floor((s + stepS) / strobeS) - Math.floor(s / strobeS)
      : 0;
    if (flux > 0) glimpses.push({ local, flux: flux * (stepS + flashes * FLASH_S) });
    s += stepS;
  }
  return glimpses;
}
