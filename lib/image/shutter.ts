/** The true length of the exposures that a camera's dial names in round numbers. */

/** The dial's names for the thirds of a stop, from 2⁵ s down, as Canon, Nikon and libgphoto2 spell them. */
const THIRDS = (
  "30 25 20 15 13 10|10.3 8 6|6.3 5 4 3.2|3 2.5 2 1.6 1.3 1 0.8|1/1.3 0.6|1/1.6 0.5 0.4 0.3|1/3 1/4 1/5 1/6 1/8 1/10 " +
  "1/13 1/15 1/20 1/25 1/30 1/40 1/50 1/60 1/80 1/100 1/125 1/160 1/200 1/250 1/320 1/400 1/500 1/640 1/800 1/1000"
).split(" ");
/** Likewise for the halves. */
const HALVES = "30 20|20.3 15 10 8 6 4 3 2 1.5 1 0.7|1/1.5 0.5 0.3|1/3 1/4 1/6 1/8 1/10 1/15 1/20 1/30 1/45 1/60 1/90"
  .split(" ");
const LONGEST_STOPS = 5;
/** Nikon's drivers and EXIF round a name such as 1/3 to a few digits. */
const NAME_TOLERANCE = 0.005;

function onScale(scale: string[], stepsPerStop: number, nominalS: number): number | undefined {
  const isNominal = (name: string): boolean => {
    const [top, bottom = 1] = name.split("/").map(Number);
    return Math.abs(top / bottom / nominalS - 1) < NAME_TOLERANCE;
  };
  const step = scale.findIndex((names) => names.split("|").some(isNominal));
  return step < 0 ? undefined : 2 ** (LONGEST_STOPS - step / stepsPerStop);
}

/**
 * The exposure that a setting really gives: a power of two, so "30" is 32 s and "25" is 25.4 s. A name that is on both
 * scales, such as "20", is a third of a stop unless `inHalves`. A time that is no setting's name comes back unchanged.
 */
export function trueExposureS(nominalS: number, inHalves: boolean): number {
  const third = onScale(THIRDS, 3, nominalS);
  const half = onScale(HALVES, 2, nominalS);
  return (inHalves ? half ?? third : third ?? half) ?? nominalS;
}
