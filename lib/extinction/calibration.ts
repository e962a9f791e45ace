/** Magnitudes of anything in a measured frame: a new source, a planted star, a variable that the catalogue lacks. */
import type { Source } from "../detect/mod.ts";
import { sightline, skyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import { StarMask } from "../instrument/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { fluxMeter, type FluxSetup, type StarFlux } from "../photometry/mod.ts";
import type { Band, SkyModel } from "../schema/common.ts";
import { type ExtinctionModel, magOfOneCount } from "./model.ts";

export interface BandCalibration {
  setup: FluxSetup;
  /** Ties fluxes to the stars round them, even where the frame cannot support its terms one by one. */
  law: ExtinctionModel;
  scatterMag: number;
}

/** Plain data, so that it can pass between threads. */
export interface Calibration {
  model: SkyModel;
  fwhmPx: number;
  bands: Partial<Record<Band, BandCalibration>> & { green: BandCalibration };
}

export interface PlaceFlux extends StarFlux {
  /** V = magOfOneCount − 2.5 log₁₀ flux, in a clear sky, for a star of the given colour or the Sun's. */
  magOfOneCount: number;
}

/** `sources` are kept out of the sky rings. The function gives null outside the sky and at the frame's edge. */
export function frameMagnitudes(
  raster: Raster,
  sources: readonly Source[],
  { model, fwhmPx, bands }: Calibration,
  band: Band = "green",
): (place: Point, colourBV?: number | null) => PlaceFlux | null {
  const calibrated = bands[band], projector = skyProjector(model);
  if (!calibrated) return () => null;
  const meter = fluxMeter(
    { raster, stars: new StarMask(sources, fwhmPx, raster.width, raster.height) },
    calibrated.setup,
  );
  return (place, colourBV = null) => {
    const local = projector.pixelToLocal(place.x, place.y);
    if (!local) return null;
    const line = sightline(local, model), found = meter(place, line);
    return found && { ...found, magOfOneCount: magOfOneCount(calibrated.law, line, colourBV) };
  };
}
