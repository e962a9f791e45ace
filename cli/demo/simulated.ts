import type { SimulationOptions } from "../../lib/simulate/mod.ts";
import { demoNights, demoPlace, STEP_MIN } from "./plan.ts";
import type { DemoFrame, DemoSource } from "./source.ts";

export function simulatedSource(nowMs: number): DemoSource {
  let worker: Worker | undefined;
  const simulate = (options: SimulationOptions): ReturnType<DemoFrame["read"]> =>
    new Promise((resolve, reject) => {
      worker ??= new Worker(new URL("./simulator-worker.ts", import.meta.url), { type: "module" });
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage(options);
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error(event.message));
      };
    });
  return {
    station: {
      id: "demo",
      name: "Demo Observatory",
      description: "A simulated station on an imaginary mountain, with the glow of a town in the south-east. " +
        "Its nights are clear, hazy, cloudy and moonlit. The nova, the meteors and the variables’ curves are invented.",
      simulated: true,
      // Its frames are far apart, and none follows the first batch.
      skyLimits: { staleAfterMin: STEP_MIN + 5 },
      ...demoPlace(nowMs),
    },
    frames: (site) =>
      demoNights(site, nowMs).flatMap(({ weather, frames }) =>
        frames.map((options) => ({ shown: `a frame of the ${weather} night`, read: () => simulate(options) }))
      ),
  };
}
