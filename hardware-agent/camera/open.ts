import type { Context } from "../context.ts";
import type { Settings } from "../settings.ts";
import { gphoto2Driver } from "./gphoto2.ts";
import { Photographer } from "./photographer.ts";
import { MissingProgram, programRunner } from "./program.ts";
import { rpicamDriver } from "./rpicam.ts";

/** A station with a switchable supply provides a program of this name. */
export const POWER_CYCLE_PROGRAM = "skygauge-power-cycle";

type CameraSettings = Pick<Settings, "camera" | "station" | "intervalS" | "formats" | "cameraTimeoutS">;

export function openCamera(context: Context, settings: CameraSettings): Photographer {
  const { clock, journal, timekeeper, stop } = context;
  const { camera, station, intervalS, formats, cameraTimeoutS } = settings;
  const run = programRunner(clock, cameraTimeoutS, stop);
  const driver = camera === "gphoto2"
    ? gphoto2Driver(run, formats)
    : rpicamDriver(run, formats, (wallMs) => wallMs - timekeeper.wallAt(0));

  async function powerCycle(folder: string): Promise<void> {
    try {
      const { succeeded, hung, stderr } = await run({ program: POWER_CYCLE_PROGRAM, args: [], folder });
      const advice = /no new privileges/i.test(stderr) ? '. Write the unit again with "agent unit"' : "";
      const failure = `, which failed: ${hung ?? (stderr.trim().split("\n")[0] || "no reason given")}${advice}`;
      journal.note(`ran ${POWER_CYCLE_PROGRAM}${succeeded ? "" : failure}`);
    } catch (error) {
      if (!(error instanceof MissingProgram)) throw error;
    }
  }
  return new Photographer(context, { station, intervalS, driver, powerCycle });
}
