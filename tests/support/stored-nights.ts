/** Frames in brief, written straight to a store. */
import { refreshNight } from "../../functions/records/nights.ts";
import { lockStation } from "../../functions/records/stations.ts";
import { countInSkies } from "../../functions/records/survey/skies.ts";
import { packJson } from "../../functions/store/packed.ts";
import { dot, fromAltAz } from "../../lib/math/vector.ts";
import { cellDirection, cellsAboveHorizon } from "../../lib/sky/healpix.ts";

/** Each frame has its `night`, its `point`, and perhaps a function that gives its `map`. */
export function storeFrames(store, station: string, frames): Promise<void> {
  return store.write(async (writer) => {
    const locked = await lockStation(writer, station);
    for (const [night, some] of Map.groupBy(frames, ({ night }) => night)) {
      await writer.insertInto("points").values(some.map(({ point, map }) => ({
        station,
        frame: point.id,
        night,
        seen_ms: Date.parse(point.time),
        has_values: 1,
        point: JSON.stringify(point),
        rough_sun_deg: point.sunAltitudeDeg,
        rough_moon_deg: point.moonAltitudeDeg,
        keogram: new Uint8Array(3),
        sky_map: map && point.zenithBrightness !== null ? packJson(map()) : null,
      }))).execute();
      await refreshNight(writer, locked, night);
    }
  });
}

export const framesOf = (nights) =>
  [...nights].flatMap(({ night, points }) => points.map((point) => ({ night, point })));

/** One frame's worth of the sky without stars, with a light dome. */
export function storeDome(store, station: string, timeMs: number, azimuthDeg: number): Promise<void> {
  const town = fromAltAz(0, azimuthDeg);
  const values = Array.from({ length: cellsAboveHorizon(16) }, (_, cell) => {
    const local = cellDirection(16, cell);
    return 20.5 - 2.5 * Math.log10(2 - local[2] + 6 * Math.exp(14 * (dot(local, town) - 1)));
  });
  const sample = { map: { nside: 16, values }, errorMillimag: 70, simulated: true };
  return store.write((writer) => countInSkies(writer, station, timeMs, sample, 1));
}
