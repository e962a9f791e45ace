/** Simulated stations with the faults of real ones, each measured as a batch is. */
import { readFrame } from "../../lib/image/mod.ts";
import { learnCamera } from "../../lib/learn/mod.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { hoursLater, SMALL } from "./skies.ts";

const clear = (...changes) => changes.map((change, i) => ({ time: hoursLater(2 * i), ...change }));
const all = (change, more = []) => [...clear({}, {}, {}), ...more].map((scene) => ({ ...scene, ...change }));
const onDay = (day, hours, change) => ({ time: hoursLater(24 * day + hours), moon: false, ...change });
const CLOUDS = [{ time: hoursLater(5), cloudFraction: 0.3 }, { time: hoursLater(6), cloudFraction: 1 }];
const gain = (factor) => ({ zeroPoint: 12 + 2.5 * Math.log10(factor), electronsPerCount: 1 / factor });
const JPEG = { format: "jpeg", jpegQuality: 95, toneShoulder: 0, layout: "mono", zeroPoint: 11 };

/** The frames of each kind of station. */
export const FAULTS = {
  "late falloff": all({ vignetting: 0.3, falloffPower: 5 }),
  "early falloff": all({ vignetting: 0.3, falloffPower: 1.2 }),
  "barrel": all({ barrelMag: 0.5, horizonDeg: 1 }),
  "soft side": all({ softSide: 1.2 }, CLOUDS),
  "smear": all({ smearMag: 0.8 }, [{ time: hoursLater(7) }]),
  "trees": all({ horizonDeg: 22 }, CLOUDS),
  "dust": [onDay(0, 0), onDay(0, 4), onDay(30, 0, { dustMag: 0.7 }), onDay(30, 2, { dustMag: 0.7, cloudFraction: 1 })],
  "dew": clear({}, {}, {}, { dewMag: 0.4 }, { dewMag: 1.5 }),
  "aurora": clear({}, {}, { aurora: 4 }, { aurora: 12 }),
  "warm sensor": clear({ darkCounts: 1500 }, { darkCounts: 900 }, { darkCounts: 400 }).map((scene) => ({
    ...scene,
    statedBlackLevel: 500,
  })),
  "dark subtracted": all({ subtractedCounts: 503, statedBlackLevel: 500 }),
  "gamma": all({ gamma: 1.8 }, CLOUDS),
  "unstated gain": clear(gain(1), gain(0.4), gain(0.7), { ...gain(0.3), cloudFraction: 1 }),
  "wrong exposure": clear({ exposureS: 20 }, { exposureS: 20 }, { exposureS: 6 }).map((scene) => ({
    ...scene,
    statedExposureS: 20,
  })),
  "unfiltered": all({ infraredShare: 0.5, colourTerm: 0.17 }),
  "sRGB JPEG": all(JPEG, CLOUDS),
  "Rec. 709 JPEG": all({ ...JPEG, toneCurve: "rec709" }, CLOUDS),
  "linear JPEG": all({ ...JPEG, toneCurve: "linear", saturation: 14_000 }, CLOUDS),
  "stretched JPEG": all({ ...JPEG, toneCurve: "stretch" }, CLOUDS),
};

export async function readScene(scene) {
  const { bytes, name, truth } = await simulateFile({ ...SMALL, ...scene });
  return { frame: await readFrame(bytes, { name }), truth };
}

/** Learns a camera from the frames, and then measures each with it. */
export async function measureStation(scenes, common = {}) {
  const read = await Promise.all(scenes.map((scene) => readScene({ ...common, ...scene })));
  const starry = read.filter(({ truth }) => truth.cloudFraction < 1);
  const camera = learnCamera(null, starry.flatMap(({ frame }) => measureFrame(frame).evidence ?? []));
  return {
    camera,
    frames: read.map(({ frame, truth }) => ({ truth, result: measureFrame(frame, { camera }).result })),
  };
}

/** Each value that a result gives, with its miss and its error. The truths are good to a little less than `slack`. */
export function missesOf({ result: { photometry, sky, clouds }, truth }) {
  const given = {
    extinction: [photometry.extinction, photometry.extinctionError, 0],
    zenithBrightness: [sky.zenithBrightness, sky.zenithBrightnessError, 0],
    cloudFraction: [clouds.fraction, clouds.fractionError, 0.02],
  };
  return Object.entries(given).filter(([, [value]]) => value !== null)
    .map(([quantity, [value, error, slack]]) => ({
      quantity,
      miss: value - truth[quantity],
      error: Math.hypot(error, slack),
    }));
}
