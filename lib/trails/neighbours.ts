/** What the frames before and after say about a trail: that its object flew on, that it did not, or that it never moved. */
import { lensProjector } from "../geometry/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { nearPolyline } from "../math/polyline.ts";
import { cross, DEG_PER_RAD, dot, normalise, separationRad, type Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import type { Sign, Trail, TrailKind } from "../schema/trail.ts";
import { kindOf } from "./kind.ts";
import { showerOf } from "./shower.ts";

/** A frame that was searched. */
export interface SearchedFrame {
  id: string;
  /** Middle of the exposure. */
  timeMs: number;
  exposureS: number | null;
  trails: Trail[];
  /** May be null for a frame without trails. */
  model: SkyModel | null;
}

export interface RevisedTrail {
  frame: SearchedFrame;
  /** Its place among the frame's own trails. */
  index: number;
  /** The same for all the trails of one moving object, counted from 1. */
  object: number;
  trail: Trail;
}

interface Seen extends Omit<RevisedTrail, "object"> {
  /** In the camera's frame, in which wires stand still and aircraft fly straight. */
  ends: [Vector, Vector];
  /** The trails of its object so far. */
  chain: Seen[];
}

/** A low satellite crosses most of the sky in this time. */
const LONGEST_LINK_S = 150;
/** Between two frames, an object strays from its great circle by so many degrees and this share of the way. */
const STRAY = { deg: 1, share: 0.12, turnDeg: 20 };
/** Perspective changes the speed by at most this factor from one frame to the next. */
const SPEED_FACTOR = 2.5;
/** With a longer pause than this, and than the exposure, an object could have left unseen. */
const SHORT_PAUSE_S = 15;
/** A line is fixed if it comes again with the same ends within minutes, or on the same pixels in several frames. */
const FIXED = { withinMs: 600_000, endShare: 0.15, reachPx: 2.5, reachDeg: 0.3, overlap: 0.7, frames: 3 };

const degreesBetween = (a: Vector, b: Vector): number => DEG_PER_RAD * separationRad(a, b);
const middleOf = ([a, b]: Seen["ends"]): Vector => normalise([a[0] + b[0], a[1] + b[1], a[2] + b[2]]);
const has = ({ trail }: Seen, sign: Sign): boolean => trail.evidence.includes(sign);

function isSameCamera({ frame: { model: a } }: Seen, { frame: { model: b } }: Seen): boolean {
  return a!.lens.widthPx === b!.lens.widthPx && a!.lens.heightPx === b!.lens.heightPx;
}

/** Aircraft follow each other down one approach, and a named satellite has moved. */
function fixedOnes(all: readonly Seen[]): Set<Seen> {
  const suspects = all.filter((one) => !has(one, "strobes") && !has(one, "orbit"));
  return new Set(suspects.filter((one) => {
    const { path, lengthDeg } = one.trail, isOn = nearPolyline(path, FIXED.reachPx);
    const isBeside = nearPolyline(path, FIXED.reachDeg * distancePx(path[0], path[path.length - 1]) / lengthDeg + 1);
    const covers = ({ trail }: Seen, isNear: typeof isOn): boolean =>
      isNear(trail.path[trail.path.length >> 1].x, trail.path[trail.path.length >> 1].y) &&
      trail.path.filter(({ x, y }) => isNear(x, y)).length >= FIXED.overlap * trail.path.length;
    const others = suspects.filter((other) =>
      other.frame !== one.frame && isSameCamera(one, other) && covers(other, isBeside)
    );
    const hasSameEnds = ({ frame, ends }: Seen): boolean =>
      Math.abs(frame.timeMs - one.frame.timeMs) < FIXED.withinMs &&
      ends.every((end) => one.ends.some((own) => degreesBetween(end, own) < FIXED.endShare * lengthDeg));
    return others.some(hasSameEnds) || others.filter((other) => covers(other, isOn)).length >= FIXED.frames;
  }));
}

/** How badly `later` continues `earlier`, in degrees; Infinity if it does not. */
function misfitDeg(earlier: Seen, later: Seen): number {
  const apartS = (later.frame.timeMs - earlier.frame.timeMs) / 1000;
  const [from, to] = [middleOf(earlier.ends), middleOf(later.ends)], wayDeg = degreesBetween(from, to);
  const pole = normalise(cross(from, to)), pair = [earlier, later];
  const turnsDeg = pair.map(({ ends }) =>
    DEG_PER_RAD * Math.acos(Math.min(1, Math.abs(dot(pole, normalise(cross(...ends))))))
  );
  const strayDeg = wayDeg * Math.sin(Math.max(...turnsDeg) / DEG_PER_RAD);
  // What looks like a meteor must fit well, or every busy frame would find it a partner.
  const slack = pair.some(({ trail }) => trail.kind === "meteor")
    ? 0.4
    : pair.some((one) => has(one, "turns"))
    ? 2.5
    : 1.2;
  if (!(Math.max(...turnsDeg) < slack * STRAY.turnDeg && strayDeg < slack * (STRAY.deg + STRAY.share * wayDeg))) {
    return Infinity;
  }
  const lengthsDeg = pair.map(({ trail }) => trail.lengthDeg);
  if (wayDeg < 0.4 * (lengthsDeg[0] + lengthsDeg[1])) return Infinity;
  // A trail that fades out is shorter than its object's way, so only one with square ends limits the speed from above.
  const speeds = pair.map(({ frame }, i) => lengthsDeg[i] / (frame.exposureS ?? apartS)), speed = wayDeg / apartS;
  const fastest = SPEED_FACTOR * Math.max(...speeds) *
    (pair.some((one) => has(one, "square") && one.frame.exposureS) ? 1 : 2);
  return speed > Math.max(...speeds) / SPEED_FACTOR && speed < fastest ? strayDeg : Infinity;
}

/** Each trail continues at most one, and is continued by at most one; the best fits are taken first. */
function link(all: readonly Seen[]): void {
  const links: { earlier: Seen; later: Seen; cost: number }[] = [];
  all.forEach((earlier, i) => {
    for (let j = i + 1; j < all.length; j++) {
      const later = all[j], apartS = (later.frame.timeMs - earlier.frame.timeMs) / 1000;
      if (apartS > Math.max(LONGEST_LINK_S, 1.5 * (earlier.frame.exposureS ?? 0))) break;
      // A second of time costs as much as a degree, so that the next frame goes before the one after it.
      const cost = apartS > 0 && isSameCamera(earlier, later) ? apartS + misfitDeg(earlier, later) : Infinity;
      if (cost < Infinity) links.push({ earlier, later, cost });
    }
  });
  for (const { earlier, later } of links.sort((a, b) => a.cost - b.cost)) {
    if (earlier.chain.at(-1) !== earlier || later.chain[0] !== later) continue;
    const chain = [...earlier.chain, ...later.chain];
    for (const one of chain) one.chain = chain;
  }
}

function isBackToBack(earlier: SearchedFrame | undefined, later: SearchedFrame | undefined): boolean {
  if (!earlier?.exposureS || !later?.exposureS) return false;
  const exposureS = (earlier.exposureS + later.exposureS) / 2;
  return (later.timeMs - earlier.timeMs) / 1000 - exposureS <= Math.max(SHORT_PAUSE_S, exposureS);
}

/** One object has one kind. An orbit or strobes settle it; weaker verdicts must agree. */
function kindOfChain(chain: readonly Seen[]): TrailKind {
  if (chain.some((one) => has(one, "orbit"))) return "satellite";
  if (chain.some((one) => has(one, "strobes"))) return "aircraft";
  const kinds = new Set(chain.map(({ trail }) => kindOf([...trail.evidence, "continues"])));
  kinds.delete("unknown");
  return kinds.size === 1 ? [...kinds][0] : "unknown";
}

/** The trails of some frames, oldest first, without the lines that never moved. */
export function reviseTrails(searched: readonly SearchedFrame[]): { trails: RevisedTrail[]; fixed: number } {
  const frames = searched.toSorted((a, b) => a.timeMs - b.timeMs || (a.id < b.id ? -1 : 1));
  const all = frames.flatMap((frame) =>
    frame.trails.map((trail, index) => {
      const { toDirection } = lensProjector(frame.model!.lens);
      const [from, to] = [trail.path[0], trail.path[trail.path.length - 1]].map(({ x, y }) => toDirection(x, y)!);
      const seen: Seen = { frame, index, trail, ends: [from, to], chain: [] };
      seen.chain.push(seen);
      return seen;
    })
  );
  const fixed = fixedOnes(all), moving = all.filter((one) => !fixed.has(one)), objects = new Map<Seen[], number>();
  const watched = new Set(
    frames.filter((frame, i) => isBackToBack(frames[i - 1], frame) && isBackToBack(frame, frames[i + 1])),
  );
  link(moving);
  const trails = moving.map(({ frame, index, trail, chain }): RevisedTrail => {
    if (!objects.has(chain)) objects.set(chain, objects.size + 1);
    const evidence = trail.evidence.concat(chain.length > 1 ? "continues" : watched.has(frame) ? "alone" : []);
    const kind = chain.length > 1 ? kindOfChain(chain) : kindOf(evidence);
    const shower = showerOf({ kind, path: trail.path }, frame.model!);
    return { frame, index, object: objects.get(chain)!, trail: { ...trail, kind, evidence, shower } };
  });
  return { trails, fixed: fixed.size };
}
