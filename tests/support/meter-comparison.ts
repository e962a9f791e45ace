/** A simulated campaign, compared without a store. */
import { compareWithMeter } from "../../lib/meter/compare.ts";
import { fieldAverage, USUAL_FIELD } from "../../lib/meter/field.ts";
import { ZONE } from "./meter-logs.ts";
import { SITE } from "./simulated-years.ts";

export async function compared({ frames, readings }, { field = USUAL_FIELD, ...changes } = {}) {
  const { comparison } = await compareWithMeter({
    readings: readings.map((reading) => ({ zone: "UTC", ...reading })),
    frames: frames.map(({ night, point, map }) => (
      { ...point, night, map, timeMs: Date.parse(point.time), zenithMag: point.zenithBrightness }
    )),
    fieldMags: (some, field) => Promise.resolve(some.map(({ map }) => map()).map(fieldAverage(field))),
    ...{ field, device: null, station: { site: SITE, timeZone: ZONE }, ...changes },
  });
  return comparison;
}
