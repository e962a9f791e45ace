/** What is said of a night's star trails or timelapse. */
import { z } from "zod";

export const LEAST_FRAMES = 3;
export const TOO_FEW_FRAMES = `the night has fewer than ${LEAST_FRAMES} frames after dusk`;

export const PICTURE_KINDS = ["starTrails", "timelapse"] as const;
export type PictureKind = typeof PICTURE_KINDS[number];
export const PICTURE_FILES = { starTrails: "star-trails.jpg", timelapse: "timelapse.mp4" } as const;

export const nightPictureSchema = z.object({
  widthPx: z.int(),
  heightPx: z.int(),
  frames: z.int().describe("The frames that are in it"),
  start: z.iso.datetime().describe("The time of the first"),
  end: z.iso.datetime().describe("The time of the last"),
});
export type NightPicture = z.infer<typeof nightPictureSchema>;
