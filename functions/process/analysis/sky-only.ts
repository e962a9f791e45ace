/** Blacks out what is not sky in a preview: a skyline, or coordinates burnt into a corner, tell where a station is. */
import type { Picture } from "../../../lib/draw/canvas.ts";
import { lensProjector } from "../../../lib/geometry/mod.ts";
import { RAD_PER_DEG } from "../../../lib/math/vector.ts";
import type { Lens } from "../../../lib/schema/common.ts";

/** From the optical axis: an edge at a true altitude would itself give the position away. */
const SKY_RAD = 75 * RAD_PER_DEG;
/** Without a lens: about that angle, in an image circle that just fits the frame. */
const SHARE_OF_SHORT_SIDE = 0.8;

export function keepOnlySky({ width, height, rgb }: Picture, lens: Lens | null): void {
  const scale = lens ? width / lens.widthPx : 0;
  const centreX = lens ? (lens.centreXPx + 0.5) * scale : width / 2;
  const centreY = lens ? (lens.centreYPx + 0.5) * scale : height / 2;
  const radiusPx = lens
    ? lensProjector(lens).radiusPx(SKY_RAD) * scale
    : SHARE_OF_SHORT_SIDE * Math.min(width, height) / 2;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      // A cropped frame has sky up to its corners, and text on top of that.
      const inCorner = (2 * x / width - 1) ** 2 + (2 * y / height - 1) ** 2 > 1;
      if (!inCorner && (x - centreX) ** 2 + (y - centreY) ** 2 <= radiusPx ** 2) continue;
      rgb.fill(0, 3 * (y * width + x), 3 * (y * width + x + 1));
    }
  }
}
