/** Sorts the solved frames of a batch by camera. One that was bumped counts as another camera. */
import { fitsCamera, learnCamera } from "../../lib/learn/mod.ts";
import type { Camera, Evidence } from "../../lib/schema/camera.ts";
import type { Warning } from "../../lib/schema/common.ts";
import { type CameraChoice, hasShape } from "./task.ts";

export interface Group {
  camera: Camera;
  /** It is the camera that the caller gave, or that camera refined. */
  given: boolean;
  /** The places in the batch of the frames it has learnt from. */
  members: number[];
}

export class CameraGroups {
  readonly groups: Group[];
  /** A joint fit is slow, so evidence is gathered here and learnt at once. */
  readonly #unlearnt = new Map<Group, Evidence[]>();

  constructor(readonly given: Camera | null) {
    this.groups = given ? [{ camera: given, given: true, members: [] }] : [];
  }

  /** Adds a frame to the group it fits, or starts one. A group takes no more evidence once it has `atMost` frames. */
  add(place: number, evidence: Evidence, atMost = Infinity): Group {
    const known = this.groups.find(({ camera }) => fitsCamera(camera, evidence));
    if (!known) {
      this.groups.push({ camera: learnCamera(null, [evidence]), given: false, members: [place] });
      return this.groups[this.groups.length - 1];
    }
    if (known.members.length < atMost) this.#unlearnt.set(known, [...this.#unlearnt.get(known) ?? [], evidence]);
    known.members.push(place);
    return known;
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

  /** Files are in order of time, so the camera of the nearest solved frame is the likeliest. */
  choicesFor(place: number): CameraChoice[] {
    const distance = ({ members }: Group): number =>
      members.reduce((least, member) => Math.min(least, Math.abs(member - place)), Number.MAX_SAFE_INTEGER);
    return this.groups.toSorted((a, b) => distance(a) - distance(b))
      .map((group) => ({ camera: group.camera, warning: this.#warningFor(group) }));
  }
}
