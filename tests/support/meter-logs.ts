/**
 * A simulated camera and meter under one sky, and the meter's log as each maker writes it. The meter's response has
 * wings that the comparison's Gaussian lacks, and its errors wander through the night and between nights.
 */
import { smoothNoise, uniformStream } from "../../lib/math/random.ts";
import { dot, fromAltAz } from "../../lib/math/vector.ts";
import { cellDirection, cellsAboveHorizon } from "../../lib/sky/healpix.ts";
import { sunAndMoon } from "../../lib/survey/frame-point.ts";
import { SITE } from "./simulated-years.ts";

export const ZONE = "Europe/Zurich";
const MINUTE_MS = 60_000, DAY_MS = 86_400_000, TOWN = fromAltAz(0, 120), NSIDE = 8;
const DIRECTIONS = Array.from({ length: cellsAboveHorizon(NSIDE) }, (_, cell) => cellDirection(NSIDE, cell));
/** The sky's light against the zenith's. */
const SHAPE = DIRECTIONS.map((local) => 1 + 0.8 * (1 - local[2]) + 3 * Math.max(0, dot(local, TOWN)) ** 4);

export interface Campaign {
  seed?: number;
  /** The evenings' dates. */
  nights: string[];
  offsetMag?: number;
  slope?: number;
  driftMagPerYear?: number;
  /** The meter's axis. */
  pointing?: [altitudeDeg: number, azimuthDeg: number];
}

export const nightsFrom = (first: string, count: number, stepDays = 1): string[] =>
  Array.from(
    { length: count },
    (_, i) => new Date(Date.parse(first) + i * stepDays * DAY_MS).toISOString().slice(0, 10),
  );

function skyAt(timeMs: number, seed: number) {
  const lights = sunAndMoon(timeMs, SITE),
    cloud = Math.min(1, Math.max(0, 3 * (smoothNoise(seed, timeMs / 8e6, 0) - 0.25)));
  const twilight = 10 ** (0.4 * (13.9 + 1.05 * lights.sunAltitudeDeg));
  const moon = 14 * lights.moonIlluminatedFraction ** 3 * Math.max(0, Math.sin(lights.moonAltitudeDeg / 57.3));
  const own = (1 + 0.12 * smoothNoise(seed, timeMs / 5e6, 1)) * (1 + 2.5 * cloud);
  return { ...lights, cloud, mag: 20.8 - 2.5 * Math.log10(own + moon + twilight) };
}

/** Frames every 10 minutes and readings every 5, from 15 to 7 UTC. */
export function campaign(
  { seed = 1, nights, offsetMag = 0.25, slope = 1, driftMagPerYear = 0, pointing = [90, 0] }: Campaign,
) {
  const random = uniformStream(seed, "meter"), either = (size: number) => size * (random() + random() - 1);
  const axis = fromAltAz(...pointing), weights = DIRECTIONS.map((local) => (1 + (1 - dot(local, axis)) / 0.08) ** -4);
  const fieldMag = -2.5 *
    Math.log10(weights.reduce((all, weight, i) => all + weight * SHAPE[i], 0) / weights.reduce((a, b) => a + b));
  const middleMs = (Date.parse(nights[0]) + Date.parse(nights.at(-1))) / 2, frames = [], readings = [];
  for (const night of nights) {
    const startMs = Date.parse(`${night}T15:00Z`), tonightMag = either(0.1);
    for (let minute = 0; minute < 16 * 60; minute += 5) {
      const timeMs = startMs + minute * MINUTE_MS + 40_000, sky = skyAt(timeMs, seed);
      const faults = tonightMag + 0.04 * smoothNoise(seed, timeMs / 7e6, 2) +
        driftMagPerYear * (timeMs - middleMs) / 365.25 / DAY_MS;
      const mag = 20.5 + slope * (sky.mag + fieldMag - 20.5) + offsetMag + faults + either(0.03);
      readings.push({ timeMs, mag: mag < 6 ? 0 : Math.round(100 * mag) / 100 });
      if (minute % 10 !== 0) continue;
      const { mag: skyMag, cloud, ...lights } = skyAt(timeMs + MINUTE_MS, seed), ours = skyMag + either(0.04);
      const point = {
        id: `${timeMs}`,
        time: new Date(timeMs + MINUTE_MS).toISOString(),
        ...{ status: "solved", simulated: true, lightModel: 2, instrument: "one", meterOffsetMag: null, ...lights },
        ...{ extinction: null, zeroPoint: null, cloudFraction: cloud, zenithBrightnessError: 0.07 },
        zenithBrightness: lights.sunAltitudeDeg < -9 ? ours : null,
      };
      frames.push({
        night,
        point,
        map: () => ({ nside: NSIDE, values: SHAPE.map((light) => ours - 2.5 * Math.log10(light)) }),
      });
    }
  }
  return { frames, readings };
}

export const utcText = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, -1);
export const localText = (timeMs: number, zone = ZONE): string =>
  Temporal.Instant.fromEpochMilliseconds(timeMs).toZonedDateTimeISO(zone).toPlainDateTime().toString({
    fractionalSecondDigits: 3,
  });

const MAKERS = {
  unihedron: {
    facts: ["Light Pollution Monitoring Data Format 1.0", "Device type: SQM-LU-DL", "Field of view (degrees): "],
    names: "Temperature, Voltage, MSAS, Record type",
    units: "Celsius;Volts;mag/arcsec^2;Init/Subs",
    values: (mag) => `12.5;4.95;${mag};1`,
  },
  pysqm: {
    facts: [
      "Definition of the community standard for skyglow observations 1.0",
      "Device type: SQM-LE",
      "Field of view (degrees): 20",
    ],
    names: "Temperature, Counts, Frequency, MSAS",
    units: "Celsius;number;Hz;mag/arcsec^2",
    values: (mag) => `18.20;51234.000;9.000;${mag}`,
  },
  tess: {
    facts: [
      "Definition of the community standard for skyglow observations 1.0",
      "Device type: TESS-W",
      "Field of view: 17.0",
    ],
    names: "Enclosure Temperature, Sky Temperature, Frequency, MSAS, ZP, Sequence Number",
    units: "Celsius;Celsius;Hz;mag/arcsec^2;mag/arcsec^2; Multiple of Tx period",
    values: (mag) => `19.1;-12.3;0.85;${mag};20.5;1234`,
  },
};

/** `utcOf` is what the logger wrote in its UTC column. */
export function skyglowLog(readings, maker: keyof typeof MAKERS, utcOf = utcText): string {
  const { facts, names, units, values } = MAKERS[maker];
  const header = [
    ...facts,
    "Position (lat, lon, elev(m)): 46.3721, 8.4183, 1637",
    `Local timezone: ${ZONE}`,
    "Measurement direction per channel: 0., 0.",
    "Comment: MSAS = ZP - 2.5*log10(Frequency), at each time",
    `UTC Date & Time, Local Date & Time, ${names}`,
    `YYYY-MM-DDTHH:mm:ss.fff;YYYY-MM-DDTHH:mm:ss.fff;${units}`,
    "END OF HEADER",
  ];
  const rows = readings.map(({ timeMs, mag }) => `${utcOf(timeMs)};${localText(timeMs)};${values(mag.toFixed(2))}`);
  return [...header.map((line) => `# ${line}`), ...rows, ""].join("\n");
}
