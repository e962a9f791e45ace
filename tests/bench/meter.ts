/** How often a comparison with a simulated meter holds the truth within its errors, and finds a wrong clock. */
import { compared } from "../support/meter-comparison.ts";
import { campaign, nightsFrom } from "../support/meter-logs.ts";

const SEEDS = Number(Deno.env.get("SEEDS") ?? 100);
const TRUTH = { offsetMag: 0.25, slope: 1, driftMagPerYear: 0.1 };
const SHIFTS_MIN = [60, -60, 120, -420, 330, 17, -45];

const rows = [];
for (const [count, stepDays] of [[1, 1], [5, 1], [15, 23]]) {
  const sigmas = { offsetMag: [], slope: [], driftMagPerYear: [] },
    clocks = { blamed: 0, found: 0, missed: 0, wrong: 0 };
  for (let seed = 1; seed <= SEEDS; seed++) {
    const first = nightsFrom("2024-09-01", 2, 2 * seed)[1], shiftMin = SHIFTS_MIN[seed % SHIFTS_MIN.length];
    const { frames, readings } = campaign({ seed, nights: nightsFrom(first, count, stepDays), ...TRUTH });
    const found = await compared({ frames, readings });
    for (const [name, truth] of Object.entries(TRUTH)) {
      if (found[name] !== null) sigmas[name].push(Math.abs(found[name] - truth) / found[`${name}Error`]);
    }
    if (found.clockFaults.length > 0) clocks.blamed++;
    const late = readings.map(({ timeMs, mag }) => ({ timeMs: timeMs - shiftMin * 60_000, mag }));
    const { clockFaults } = await compared({ frames, readings: late });
    const isRight = clockFaults.every((fault) => Math.abs(fault.shiftMin - shiftMin) <= 3);
    clocks[clockFaults.length === 0 ? "missed" : isRight ? "found" : "wrong"]++;
  }
  const coverage = Object.entries(sigmas).map(([name, all]) => [
    `${name} within 1, 2 errors`,
    `${[1, 2].map((errors) => all.filter((one) => one <= errors).length).join(", ")} of ${all.length}`,
  ]);
  rows.push({ nights: count, ...Object.fromEntries(coverage), ...clocks });
}
console.log(
  `${SEEDS} simulated campaigns a row. Sound clocks blamed; wrong ones found to 3 minutes, missed, or mended wrongly`,
);
console.table(rows);
