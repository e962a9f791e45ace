import type { FrameResult } from "../../lib/schema/result.ts";
import type { OutsideMatch } from "../../lib/solve/mod.ts";
import type { FrameDocument } from "../api/read.ts";

/** A frame's result blob. */
export interface StoredResult extends Pick<FrameDocument, "daylight" | "overlay" | "fitStars"> {
  formatVersion: 1;
  preview: { widthPx: number; heightPx: number };
  /** Measured while the station hid its position. */
  skyOnlyPreview: boolean;
  /** What astrometry.net identified, so that measuring the frame again needs no call. */
  outsideMatches?: OutsideMatch[];
  /** A JPEG in base64 for each of the result's trails. Kept here, they outlive the original and the preview. */
  trailPictures?: string[];
  result: FrameResult;
}
