/** Constellations and planets, placed on a sky disc by a frame's calibration. */
import { useMemo } from "preact/hooks";
import type { SkyProjector } from "../../lib/geometry/sky-model.ts";
import type { Point } from "../../lib/math/point-grid.ts";
import { fromRaDec } from "../../lib/math/vector.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { constellations } from "../../lib/sky/constellations.ts";
import { planets } from "../../lib/sky/planets.ts";
import { altitudeLabels, discPoint, discPointOf } from "./sky-disc.tsx";

/** Lines stop short of their stars, which would otherwise vanish under them. In radii of the disc. */
const STAR_CLEARANCE = 0.009;
/** A line is a pixel wide on a disc of this radius, and finer on a smaller one. */
const FULL_LINE_RADIUS_PX = 240;
/** Fainter than this, a planet is lost in a preview. */
const FAINTEST_PLANET_MAG = 5;
const RING_PX = 7;
/** About the size of a letter, to keep names apart. */
const LETTER_PX = { width: 6.8, height: 14 };
/** A figure is named if its number of lines times the disc's radius reaches this: a small disc has room for few. */
const NAMED_LINES_PX = 1400;

type Place = (raDeg: number, decDeg: number) => Point | null;
/** Centred on its point. */
type Label = Point & { text: string };

const halfWidthPx = ({ text }: Label) => text.length * LETTER_PX.width / 2;

function fits(label: Label, taken: Label[], radiusPx: number): boolean {
  const cornerPx = Math.hypot(Math.abs(label.x) + halfWidthPx(label), Math.abs(label.y) + LETTER_PX.height / 2);
  return cornerPx < radiusPx &&
    taken.every((other) =>
      Math.abs(other.x - label.x) > halfWidthPx(label) + halfWidthPx(other) ||
      Math.abs(other.y - label.y) >= LETTER_PX.height
    );
}

function segment(from: Point | null, to: Point | null, radiusPx: number): string {
  if (!from || !to) return "";
  const share = STAR_CLEARANCE * radiusPx / Math.hypot(to.x - from.x, to.y - from.y);
  const at = (t: number) => `${(from.x + t * (to.x - from.x)).toFixed(1)} ${(from.y + t * (to.y - from.y)).toFixed(1)}`;
  return share < 0.5 ? `M${at(share)}L${at(1 - share)}` : "";
}

/** Adds the names that it places to `taken`. */
function layOutBodies(result: FrameResult, place: Place, radiusPx: number, taken: Label[]) {
  const bodies = planets(Date.parse(result.time!)).filter(({ vMag }) => vMag <= FAINTEST_PLANET_MAG)
    .flatMap(({ name, raDeg, decDeg }) => [place(raDeg, decDeg) ?? []].flat().map((point) => ({ name, ...point })));
  if (result.moon && result.moon.altitudeDeg > 0) {
    const { x, y } = discPoint(result.moon.altitudeDeg, result.moon.azimuthDeg);
    bodies.push({ name: "Moon", x: x * radiusPx, y: y * radiusPx });
  }
  taken.push(...bodies.map(({ x, y }) => ({ x, y, text: "()" })));
  return bodies.map(({ name: text, x, y }) => {
    const sidePx = (x > 0 ? -1 : 1) * (RING_PX + 6 + halfWidthPx({ text, x, y })), abovePx = RING_PX + 9;
    const places = [[sidePx, 0], [-sidePx, 0], [0, abovePx], [0, -abovePx], [sidePx, abovePx], [sidePx, -abovePx]]
      .map(([dx, dy]) => ({ text, x: x + dx, y: y + dy }));
    const label = places.find((candidate) => fits(candidate, taken, radiusPx)) ?? places[0];
    taken.push(label);
    return { x, y, label };
  });
}

function layOutFigures(place: Place, radiusPx: number, taken: Label[]): { path: string; names: Label[] } {
  const figures = constellations().map(({ name, label, lines }) => ({
    name,
    point: place(...label),
    segments: lines.flatMap((line) => {
      const points = line.map((star) => place(...star));
      return points.slice(1).map((point, i) => segment(points[i], point, radiusPx)).filter(Boolean);
    }),
  }));
  const names: Label[] = [];
  for (const { name, point, segments } of figures.sort((a, b) => b.segments.length - a.segments.length)) {
    const label = point && segments.length * radiusPx >= NAMED_LINES_PX && { text: name, ...point };
    if (label && fits(label, [...taken, ...names], radiusPx)) names.push(label);
  }
  return { path: figures.flatMap(({ segments }) => segments).join(""), names };
}

interface SkyOverlayProps {
  projector: SkyProjector;
  radiusPx: number;
  showFigures: boolean;
  /** The frame whose planets and Moon to mark; null for none. */
  bodiesOf: FrameResult | null;
}

export function SkyOverlay({ projector, radiusPx, showFigures, bodiesOf }: SkyOverlayProps) {
  const { bodies, figures } = useMemo(() => {
    const place: Place = (raDeg, decDeg) => {
      const local = projector.icrsToLocal(fromRaDec(raDeg, decDeg)), { x, y } = discPointOf(local);
      return local[2] > 0 ? { x: x * radiusPx, y: y * radiusPx } : null;
    };
    const taken = altitudeLabels(radiusPx);
    const bodies = bodiesOf?.time ? layOutBodies(bodiesOf, place, radiusPx, taken) : null;
    return { bodies, figures: showFigures && layOutFigures(place, radiusPx, taken) };
  }, [projector, radiusPx, showFigures, bodiesOf]);
  return (
    <>
      {figures && (
        <g class="constellations">
          <path d={figures.path} stroke-width={Math.min(1, radiusPx / FULL_LINE_RADIUS_PX)} />
          {figures.names.map(({ text, x, y }, i) => <text key={i} x={x} y={y}>{text}</text>)}
        </g>
      )}
      {bodies && (
        <g class="planets">
          {bodies.map(({ x, y, label }) => (
            <g key={label.text}>
              <circle cx={x} cy={y} r={RING_PX} />
              <text x={label.x} y={label.y}>{label.text}</text>
            </g>
          ))}
        </g>
      )}
    </>
  );
}
