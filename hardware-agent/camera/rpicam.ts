/** A Raspberry Pi camera through rpicam-still. */
import { join } from "node:path";
import { readJson, remove } from "../spool/files.ts";
import type { Camera, Driver, Formats } from "./camera.ts";
import type { Abilities } from "./exposure.ts";
import { MissingProgram, type Run, type Runner } from "./program.ts";

/** The lens has no iris. Its true f-number only shifts the scale of light values. */
const NOMINAL_F_NUMBER = 2;
/** ISO is gain × 100. Every Pi sensor reaches a gain of 8; beyond its limit the gain is digital and misses the DNG. */
const ABILITIES: Abilities = {
  ranges: [
    { iso: 100, fNumber: NOMINAL_F_NUMBER },
    { iso: 400, fNumber: NOMINAL_F_NUMBER },
    { iso: 800, fNumber: NOMINAL_F_NUMBER },
  ],
  nearestExposureS: (wantedS) => Math.max(1, Math.round(wantedS * 1e6)) / 1e6,
};
/** Red and blue gains near daylight for Pi sensors. That they never change matters more than their values. */
const WHITE_BALANCE = "2.0,1.8";
/** The sensor may throw away frames of full length as it starts. */
const START_UP_FACTOR = 4;
const LARGEST_MODE = [16_384, 16_384, 12];

interface Metadata {
  ExposureTime?: number;
  AnalogueGain?: number;
  DigitalGain?: number;
  FrameWallClock?: number;
}

/**
 * The arguments for the first camera's full sensor, at its greatest depth and unpacked, from the list of cameras.
 * Left to itself, rpicam-still takes a small test shot in a binned mode, which may be twice as sensitive, and a Pi 5
 * compresses raw frames with loss.
 */
function fullModeArguments(cameraList: string): string[] {
  const [, firstCamera = ""] = cameraList.split(/^\d+ : /m);
  // Each pixel format, such as 'SRGGB12_CSI2P' or 'R10', is followed by the sizes that it comes in.
  const modes = [...firstCamera.matchAll(/'[A-Z]+(\d+)\w*' *:([^']*)/g)].flatMap(([, bits, sizes]) =>
    [...sizes.matchAll(/(?<![\d/])(\d+)x(\d+)(?= \[|\s*$)/gm)].map(([, width, height]) =>
      [width, height, bits].map(Number)
    )
  );
  const [full] = modes.sort((a, b) => b[0] * b[1] - a[0] * a[1] || b[2] - a[2]);
  // The program takes the nearest mode that there is, so a size beyond any sensor's gives the largest.
  return ["--mode", `${(full ?? LARGEST_MODE).join(":")}:U`];
}

/** `steadyAt` turns a reading of the system's clock into a moment of the steady one. */
export function rpicamDriver(run: Runner, formats: Formats, steadyAt: (wallMs: number) => number): Driver {
  async function findProgram(folder: string): Promise<{ program: string; cameraList: string }> {
    for (const program of ["rpicam-still", "libcamera-still"]) {
      try {
        const result = await run({ program, args: ["--list-cameras"], folder });
        if (result.hung || /no cameras available/i.test(result.stdout + result.stderr)) {
          throw new Error(result.hung ?? `${program} finds no camera. Check the ribbon cable at both ends`);
        }
        return { program, cameraList: `${result.stdout}\n${result.stderr}` };
      } catch (error) {
        if (!(error instanceof MissingProgram)) throw error;
      }
    }
    throw new MissingProgram("rpicam-still is not installed");
  }

  async function connect(folder: string): Promise<Camera> {
    const { program, cameraList } = await findProgram(folder);
    const mode = fullModeArguments(cameraList);
    return {
      abilities: ABILITIES,
      filesPerShot: formats === "both" ? 2 : 1,
      knowsAperture: false,
      async shoot(wanted, purpose, folder) {
        const args = [
          ...[
            "-n",
            "--immediate",
            "--shutter",
            `${Math.round(wanted.exposureS * 1e6)}`,
            "--gain",
            `${wanted.iso / 100}`,
          ],
          ...["--awbgains", WHITE_BALANCE, "--denoise", "off", "--sharpness", "0"],
          ...mode,
          ...["--autofocus-mode", "manual", "--lens-position", "0"],
          ...purpose === "test" ? ["--width", "640", "--height", "480"] : formats === "jpeg" ? [] : ["--raw"],
          ...["--metadata", "metadata.json", "-o", "frame.jpg"],
        ];
        const busyS = START_UP_FACTOR * wanted.exposureS;
        const result = await run({ program, args, folder, busyS, marker: /Still capture image received/ });
        if (purpose === "real" && formats === "raw") remove(join(folder, "frame.jpg"));

        const metadata = readJson<Metadata>(join(folder, "metadata.json")) ?? {};
        const exposureS = Number(metadata.ExposureTime) / 1e6 || wanted.exposureS;
        const iso = Math.round(100 * Number(metadata.AnalogueGain)) || wanted.iso;
        return {
          exposure: { ...wanted, iso, exposureS },
          settingsRefused: false,
          digitalGain: Number(metadata.DigitalGain) || 1,
          startSteadyMs: Math.max(result.startedMs, endOfExposureMs(result, metadata, steadyAt) - 1000 * exposureS),
          failure: failureOf(program, result),
        };
      },
    };
  }

  return { connect };
}

/** FrameWallClock is when read-out began, in microseconds or nanoseconds by version. Older versions lack it. */
function endOfExposureMs(run: Run, { FrameWallClock }: Metadata, steadyAt: (wallMs: number) => number): number {
  const readings = [1e3, 1e6].map((perMs) => steadyAt(Number(FrameWallClock) / perMs));
  return readings.find((ms) => ms >= run.startedMs && ms <= run.endedMs) ?? run.markerMs ?? run.endedMs;
}

function failureOf(program: string, { succeeded, hung, stderr }: Run): string | null {
  if (hung || succeeded) return hung;
  const said = /ERROR: \*\*\* (.*) \*\*\*/.exec(stderr)?.[1] ?? stderr.trim().split("\n").at(-1);
  const advice = /failed to acquire/.test(stderr) ? ". Another program holds the camera: stop it, or use --watch" : "";
  return `${program} failed: ${said || "no reason given"}${advice}`;
}
