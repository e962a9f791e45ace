/** What `measure` leaves beside a result, so that `survey` needs no frame. */
import { preview } from "../../lib/draw/preview.ts";
import { encodeJpeg } from "../../lib/image/encode.ts";
import type { Raster } from "../../lib/image/raster.ts";
import type { Measurement } from "../../lib/measure/mod.ts";
import { isSurveyed } from "../../lib/survey/conditions.ts";
import type { FramePoints } from "../../lib/survey/schema.ts";
import { pictureSuffix, trailPictures } from "../../lib/survey/trails/picture.ts";
import { measureVariables } from "../../lib/survey/variables/measure.ts";
import { CURVE_COLUMNS, toColumns } from "../../lib/survey/variables/points.ts";

export const POINTS_SUFFIX = "survey.json";
export const PREVIEW_SUFFIX = "preview.jpg";
const PREVIEW_SIDE_PX = 800;
const PREVIEW_QUALITY = 80;

export function surveyFiles(
  raster: Raster,
  measurement: Measurement,
  pictures: boolean,
): [suffix: string, content: Uint8Array | string][] {
  const { result } = measurement;
  const files: [string, Uint8Array | string][] = [];
  if (isSurveyed(result)) {
    const points = toColumns(measureVariables(raster, measurement), ["hip", ...CURVE_COLUMNS]);
    const file: FramePoints = { formatVersion: 1, points };
    files.push([POINTS_SUFFIX, `${JSON.stringify(file)}\n`]);
  }
  // A timelapse needs the cloudy frames too.
  if (pictures && result.time && result.site) {
    const { rgb, ...size } = preview(raster, PREVIEW_SIDE_PX);
    files.push([PREVIEW_SUFFIX, encodeJpeg({ ...size, samples: rgb }, PREVIEW_QUALITY)]);
  }
  if (pictures) trailPictures(raster, result).forEach((jpeg, index) => files.push([pictureSuffix(index), jpeg]));
  return files;
}
