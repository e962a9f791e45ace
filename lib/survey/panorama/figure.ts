/** A panorama with its grid, its variables and a heading. */
import { drawKey, drawText, INK, MARGIN_PX, newFigure, OVERLAY, type Picture } from "../../draw/mod.ts";
import type { Point } from "../../math/point-grid.ts";
import type { Variable } from "../schema.ts";
import { graticule, isMarked, MARKED_IN_WORDS } from "./marks.ts";
import { toMollweide } from "./mollweide.ts";

export function drawPanorama(
  sky: Picture,
  variables: Variable[],
  { frames, simulated }: { frames: number; simulated: boolean },
): Picture {
  const { canvas, top } = newFigure(sky.width + 2 * MARGIN_PX, sky.height + 50, {
    title: "The whole sky",
    finding: `${frames} clear, moonless frame${frames === 1 ? "" : "s"}, with the horizon masked`,
    source: "Equatorial coordinates (ICRS) in the Mollweide projection. Flat grey: not seen.",
    simulated,
  });
  const place = ({ x, y }: Point): Point => ({ x: MARGIN_PX + x * sky.width, y: top + y * sky.height });
  const { lines, labels } = graticule(), marked = variables.filter(isMarked);
  canvas.paste(sky, MARGIN_PX, top);
  for (const line of lines) canvas.line(line.map(place), { colour: INK.skyBlue, opacity: 0.35 });
  for (const { raDeg, decDeg } of marked) {
    canvas.circle(place(toMollweide(raDeg, decDeg)), 6, { colour: INK.orange, widthPx: 1.4 });
  }
  for (const label of labels) drawText(canvas, label.text, place(label), OVERLAY);
  const key = { mark: "ring", colour: INK.orange, text: `${marked.length} ${MARKED_IN_WORDS}` } as const;
  drawKey(canvas, { x: MARGIN_PX, y: top + sky.height + 30 }, [key]);
  return canvas;
}
