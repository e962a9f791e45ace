/**
 * Years of simulated frames in brief. It shares no law with the record's fit: solar cycles are lopsided and of unequal
 * length, airglow comes in storms, snow comes and goes, dirt builds up until it is washed off, a new camera sees lamps
 * and airglow differently, and the Milky Way has star clouds and a rift. All light is in nanolamberts.
 */
import { smoothNoise, uniformStream } from "../../lib/math/random.ts";
import { darkSkyOf } from "../../lib/record/dark-sky.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";

export const SITE = { latitudeDeg: 46, longitudeDeg: 8, elevationM: 1500 };
const DAY_MS = 86_400_000, RAD = Math.PI / 180, START_MS = Date.parse("2012-01-01T12:00Z");
const toMag = (nanolamberts: number) => 26.33 - 2.5 * Math.log10(nanolamberts);
const toLight = (mag: number) => 10 ** (0.4 * (26.33 - mag));

export interface Years {
  seed: number;
  years: number;
  /** About what the zenith reads in the middle of the span. */
  brightness: number;
  /** Of the mean light at the zenith. The lamps make all of it. */
  percentPerYear?: number;
  /** Far more of it than on a kept dome. */
  dirt?: boolean;
  /** So many times. */
  newCameras?: number;
  /** Sodium gives way to LEDs, which give as much light in V. */
  newLamps?: boolean;
  clearShare?: number;
}

/** Low-precision formulae of the Astronomical Almanac. */
function skyAt(timeMs: number) {
  const day = timeMs / DAY_MS - 10957.5, tilt = 23.44 * RAD, latitude = SITE.latitudeDeg * RAD;
  const sidereal = (280.46 + 360.98564737 * day + SITE.longitudeDeg) * RAD;
  const [x, y, z] = [
    Math.cos(latitude) * Math.cos(sidereal),
    Math.cos(latitude) * Math.sin(sidereal),
    Math.sin(latitude),
  ];
  const along = (longitude: number) =>
    x * Math.cos(longitude) + (y * Math.cos(tilt) + z * Math.sin(tilt)) * Math.sin(longitude);
  const sun = (280.46 + 0.9856474 * day + 1.915 * Math.sin((357.53 + 0.9856 * day) * RAD)) * RAD;
  const moon = (218.32 + 13.176396 * day + 6.29 * Math.sin((134.96 + 13.064993 * day) * RAD)) * RAD;
  return {
    sunAltitudeDeg: Math.asin(along(sun)) / RAD,
    moonAltitudeDeg: Math.asin(along(moon)) / RAD,
    galacticDeg: Math.asin(-0.8677 * x - 0.1981 * y + 0.456 * z) / RAD,
    eclipticSine: z * Math.cos(tilt) - y * Math.sin(tilt),
    siderealHours: (sidereal / RAD / 15) % 24,
  };
}

function starlight({ galacticDeg, eclipticSine, siderealHours }: ReturnType<typeof skyAt>): number {
  const clouds = 1 + 0.6 * smoothNoise(7, 1.5 * siderealHours, 0), rift = 1 - 0.4 * Math.exp(-((galacticDeg / 3) ** 2));
  return 7 + 52 * clouds * rift / (1 + (galacticDeg / 13) ** 2) + 15 + 24 * (1 - Math.abs(eclipticSine)) ** 2;
}

/** From 0 at a minimum to about 1: a quick rise and a slow fall. */
function solarActivity(random: () => number): (year: number) => number {
  const cycles = [];
  for (let from = -12 * random() - 1; from < 30; from += cycles.at(-1).length) {
    cycles.push({ from, length: 9.5 + 3.5 * random(), height: 0.6 + 0.7 * random() });
  }
  return (year) => {
    const { from, length, height } = cycles.findLast(({ from }) => from <= year), phase = (year - from) / length;
    return height * (phase < 0.35 ? phase / 0.35 : (1 - phase) / 0.65);
  };
}

