/** The transmission of the sky, and what is cloud. */
export { judgeWeather, type Weather } from "./classify.ts";
export {
  chooseReference,
  exposureMag,
  MAX_HAZE_EXTINCTION,
  type Reference,
  sameSettings,
  settingsOf,
} from "./clear-sky.ts";
export { CLOUD_TRANSMISSION, CLOUD_ZENITH_DEG } from "./transmission.ts";
