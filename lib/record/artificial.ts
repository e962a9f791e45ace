/** How much of a dark sky's light is ours. */
import { MAG_PER_SHARE, round } from "../math/statistics.ts";
import { toS10 } from "../sky/diffuse-light.ts";
import type { ArtificialLight, Darkness } from "./schema.ts";

/** The customary unit of skyglow: a natural zenith at solar minimum. */
const UNIT_S10 = toS10(22);
/** Midway through the solar cycle. Taking away only the unit would call the airglow of solar maximum artificial. */
const NATURAL_S10 = toS10(21.7);
/** 25 nL: what is unknown of the airglow (Duriscoe 2013, PASP 125, 1370). */
const AIRGLOW_ERROR_S10 = 95;
/** A camera that sees the infrared airglow can find a natural sky twice as bright. */
const INFRARED_ERROR_S10 = NATURAL_S10;
const LEAST_SIGMAS = 2;

export function artificialLight({ brightness, brightnessError, nearV, reason }: Darkness): ArtificialLight {
  const none = { ratio: null, ratioError: null, upperLimit: null };
  if (brightness === null) return { ...none, reason };
  const lightS10 = toS10(brightness), ratio = (lightS10 - NATURAL_S10) / UNIT_S10;
  const scaleErrorS10 = lightS10 * brightnessError! / MAG_PER_SHARE;
  const error = Math.hypot(scaleErrorS10, AIRGLOW_ERROR_S10, nearV ? 0 : INFRARED_ERROR_S10) / UNIT_S10;
  if (ratio > LEAST_SIGMAS * error) {
    return { ...none, ratio: round(ratio, 2), ratioError: round(error, 2), reason: null };
  }
  const most = (toS10(brightness - LEAST_SIGMAS * brightnessError!) - lightS10) / UNIT_S10;
  return {
    ...none,
    upperLimit: round(Math.max(0, ratio) + Math.hypot(most, LEAST_SIGMAS * AIRGLOW_ERROR_S10 / UNIT_S10), 2),
    reason: !nearV
      ? "This camera also sees the air's own infrared glow, which cannot be told from artificial light."
      : scaleErrorS10 > AIRGLOW_ERROR_S10
      ? "The camera's scale is too unsure to tell artificial light from the air's own glow."
      : "The sky is so dark that the air's own glow could explain its light.",
  };
}
