/** Trails written down from directions, with no pixels behind them. */
import { equidistantLens, skyProjector } from "../../lib/geometry/mod.ts";
import { mountedSkyModel } from "../../lib/geometry/sky-model.ts";
import { DEG_PER_RAD, fromRaDec, IDENTITY, normalise, separationRad, toRaDec } from "../../lib/math/vector.ts";
import { sunPlace } from "../../lib/sky/sun.ts";
import { kindOf } from "../../lib/trails/kind.ts";

export const SITE = { latitudeDeg: 46.3721, longitudeDeg: 8.4183, elevationM: 1637 };
const LENS = equidistantLens({ widthPx: 2000, heightPx: 2000, centreXPx: 1000, centreYPx: 1000, mirrored: false }, 600);

export const modelAt = (timeMs) => mountedSkyModel(LENS, IDENTITY, timeMs, SITE);

/** Through local directions; two are filled in along their great circle. */
export function trailThrough(model, locals, evidence) {
  const { localToPixel, localToIcrs } = skyProjector(model), [from, to] = [locals[0], locals.at(-1)];
  const places = locals.length > 2
    ? locals
    : [0, 0.25, 0.5, 0.75, 1].map((share) => normalise(from.map((one, axis) => one + share * (to[axis] - one))));
  const path = places.map((local) => ({ ...localToPixel(local), ...toRaDec(localToIcrs(local)), magPerDeg: null }));
  const lengthDeg = DEG_PER_RAD * separationRad(from, to);
  return { kind: kindOf(evidence), evidence, path, lengthDeg, shower: null, satellite: null };
}

/** As much of a result as naming takes. Each track is a list of RA and Dec. */
export function resultWith(timeMs, tracks, evidence = ["square"]) {
  const model = modelAt(timeMs), { icrsToLocal } = skyProjector(model);
  const trails = tracks.map((track) =>
    trailThrough(model, track.map(([ra, dec]) => icrsToLocal(fromRaDec(ra, dec))), evidence)
  );
  const time = new Date(timeMs).toISOString();
  return { time, site: SITE, sun: sunPlace(timeMs, SITE), exposureS: 20, astrometry: { model }, trails, warnings: [] };
}
