/** The part of the world that holds some stations, in a plain projection that is true to scale at its middle. */
import { clamp } from "../../../lib/math/statistics.ts";
import { RAD_PER_DEG } from "../../../lib/math/vector.ts";
import type { Place } from "../../../lib/sky/apparent.ts";

/** Any closer, and the outlines would show their corners and no landmark. */
const LEAST_SPAN_DEG = 7;
/** The stations take up this share of the map, which leaves room for their pins. */
const FILLED_SHARE = 0.72;
/** Nearer to a pole, true scale would squeeze the world into a strip. */
const MOST_TRUE_LATITUDE_DEG = 65;

export interface MapFrame {
  centre: Place;
  pxPerLongitudeDeg: number;
  pxPerLatitudeDeg: number;
  pixelOf(place: Place): { x: number; y: number };
}

const eastOf = (longitudeDeg: number, fromDeg: number) => ((longitudeDeg - fromDeg) % 360 + 360) % 360;

/** Takes the short way round, also across the date line. */
export function mapFrame(places: Place[], widthPx: number, heightPx: number): MapFrame {
  const [{ westDeg, acrossDeg }] = places.map(({ longitudeDeg: westDeg }) => ({
    westDeg,
    acrossDeg: Math.max(...places.map(({ longitudeDeg }) => eastOf(longitudeDeg, westDeg))),
  })).sort((a, b) => a.acrossDeg - b.acrossDeg);
  const latitudes = places.map(({ latitudeDeg }) => latitudeDeg);
  const southDeg = Math.min(...latitudes), northDeg = Math.max(...latitudes);
  const centre = { latitudeDeg: (southDeg + northDeg) / 2, longitudeDeg: westDeg + acrossDeg / 2 };
  const squeeze = Math.cos(clamp(centre.latitudeDeg, -MOST_TRUE_LATITUDE_DEG, MOST_TRUE_LATITUDE_DEG) * RAD_PER_DEG);
  const pxPerLatitudeDeg = Math.min(
    heightPx / Math.max(LEAST_SPAN_DEG, (northDeg - southDeg) / FILLED_SHARE),
    widthPx / Math.min(360, acrossDeg / FILLED_SHARE) / squeeze,
  );
  const pxPerLongitudeDeg = pxPerLatitudeDeg * squeeze;
  return {
    centre,
    pxPerLongitudeDeg,
    pxPerLatitudeDeg,
    pixelOf: ({ latitudeDeg, longitudeDeg }) => ({
      x: widthPx / 2 + (eastOf(longitudeDeg, centre.longitudeDeg - 180) - 180) * pxPerLongitudeDeg,
      y: heightPx / 2 - (latitudeDeg - centre.latitudeDeg) * pxPerLatitudeDeg,
    }),
  };
}
