/** The flags of every command that measures frames. */
import { readFrame } from "../../lib/image/mod.ts";
import { reduceFlatFrame } from "../../lib/instrument/mod.ts";
import { type Camera, cameraSchema } from "../../lib/schema/camera.ts";
import type { FlatFrame } from "../../lib/schema/instrument.ts";
import { captureOptions } from "../capture-flags.ts";
import type { Option } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit, readJsonFile } from "../files.ts";
import type { Arguments } from "../arguments.ts";

export const flatOption: Option = {
  value: "FILE",
  help: "A linear frame of an evenly lit field, taken through the dome: fixes the vignetting where the stars cannot",
};

export const frameOptions: Record<string, Option> = {
  ...captureOptions,
  camera: { value: "FILE", help: "A camera.json from an earlier call: lets a cloudy or moonlit frame be measured" },
};

export async function knownCamera(args: Arguments): Promise<Camera | null> {
  const path = args.path("camera");
  return path ? await readJsonFile(path, cameraSchema, "a camera file") : null;
}

/** The user's flat frame, reduced. Null without `--flat`. */
export async function givenFlatFrame(args: Arguments): Promise<FlatFrame | null> {
  const path = args.path("flat");
  if (!path) return null;
  try {
    return reduceFlatFrame(await readFrame(await readFileWithinLimit(path), { pedestal: args.number("pedestal") }));
  } catch (error) {
    throw new Error(`--flat ${args.text("flat")}: ${describeError(error)}`);
  }
}
