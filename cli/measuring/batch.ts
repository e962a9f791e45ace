/** Several frames in one call: a sample of them teaches the camera, and then all are measured with it and teach it on. */
import type { CaptureHints } from "../../lib/image/capture.ts";
import { nightsGained } from "../../lib/learn/mod.ts";
import { GROWN_FRAMES, leansOnHistory } from "../../lib/learn/mountings.ts";
import type { Camera, Evidence } from "../../lib/schema/camera.ts";
import type { FlatFrame } from "../../lib/schema/instrument.ts";
import { CameraGroups, type Group } from "./groups.ts";
import type { OutputPlan } from "./outputs.ts";
import { defaultJobs, Pool } from "./pool.ts";
import { hasShape, type Measured, type Measurer, type Outcome, type Task } from "./task.ts";
import { Progress } from "../terminal.ts";

/** With fewer clear frames than this, as in a batch that is mostly day or cloud, another sample is taken. */
const ENOUGH_CLEAR_FRAMES = 4;
const MAX_SAMPLES = 3;

export interface BatchOptions {
  hints: CaptureHints;
  camera: Camera | null;
  flatFrame?: FlatFrame | null;
  /** A file or an address, from which satellites are named. */
  orbits?: string | null;
  /** Threads; by default as many as the cores and the memory allow. */
  jobs?: number;
  /** Where each file's outputs go; without it nothing is written. */
  outputFor?: (path: string) => OutputPlan;
  /** Keeps every frame's stars and sources in its outcome, which a long batch cannot afford. */
  keepMeasurements?: boolean;
  measurer?: Measurer;
}

export interface Batch {
  /** One for each path, in order. `group` is missing where no camera is known for the frame. */
  outcomes: ((Omit<Measured, "evidence" | "choice"> & { group?: Group }) | { error: string })[];
  /** The main camera first: the given one if any frame is its own, otherwise the one with the most frames. */
  groups: Group[];
}

function spreadOver(places: number[]): number[] {
  const count = Math.min(GROWN_FRAMES, places.length);
  return Array.from({ length: count }, (_, i) => places[Math.floor((i + 0.5) * places.length / count)]);
}

class BatchRun {
  readonly cameras: CameraGroups;
  readonly outcomes: Batch["outcomes"] = [];
  /** The group of each frame that has taught one. A frame teaches once. */
  readonly #taught = new Map<number, Group>();

  constructor(readonly paths: string[], readonly options: BatchOptions, readonly pool: Pool) {
    this.cameras = new CameraGroups(options.camera);
  }

  async #pass(
    action: string,
    places: number[],
    final: boolean,
    onMeasured: (place: number, measured: Measured) => void,
  ): Promise<void> {
    if (places.length === 0) return;
    const { hints, camera, flatFrame = null, outputFor, keepMeasurements = false } = this.options;
    const progress = new Progress(action, places.length);
    // Taken now, so that a frame's cameras do not depend on how far the other threads have got.
    const cameras = this.cameras.choices();
    const taskFor = (place: number): Task => ({
      path: this.paths[place],
      hints,
      cameras,
      flatFrame,
      givenCamera: camera,
      orbits: final ? this.options.orbits : null,
      output: (final && outputFor?.(this.paths[place])) || null,
      keepMeasurement: final && keepMeasurements,
    });
    await this.pool.run(places, taskFor, (place: number, outcome: Outcome) => {
      progress.step();
      if ("error" in outcome) this.outcomes[place] = outcome;
      else onMeasured(place, outcome);
    });
  }

  async learnFromSample(): Promise<void> {
    let unsampled = [...this.paths.keys()];
    for (let round = 0, clear = 0; round < MAX_SAMPLES && clear < ENOUGH_CLEAR_FRAMES; round++) {
      const sample = spreadOver(unsampled);
      unsampled = unsampled.filter((place) => !sample.includes(place));
      const solved: [number, Evidence][] = [];
      await this.#pass("Learning the camera", sample, false, (place, { evidence }) => {
        if (evidence) solved.push([place, evidence]);
      });
      // Best first: a group begun with a cloudy frame's rough lens, or a wrong clock, could turn its own frames away.
      solved.sort(([, a], [, b]) => Number(a.clockWrong) - Number(b.clockWrong) || b.stars - a.stars);
      for (const [place, evidence] of solved) this.#taught.set(place, this.cameras.add(evidence));
      clear += solved.filter(([, evidence]) => evidence.clear).length;
      this.cameras.learn();
    }
  }

  async measure(action: string, places: number[]): Promise<void> {
    await this.#pass(action, places, true, (place, { evidence, choice, ...kept }) => {
      const used: Group | undefined = this.cameras.groups[choice];
      if (evidence && !this.#taught.has(place)) this.#taught.set(place, this.cameras.add(evidence, used));
      this.outcomes[place] = { ...kept, group: used ?? (evidence ? this.#taught.get(place) : undefined) };
    });
    this.cameras.learn();
  }

  /** The frames that a camera found since `earlier`, or a night's first clear frame, would measure better. */
  improvable(earlier: readonly Camera[]): number[] {
    const { groups } = this.cameras;
    const further = groups.slice(earlier.length);
    const nights = new Map(earlier.map((camera, i) => [groups[i], nightsGained(camera, groups[i].camera)]));
    return [...this.outcomes.keys()].filter((place) => {
      const outcome = this.outcomes[place];
      if ("error" in outcome) return false;
      const { group, result: { frame, status, time, photometry, sky, clouds } } = outcome;
      if (group && further.includes(group)) return true;
      if (status === "unsolved" && further.some(({ camera }) => hasShape(camera, frame))) return true;
      const timeMs = Date.parse(time ?? "");
      return leansOnHistory({ ...photometry, ...sky, cloudFraction: clouds.fraction }) &&
        (group && nights.get(group) || []).some(([fromMs, toMs]) => timeMs > fromMs && timeMs < toMs);
    });
  }
}

export async function measureBatch(paths: string[], options: BatchOptions): Promise<Batch> {
  using pool = new Pool(paths.length > 1 ? Math.min(paths.length, options.jobs ?? defaultJobs()) : 1, options.measurer);
  const run = new BatchRun(paths, options, pool);
  const { outcomes, cameras: { groups } } = run;
  if (paths.length === 1) await run.measure("Measuring", [0]);
  else {
    await run.learnFromSample();
    const sampled = groups.map(({ camera }) => camera);
    await run.measure("Measuring", [...paths.keys()].filter((place) => !outcomes[place]));
    await run.measure("Measuring with what the other frames taught", run.improvable(sampled));
  }
  const rank = (group: Group): number => {
    const frames = outcomes.filter((outcome) => "group" in outcome && outcome.group === group).length;
    return group.given && frames > 0 ? paths.length + 1 : frames;
  };
  const used = groups.filter((group) => rank(group) > 0).sort((a, b) => rank(b) - rank(a));
  return { outcomes, groups: used.length ? used : groups };
}
