/** One band's part in the experiment: its magnitude scale, its planted stars and what became of them. */
import { detectSources, FWHM_PER_SIGMA } from "../detect/mod.ts";
import { type Calibration, frameMagnitudes } from "../extinction/mod.ts";
import { sightline, skyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import { apertureRadiusPx, fwhmPxAt } from "../instrument/mod.ts";
import { distancePx, PointGrid } from "../math/point-grid.ts";
import { fluxRatio, MAG_PER_SHARE, mean, median, robustSigma, round } from "../math/statistics.ts";
import type { Measurement } from "../measure/mod.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import type { Estimate } from "../schema/camera.ts";
import type { Band, SkyModel } from "../schema/common.ts";
import type { Psf } from "../schema/instrument.ts";
import { fitCurve } from "./curve.ts";
import type { Place } from "./places.ts";
import { bandRaster, plantSpots, type Spot } from "./plant.ts";

export const BIN_MAG = 0.2;
/** The paper's 7 magnitudes, placed by the magnitude of a star whose light is five times its aperture's noise. */
const BINS = 35;
const BINS_BEFORE_FIVE_SIGMAS = 20;
const MATCH_FWHMS = 0.75;
const MIN_MATCH_PX = 1.5;
/** A source twice as bright as the planted star is mostly something that was there before. */
const MATCH_MAG = 0.75;
/** Stars strong enough to have a width, yet too faint for a tone curve to flatten their tops. */
const WIDTH_SIGMAS = [7, 14] as const;
/** Of one faint star's width. */
const WIDTH_SCATTER = 0.15;

export interface Offsets {
  mean: number;
  scatter: number;
}

export interface BandCompleteness {
  /** The magnitude of one linear count in this frame: the paper's m₀. */
  frameZeroPoint: number;
  frameZeroPointError: number;
  /** False without a fitted extinction: the scale then goes by the stars at the zenith, or on the axis. */
  aboveAtmosphere: boolean;
  limitingMag: number | null;
  limitingMagError: number | null;
  alpha: number | null;
  alphaError: number | null;
  reason: string | null;
  /** Recovered minus planted, over the recovered stars that are not saturated. */
  dxPx: Offsets | null;
  dyPx: Offsets | null;
  dmMag: Offsets | null;
  bins: { mag: number; planted: number; recovered: number; dmMag: Offsets | null }[];
}

function offsetsOf(values: number[]): Offsets | null {
  if (values.length < 2) return null;
  const centre = mean(values), variance = mean(values.map((value) => (value - centre) ** 2));
  return { mean: round(centre, 4), scatter: round(Math.sqrt(variance * values.length / (values.length - 1)), 4) };
}

/** The width of faint stars, over that of the bright ones from which the apertures are chosen. */
function faintWidthShare(stars: readonly MeasuredStar[], psf: Psf, model: SkyModel): Estimate {
  const { pixelToLocal } = skyProjector(model);
  const shares = stars.flatMap(({ source, flags }) => {
    const faint = source && !flags.length && source.signalToNoise > WIDTH_SIGMAS[0] &&
      source.signalToNoise < WIDTH_SIGMAS[1];
    const local = faint && pixelToLocal(source.x, source.y);
    return local ? source.fwhmPx / fwhmPxAt(psf, sightline(local, model)) : [];
  });
  if (shares.length < 2) return { value: 1, error: WIDTH_SCATTER };
  return {
    value: median(shares),
    error: 1.25 * Math.max(WIDTH_SCATTER, robustSigma(shares)) / Math.sqrt(shares.length),
  };
}

export class BandTrial {
  readonly #zeroPoint: number;
  readonly #zeroPointError: number;
  readonly #aboveAtmosphere: boolean;
  readonly #brightestMag: number;
  readonly #widthShare: Estimate;
  readonly #bins = Array.from({ length: BINS }, () => ({ planted: 0, recovered: 0, dm: [] as number[] }));
  readonly #dx: number[] = [];
  readonly #dy: number[] = [];
  #planted: (Spot & { mag: number; bin: number })[] = [];

  /** `probes` are places at which to gauge the noise. */
  constructor(
    readonly band: Band,
    readonly calibration: Calibration,
    raster: Raster,
    { result: { photometry }, sources, stars }: Measurement,
    probes: readonly Place[],
  ) {
    const { law, setup, scatterMag } = calibration.bands[band]!;
    this.#widthShare = faintWidthShare(stars, setup.psf, calibration.model);
    const fit = band === "green" ? photometry : photometry.bands?.[band];
    this.#aboveAtmosphere = typeof fit?.extinction === "number";
    this.#zeroPoint = law.frameZeroPoint - (this.#aboveAtmosphere ? 0 : law.extinction);
    // Without an exposure the result has no zero point; its error is then close to that of one airmass.
    this.#zeroPointError = fit?.zeroPointError ?? fit?.extinctionError ?? round(scatterMag, 3);
    const meter = frameMagnitudes(raster, sources, calibration, band);
    const noise = median(probes.flatMap((place) => meter(place)?.fluxError || []));
    const fiveSigmaMag = this.#zeroPoint - 2.5 * Math.log10(5 * (noise || 1));
    this.#brightestMag = (Math.round(fiveSigmaMag / BIN_MAG) - BINS_BEFORE_FIVE_SIGMAS) * BIN_MAG;
  }

  /** Each Gaussian is as wide as the real stars there, and puts as much light in the aperture as one of them would. */
  plant(raster: Raster, places: readonly Place[], random: () => number): void {
    const { toneCurve, psf } = this.calibration.bands[this.band]!.setup;
    this.#planted = places.map(({ x, y, ...field }) => {
      const binsIn = BINS * random(), mag = this.#brightestMag + BIN_MAG * binsIn;
      const fwhmPx = Math.max(1, this.#widthShare.value * fwhmPxAt(psf, field));
      const apertureSigmas = apertureRadiusPx(fwhmPxAt(psf, field)) * FWHM_PER_SIGMA / fwhmPx;
      const inAperture = fluxRatio(this.#zeroPoint - mag - psf.apertureCorrectionMag);
      return {
        x,
        y,
        fwhmPx,
        flux: inAperture / (1 - Math.exp(-(apertureSigmas ** 2) / 2)),
        mag,
        bin: Math.floor(binsIn),
      };
    });
    plantSpots(raster, this.band, toneCurve, this.#planted, random);
  }

  recover(raster: Raster): void {
    const { sources } = detectSources(bandRaster(raster, this.band));
    const grid = new PointGrid(sources.filter(({ spike }) => !spike), raster.width, raster.height);
    const meter = frameMagnitudes(raster, sources, this.calibration, this.band);
    for (const star of this.#planted) {
      const bin = this.#bins[star.bin];
      bin.planted++;
      const [source] = grid.within(star.x, star.y, Math.max(MIN_MATCH_PX, MATCH_FWHMS * star.fwhmPx))
        .sort((a, b) => distancePx(a, star) - distancePx(b, star));
      const light = source && meter(source);
      if (!light) continue;
      const dm = this.#zeroPoint - 2.5 * Math.log10(light.flux) - star.mag;
      if (!(dm > -MATCH_MAG && (light.saturated || dm < MATCH_MAG))) continue;
      bin.recovered++;
      if (light.saturated) continue;
      bin.dm.push(dm);
      this.#dx.push(source.x - star.x);
      this.#dy.push(source.y - star.y);
    }
  }

  summary(): BandCompleteness {
    const bins = this.#bins.map(({ planted, recovered, dm }, i) => ({
      mag: round(this.#brightestMag + (i + 0.5) * BIN_MAG, 1),
      planted,
      recovered,
      dmMag: offsetsOf(dm),
    }));
    const curve = fitCurve(
      bins.filter(({ planted }) => planted).map(({ mag, planted, recovered }) => ({ mag, share: recovered / planted })),
    );
    // A star's peak falls with the square of its width.
    const widthMag = 2 * MAG_PER_SHARE * this.#widthShare.error;
    return {
      frameZeroPoint: round(this.#zeroPoint, 3),
      frameZeroPointError: this.#zeroPointError,
      aboveAtmosphere: this.#aboveAtmosphere,
      limitingMag: curve && round(curve.limitingMag, 3),
      limitingMagError: curve && round(Math.hypot(curve.limitingMagError, this.#zeroPointError, widthMag), 3),
      alpha: curve && round(curve.alpha, 3),
      alphaError: curve && round(curve.alphaError, 3),
      reason: curve ? null : "The share of stars recovered does not fall through one half.",
      dxPx: offsetsOf(this.#dx),
      dyPx: offsetsOf(this.#dy),
      dmMag: offsetsOf(this.#bins.flatMap(({ dm }) => dm)),
      bins,
    };
  }
}
