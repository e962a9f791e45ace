/** Where artificial stars may go: anywhere in open sky, with equal chance for each pixel. */
import { type FieldPlace, sightline, skyProjector } from "../geometry/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Measurement } from "../measure/mod.ts";
import type { SkyModel } from "../schema/common.ts";
import { cellOfDirection } from "../sky/healpix.ts";

export type Place = Point & FieldPlace;

/** Lower down, a lost star says more about the skyline than about the camera. */
const LOWEST_ALTITUDE_SINE = Math.sin(10 * RAD_PER_DEG);
/** Keeps an aperture and most of its sky ring inside the frame. */
const EDGE_FWHMS = 4;
const AREA_PROBES = 20_000;

/** Gives the open sky's area, and a function that draws a place in it. */
export function openSky(
  { result: { frame, clouds: { map } }, stars }: Measurement,
  model: SkyModel,
  fwhmPx: number,
  random: () => number,
): { areaPx2: number; draw: () => Place } {
  const projector = skyProjector(model), edgePx = EDGE_FWHMS * fwhmPx;
  const [widthPx, heightPx] = [frame.widthPx - 2 * edgePx, frame.heightPx - 2 * edgePx];
  // Beyond the outermost identified star the sensor may be unlit.
  const fieldRad = RAD_PER_DEG * stars.reduce((far, star) => star.source ? Math.max(far, star.offAxisDeg) : far, 0);
  const attempt = (): Place | null => {
    const x = edgePx + random() * widthPx, y = edgePx + random() * heightPx, local = projector.pixelToLocal(x, y);
    if (!local || local[2] < LOWEST_ALTITUDE_SINE) return null;
    if (map && map.values[cellOfDirection(map.nside, local)] === null) return null;
    const line = sightline(local, model);
    return line.offAxisRad2 <= fieldRad ** 2 ? { x, y, ...line } : null;
  };
  const open = Array.from({ length: AREA_PROBES }, attempt).filter(Boolean).length;
  const draw = (): Place => {
    for (;;) {
      const place = attempt();
      if (place) return place;
    }
  };
  return { areaPx2: widthPx * heightPx * open / AREA_PROBES, draw };
}
