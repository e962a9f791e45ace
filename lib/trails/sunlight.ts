/** Whether a satellite could have made a trail: it has to be out of the Earth's shadow, and to move as its height demands. */
import { DEG_PER_RAD, dot, type Vector } from "../math/vector.ts";
import type { Sign } from "../schema/trail.ts";

const EARTH_RADIUS_KM = 6371;
const GM_KM3_PER_S2 = 398_600;
/** Lower orbits decay within days; hardly anything higher is bright enough for an all-sky camera. */
const HEIGHTS_KM = Array.from({ length: 27 }, (_, i) => 200 + 50 * i);
/** For eccentric orbits, the Earth's own turning, and the error of a trail's ends. */
const SPEED_SLACK = 0.15;

function rangeKm(local: Vector, heightKm: number): number {
  const upKm = EARTH_RADIUS_KM * local[2];
  return Math.sqrt(upKm ** 2 + heightKm * (2 * EARTH_RADIUS_KM + heightKm)) - upKm;
}

/** Outside a cylindrical shadow. Both directions are local. */
export function isSunlit(local: Vector, distanceKm: number, sun: Vector): boolean {
  const place: Vector = [distanceKm * local[0], distanceKm * local[1], distanceKm * local[2] + EARTH_RADIUS_KM];
  const sunwardsKm = dot(place, sun);
  return sunwardsKm > 0 || dot(place, place) - sunwardsKm ** 2 > EARTH_RADIUS_KM ** 2;
}

/** The slowest and the fastest that a circular orbit can seem, in degrees a second: along the line of sight, and across. */
function speedsAt(local: Vector, heightKm: number): [number, number] {
  const distanceKm = rangeKm(local, heightKm), radiusKm = EARTH_RADIUS_KM + heightKm;
  const across = DEG_PER_RAD * Math.sqrt(GM_KM3_PER_S2 / radiusKm) / distanceKm;
  return [
    (1 - SPEED_SLACK) * across * (distanceKm + EARTH_RADIUS_KM * local[2]) / radiusKm,
    (1 + SPEED_SLACK) * across,
  ];
}

/**
 * `places` are a trail's ends with its middle between them. `degPerS` is its length over the exposure: the speed of
 * whatever shone throughout, and less than that of anything else.
 */
export function sunlightSigns(places: readonly Vector[], sun: Vector, degPerS: number | null): Sign[] {
  const lit = HEIGHTS_KM.filter((heightKm) => places.some((local) => isSunlit(local, rangeKm(local, heightKm), sun)));
  if (lit.length === 0) return ["shadow"];
  if (degPerS === null) return ["sunlit"];
  const speeds = lit.map((heightKm) => speedsAt(places[places.length >> 1], heightKm));
  if (degPerS > speeds[0][1]) return ["sunlit", "tooFast"];
  return speeds.some(([slowest, fastest]) => degPerS >= slowest && degPerS <= fastest)
    ? ["sunlit", "orbitalSpeed"]
    : ["sunlit"];
}
