/** The transmission of the sky, and what is cloud. */
export { judgeWeather, type Weather } from "./classify.ts";
export { chooseReference, type Reference } from "./clear-sky.ts";
export { domeSigns } from "./dome.ts";
export { CLOUD_TRANSMISSION, CLOUD_ZENITH_DEG } from "./transmission.ts";