/** Every clear night, with its frames an hour apart. `truth` is its zenith away from the Milky Way. */
export function* simulatedNights(options: Years): Generator<{ night: string; points: FramePoint[]; truth: number }> {
  const { seed, years, brightness, percentPerYear = 0, newCameras = 0, clearShare = 0.3 } = options;
  const random = uniformStream(seed, "years"), either = (size: number) => size * (2 * random() - 1);
  const activity = solarActivity(random), meanNatural = 69, snowGain = 0.5 * random();
  const cameras = Array.from({ length: newCameras + 1 }, (_, i) => ({
    name: `camera ${i}`,
    from: i === 0 ? 0 : years * (0.15 + 0.7 * random()),
    lamps: 1 + either(0.3),
    airglow: 1 + either(0.3),
    offsetMag: either(0.1),
    fadingMagPerYear: either(0.008),
  })).sort((a, b) => a.from - b.from);
  const soiling = options.dirt ? 0.1 + 0.2 * random() : 0.02, scattered = 0.4 * random(), washesAYear = random();
  let dirtMag = 0, storm = 0;
  for (let day = Math.floor(365 * random()), first = day; day < first + 365.25 * years; day++) {
    const year = (day - first) / 365.25, winter = Math.cos(2 * Math.PI * (day - 20) / 365.25);
    dirtMag = random() < washesAYear / 365 ? 0 : dirtMag + soiling / 365 * Math.exp(-dirtMag);
    storm = 0.85 * storm + (random() < 0.03 ? -12 * Math.log(random()) : 0);
    if (smoothNoise(seed, day / 4, 1) + either(0.5) - 0.2 * winter < 0.8 - 1.6 * clearShare) continue;
    const camera = cameras.findLast(({ from }) => from <= year);
    const equinoxes = 1 + 0.2 * Math.cos(4 * Math.PI * (day - 105) / 365.25);
    const airglow = (19 + 29 * activity(year)) * equinoxes * (1 + 0.25 * smoothNoise(seed, day / 70, 2)) + storm;
    const snow = winter + 0.6 * smoothNoise(seed, day / 45, 3) > 0.7 ? 1 + snowGain : 1;
    const haze = Math.exp(0.15 * smoothNoise(seed, day / 2, 4) + 0.05 * smoothNoise(seed, day / 300, 5));
    const total = toLight(brightness) * (1 + percentPerYear / 100) ** (year - years / 2);
    const lamps = Math.max(0, total - meanNatural) * haze * snow / (1 + snowGain / 4);
    const leds = options.newLamps ? year / years : 0, lampShare = lamps / (lamps + meanNatural);
    const points = [];
    for (let hour = 5; hour <= 18; hour++) {
      const timeMs = START_MS + day * DAY_MS + hour * 3_600_000, sky = skyAt(timeMs);
      if (sky.sunAltitudeDeg > -18 || sky.moonAltitudeDeg > -1) continue;
      const seen = starlight(sky) + camera.airglow * airglow * (1 + 0.2 * smoothNoise(seed, timeMs / 1e7, 6)) +
        camera.lamps * lamps * (hour < 11 ? 1.1 : 0.92) * (1 + 0.2 * leds);
      const faults = camera.offsetMag + camera.fadingMagPerYear * (year - camera.from) - scattered * dirtMag;
      points.push({
        id: `${timeMs}`,
        time: new Date(timeMs).toISOString(),
        status: "solved",
        simulated: true,
        ...{ sunAltitudeDeg: sky.sunAltitudeDeg, moonAltitudeDeg: sky.moonAltitudeDeg, iso: null, gain: null },
        ...{ cloudFraction: 0, meterOffsetMag: null, lightModel: 2, instrument: camera.name, nearV: true },
        ...{ extinction: 0.2 * haze, extinctionError: 0.02, zeroPoint: 12 - dirtMag + either(0.05), fNumber: null },
        zenithBrightness: toMag(seen) + faults + either(0.03),
        zenithBrightnessError: 0.07,
        blueMinusGreen: 0.2 + lampShare * (0.7 - 0.6 * leds) + either(0.05),
        greenMinusRed: 0.2 + lampShare * (0.4 - 0.35 * leds) + either(0.05),
      });
    }
    const night = new Date(START_MS + day * DAY_MS).toISOString().slice(0, 10);
    if (points.length > 0) yield { night, points, truth: toMag(34 + airglow + lamps) };
  }
}

/** The nights as the record takes them. */
export function simulatedYears(options: Years) {
  return Array.from(simulatedNights(options), ({ night, points }) => ({
    night,
    simulated: true,
    ...{ clearHours: points.length, observedHours: points.length, extinction: 0.2, extinctionError: 0.02 },
    sensitivity: { mag: points[0].zeroPoint, error: 0.03, settings: points[0].instrument },
    darkSky: darkSkyOf(points, SITE),
  }));
}
