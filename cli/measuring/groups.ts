/** Sorts the solved frames of a batch by camera. One that was bumped counts as another camera. */
import { fitsCamera, learnCamera } from "../../lib/learn/mod.ts";
import { likeliestFirst, type MountingSpan } from "../../lib/learn/mountings.ts";
import type { Camera, Evidence } from "../../lib/schema/camera.ts";
import type { Warning } from "../../lib/schema/common.ts";
import { type CameraChoice, hasShape } from "./task.ts";

export interface Group extends MountingSpan {
  camera: Camera;
  /** It is the camera that the caller gave, or that camera refined. */
  given: boolean;
}

/** A joint fit is slow, so this much evidence is gathered before it is made. */
const MOST_UNLEARNT = 64;

function timeOf({ time }: Evidence): number {
  return Date.parse(time ?? "") || 0;
}

export class CameraGroups {
  readonly groups: Group[] = [];
  readonly #unlearnt = new Map<Group, Evidence[]>();

  constructor(readonly given: Camera | null) {
    if (!given) return;
    const times = given.evidence.map(timeOf);
    const span = { solvedFrames: given.quality.frames, firstMs: Math.min(...times), lastMs: Math.max(...times) };
    this.groups.push({ camera: given, given: true, ...span });
  }

  /** Adds a frame to the group it fits, or starts one. `known` is its group, where the measurement has shown that. */
  add(evidence: Evidence, known?: Group): Group {
    const timeMs = timeOf(evidence);
    const alike = this.groups.filter(({ camera }) => hasShape(camera, { ...evidence.lens, ...evidence.sensor }));
    const group = known ?? likeliestFirst(alike, timeMs).find(({ camera }) => fitsCamera(camera, evidence));
    if (!group) {
      const span = { solvedFrames: evidence.clockWrong ? 0 : 1, firstMs: timeMs, lastMs: timeMs };
      this.groups.push({ camera: learnCamera(null, [evidence]), given: false, ...span });
      return this.groups.at(-1)!;
    }
    if (evidence.clockWrong) return group;
    group.solvedFrames++;
    group.firstMs = Math.min(group.firstMs, timeMs);
    group.lastMs = Math.max(group.lastMs, timeMs);
    const unlearnt = [...this.#unlearnt.get(group) ?? [], evidence];
    this.#unlearnt.set(group, unlearnt);
    if (unlearnt.length >= MOST_UNLEARNT) this.learn();
    return group;
  }

  learn(): void {
    for (const [group, evidence] of this.#unlearnt) group.camera = learnCamera(group.camera, evidence);
    this.#unlearnt.clear();
  }

  #warningFor({ camera: { lens, sensor }, given }: Group): Warning | null {
    if (given || !this.given) return null;
    const instead = "it is measured with a camera learnt from the frames of this call";
    return hasShape(this.given, { ...lens, ...sensor })
      ? { code: "bumped", message: `the stars are not where the given camera has them, so it has moved; ${instead}` }
      : { code: "cameraMismatch", message: `the given camera has another size or kind of pixels; ${instead}` };
  }

  /** The groups as they are now, in their order. */
  choices(): CameraChoice[] {
    return this.groups.map((group) => ({ ...group, warning: this.#warningFor(group) }));
  }
}
