/** What a clear, moonless sky's zenith brightness (V, mag/arcsec²) means to the eye. The page imports this file alone. */

export interface DarknessStep {
  /** The step holds this brightness, and darker ones up to the next step. */
  fromMagArcsec2: number;
  /** Short enough for a badge or a table. */
  name: string;
  /** Heads a sentence: "A rural sky". */
  sky: string;
  milkyWay: string;
}

/** From city to pristine. The edges are meter readings commonly paired with Bortle's classes. */
export const DARKNESS_STEPS: readonly DarknessStep[] = [
  { fromMagArcsec2: -Infinity, name: "City", sky: "A city sky", milkyWay: "The Milky Way cannot be seen." },
  { fromMagArcsec2: 18.5, name: "Town", sky: "A town sky", milkyWay: "The Milky Way is lost, or nearly so." },
  { fromMagArcsec2: 19.25, name: "Suburb", sky: "A suburban sky", milkyWay: "The Milky Way is faint at best." },
  {
    fromMagArcsec2: 20.3,
    name: "Near town",
    sky: "A country sky near a town",
    milkyWay: "The Milky Way shows overhead.",
  },
  { fromMagArcsec2: 21.3, name: "Rural", sky: "A dark rural sky", milkyWay: "The Milky Way is bright and detailed." },
  { fromMagArcsec2: 21.6, name: "Pristine", sky: "A pristine sky", milkyWay: "The Milky Way is at its best." },
];

/** The outer edges of the first and last steps when the scale is drawn. */
const SCALE_ENDS_MAG_ARCSEC2 = [17, 22];
/** The least brightness of Bortle's classes 1 to 8. His scale is visual, so a class from a reading is approximate. */
const BORTLE_FROM_MAG_ARCSEC2 = [21.76, 21.6, 21.3, 20.3, 19.25, 18.5, 18, 17];

/** Observers under one sky differ by about this much in the faintest star that they see. */
export const EYE_SCATTER_MAG = 0.5;

export function darknessStep(brightness: number): DarknessStep {
  return DARKNESS_STEPS.findLast(({ fromMagArcsec2 }) => brightness >= fromMagArcsec2) ?? DARKNESS_STEPS[0];
}

/** The place on a drawn scale whose steps are equally wide: 0 at the city's end, 1 at the pristine one. */
export function scalePosition(brightness: number): number {
  const [first, last] = SCALE_ENDS_MAG_ARCSEC2, step = DARKNESS_STEPS.indexOf(darknessStep(brightness));
  const from = Math.max(first, DARKNESS_STEPS[step].fromMagArcsec2);
  const to = DARKNESS_STEPS[step + 1]?.fromMagArcsec2 ?? last;
  return (step + Math.min(1, Math.max(0, (brightness - from) / (to - from)))) / DARKNESS_STEPS.length;
}

/** For a site's darkness over many frames; one frame is no ground for a class. */
export function bortleClass(brightness: number): number {
  return 1 + BORTLE_FROM_MAG_ARCSEC2.filter((from) => brightness < from).length;
}

/**
 * V magnitude of the faintest star that a dark-adapted eye sees overhead: 7.93 − 5 log₁₀(10^(4.316 − B/5) + 1),
 * the usual form of the relation in Schaefer 1990, PASP 102, 212.
 */
export function nakedEyeLimitMag(brightness: number): number {
  return 7.93 - 5 * Math.log10(10 ** (4.316 - brightness / 5) + 1);
}
