/** What a night comes to. */
import type { NightDocument } from "../../../functions/api/read.ts";
import { Readings } from "../../components/reading.tsx";
import { counted, fixed, sentence } from "../../format.ts";
import { NIGHT_SUN_DEG, obstacleOf } from "../../plain-words.ts";
import { BRIGHTNESS, EXTINCTION, ofNight, ZERO_POINT } from "../../quantities.ts";
import type { Timeline } from "./timeline.ts";

const OVERCAST_FRACTION = 0.9;

/** Why a night has no stars to measure by, which explains all that it lacks. Null for any other night. */
export function starlessRemark(night: NightDocument, { hasNight, lowestSunDeg, points }: Timeline): string | null {
  if (lowestSunDeg > 0) {
    return "Polar day: the Sun did not set, so there was no night sky to measure. The frames are kept as pictures.";
  }
  if (!hasNight) return "Every frame of this date was taken in daylight, so there are only pictures.";
  if ((night.cloudFraction ?? 0) > OVERCAST_FRACTION && !night.clearHours) {
    return "An overcast night: cloud hid the stars, and any brightness is that of the cloud.";
  }
  const deepest = points.reduce((best, point) => point.sunAltitudeDeg < best.sunAltitudeDeg ? point : best);
  const obstacle = night.solvedFrames === 0 && obstacleOf(deepest);
  return obstacle ? `${obstacle.name}. ${obstacle.says}` : null;
}

interface NightFiguresProps {
  night: NightDocument;
  timeline: Timeline;
  /** A remark has given the reason for whatever is missing. */
  explained: boolean;
}

export function NightFigures({ night, timeline: { lowestSunDeg }, explained }: NightFiguresProps) {
  const twilight = lowestSunDeg > NIGHT_SUN_DEG &&
    { reason: `Twilight lasted all night: the Sun sank only ${fixed(-lowestSunDeg, 0)}° below the horizon.` };
  const moonless = night.moonlessZenithBrightness !== null;
  const medians = [
    [BRIGHTNESS, moonless ? "moonlessZenithBrightness" : "zenithBrightness"],
    [EXTINCTION, "extinction"],
    [ZERO_POINT, "zeroPoint"],
  ] as const;
  const kinds: Record<string, string> = {
    moonlessZenithBrightness: "clear, moonless frame",
    zenithBrightness: "moonlit or cloudy frame",
  };
  const readings = [
    {
      title: "Clear sky",
      unit: "hours",
      decimals: 1,
      value: night.clearHours,
      error: null,
      reason: sentence(night.clearHoursReason ?? "no reason was recorded"),
      explain: () => `Of ${fixed(night.observedHours, 1)} hours observed.`,
    },
    ...medians.map(([quantity, key]) => {
      const { frames, scatter } = night.statistics[key], { title, unit, decimals } = quantity;
      const spread = scatter === null ? "" : `, scatter ${fixed(scatter, decimals)}`;
      const explain = () => `${frames > 1 ? "Median of" : "From"} ${counted(frames, kinds[key] ?? "frame")}${spread}.`;
      return {
        title,
        unit,
        decimals,
        explain,
        ...ofNight(quantity, night, key),
        ...quantity === BRIGHTNESS && twilight,
      };
    }),
  ];
  return <Readings class="strip" {...{ readings, explained }} />;
}
