/** How often the record finds a trend on simulated years, where one was planted and where none was. */
import { mean, median } from "../../lib/math/statistics.ts";
import { longRunRecord } from "../../lib/record/record.ts";
import { simulatedYears, SITE } from "../support/simulated-years.ts";

const SEEDS = Number(Deno.env.get("SEEDS") ?? 100);
const SITES = [{ brightness: 19, years: 5 }, { brightness: 20, years: 8 }, { brightness: 21, years: 11 }];
const CASES = {
  "5 % a year": { percentPerYear: 5 },
  "5 %, dirt, new camera": { percentPerYear: 5, dirt: true, newCameras: 1 },
  "airglow only": {},
  "dirt": { dirt: true },
  "two new cameras": { newCameras: 2 },
  "new lamps": { newLamps: true },
};

const rows = SITES.flatMap((site, s) =>
  Object.entries(CASES).map(([name, changes], c) => {
    const trends = Array.from({ length: SEEDS }, (_, i) => {
      const nights = simulatedYears({ seed: 1e5 * s + 1e4 * c + i, ...site, ...changes });
      return longRunRecord({ nights, site: SITE, tie: null, sky: null }).trend;
    });
    const given = trends.filter(({ verdict }) => verdict !== null);
    const misses = given.map((trend) => trend.percentPerYear - (changes.percentPerYear ?? 0));
    const within = (errors) => given.filter((trend, i) => Math.abs(misses[i]) <= errors * trend.percentPerYearError);
    return {
      site: `${site.brightness}, ${site.years} years`,
      case: name,
      given: given.length,
      found: given.filter(({ verdict }) => verdict !== "noneFound").length,
      "within 1 error": within(1).length,
      "within 2": within(2).length,
      bias: mean(misses).toFixed(2),
      rms: Math.sqrt(mean(misses.map((miss) => miss ** 2))).toFixed(2),
      error: median(given.map((trend) => trend.percentPerYearError)),
      "colour changed": trends.filter(({ colourChanged }) => colourChanged).length,
    };
  })
);
console.log(`${SEEDS} simulated records a row; trends in per cent a year`);
console.table(rows);
