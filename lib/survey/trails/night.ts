/** A night's trails, revised by their neighbours, and their counts for each clear hour. */
import { skyProjector } from "../../geometry/mod.ts";
import { round, sum } from "../../math/statistics.ts";
import { toAltAz } from "../../math/vector.ts";
import type { SkyModel } from "../../schema/common.ts";
import type { FrameResult } from "../../schema/result.ts";
import { type Trail, type TrailKind, trailKindSchema } from "../../schema/trail.ts";
import { reviseTrails } from "../../trails/mod.ts";
import type { FramePoint } from "../night-schema.ts";
import { byTime, isClear, observingHours } from "../night-summary.ts";
import type { NightTrail, NightTrails, Watch } from "./schema.ts";

/** What a night needs of a frame that was searched. It is stored. */
export interface FrameTrails {
  formatVersion: 1;
  trails: Trail[];
  model: SkyModel | null;
}

const HOUR_MS = 3_600_000;

/** Null for a frame that was not searched. */
export function frameTrails({ trails, astrometry: { model } }: FrameResult): FrameTrails | null {
  return trails ? { formatVersion: 1, trails, model: trails.length > 0 ? model : null } : null;
}

function byKind<Value>(valueOf: (kind: TrailKind) => Value): Record<TrailKind, Value> {
  return Object.fromEntries(trailKindSchema.options.map((kind) => [kind, valueOf(kind)])) as Record<TrailKind, Value>;
}

const countsOf = (trails: NightTrail[]): Watch["counts"] =>
  byKind((kind) => trails.filter((one) => one.kind === kind).length);

function firstOfEachObject(trails: NightTrail[]): NightTrail[] {
  return [...Map.groupBy(trails, ({ object }) => object).values()].map(([first]) => first);
}

function withHorizon(path: Trail["path"], model: SkyModel): NightTrail["path"] {
  const { pixelToLocal } = skyProjector(model);
  return path.map((point) => {
    const local = model.horizonKnown ? pixelToLocal(point.x, point.y) : null, place = local && toAltAz(local);
    return {
      ...point,
      altitudeDeg: place && round(place.altitudeDeg, 2),
      azimuthDeg: place && round(place.azimuthDeg, 2),
    };
  });
}

/** The time that a frame stands for, or the part of it that `runsOver` into the next hour. */
interface Span {
  point: FramePoint;
  hours: number;
  runsOver?: boolean;
}

/** A frame stands for an hour at most, so it reaches into no third. */
function byClockHour({ point, hours }: Span): (Span & { hour: number })[] {
  const start = Date.parse(point.time) / HOUR_MS, hour = Math.floor(start), over = start + hours - hour - 1;
  if (over < 1 / 60) return [{ point, hours, hour }];
  return [{ point, hours: hours - over, hour }, { point, hours: over, hour: hour + 1, runsOver: true }];
}

/** `points` are all of the night's frames. `pictureOf` takes a trail's place among its frame's own. */
export function nightTrails(
  night: string,
  points: FramePoint[],
  found: ReadonlyMap<string, FrameTrails>,
  pictureOf: (frame: string, index: number) => string | null,
): NightTrails {
  const searched = points.filter(({ id }) => found.has(id)).sort(byTime);
  const revised = reviseTrails(
    searched.map(({ id, time, exposureS }) => ({ id, timeMs: Date.parse(time), exposureS, ...found.get(id)! })),
  );
  const trails = revised.trails.map(({ frame, index, object, trail }): NightTrail => ({
    frame: frame.id,
    time: new Date(frame.timeMs).toISOString(),
    exposureS: frame.exposureS,
    object,
    ...trail,
    path: withHorizon(trail.path, frame.model!),
    picture: pictureOf(frame.id, index),
  }));
  const spans = observingHours(points).filter(({ point }) => isClear(point) && found.has(point.id));
  const clearIds = new Set(spans.map(({ point }) => point.id));
  const counted = firstOfEachObject(trails.filter(({ frame }) => clearIds.has(frame)));
  const watchOf = (some: Span[]): Watch => {
    const own = some.filter(({ runsOver }) => !runsOver),
      ids = new Set(own.map(({ point }) => point.id)),
      stated = some.every(({ point }) => point.exposureS !== null);
    return {
      clearHours: round(sum(some.map(({ hours }) => hours)), 3),
      exposedHours: stated
        ? round(sum(own.map(({ point, hours }) => Math.min(hours, point.exposureS! / 3600))), 3)
        : null,
      counts: countsOf(counted.filter(({ frame }) => ids.has(frame))),
    };
  };
  const clear = watchOf(spans), hours = Map.groupBy(spans.flatMap(byClockHour), ({ hour }) => hour);
  const rateOf = (count: number) => ({
    rate: round(count / clear.clearHours, 2),
    error: round(Math.sqrt(Math.max(1, count)) / clear.clearHours, 2),
  });
  const unsearched = points.some(({ status }) => status === "solved")
    ? "An earlier Skygauge measured this night, and looked for no trails. Measure it again, or run `skygauge reprocess`."
    : "No frame of this night showed enough stars to be searched.";
  return {
    formatVersion: 1,
    night,
    simulated: points.some(({ simulated }) => simulated),
    searchedFrames: searched.length,
    counts: countsOf(firstOfEachObject(trails)),
    fixedLines: revised.fixed,
    clear,
    perClearHour: clear.clearHours > 0 ? byKind((kind) => rateOf(clear.counts[kind])) : null,
    hours: [...hours].map(([hour, some]) => ({ start: new Date(hour * HOUR_MS).toISOString(), ...watchOf(some) })),
    trails: searched.length > 0 ? trails : null,
    reason: searched.length > 0 ? null : unsearched,
  };
}
