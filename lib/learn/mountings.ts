/**
 * A mounting is one camera while it points one way. These rules say which one a frame is measured with, and how frames
 * teach it. They import nothing, so that the service's records can use them without loading the method.
 */

/** A new camera position is used only after a second frame confirms it: one may be a fluke. */
export const CONFIRMING_FRAMES = 2;
/** So many frames teach by a blind measurement. After them, one more moves a camera by much less than a frame's errors. */
export const GROWN_FRAMES = 16;
/** A frame that fits none of the likeliest few starts a mounting of its own. */
const MOST_MOUNTINGS_TRIED = 5;

export type Stage = "unconfirmed" | "young" | "grown";

/** How many frames have taught a mounting, and the times of the first and the last. */
export interface MountingSpan {
  solvedFrames: number;
  firstMs: number;
  lastMs: number;
}

export function stageOf({ solvedFrames }: Pick<MountingSpan, "solvedFrames">): Stage {
  return solvedFrames < CONFIRMING_FRAMES ? "unconfirmed" : solvedFrames < GROWN_FRAMES ? "young" : "grown";
}

/** The confirmed mountings where there are any, and else all. */
export function usableMountings<T extends MountingSpan>(mountings: readonly T[]): readonly T[] {
  const confirmed = mountings.filter((mounting) => stageOf(mounting) !== "unconfirmed");
  return confirmed.length > 0 ? confirmed : mountings;
}

/** The mountings to try for a frame: first the usable one last seen before its time, or else the earliest; then the newest. */
export function likeliestFirst<T extends MountingSpan>(mountings: readonly T[], timeMs: number): T[] {
  const usable = usableMountings(mountings).toSorted((a, b) => a.firstMs - b.firstMs);
  const lastSeenMs = ({ lastMs }: T): number => Math.min(lastMs, timeMs);
  const likeliest =
    usable.filter(({ firstMs }) => firstMs <= timeMs).sort((a, b) => lastSeenMs(a) - lastSeenMs(b)).at(-1) ??
      usable[0];
  const others = mountings.filter((mounting) => mounting !== likeliest).reverse();
  return likeliest ? [likeliest, ...others].slice(0, MOST_MOUNTINGS_TRIED) : [];
}

/** Whether a frame's values lean on its camera's zero point, so that a clear frame of the same night would improve them. */
export function leansOnHistory(
  values: { extinction: number | null; zenithBrightness: number | null; cloudFraction: number | null },
): boolean {
  return values.extinction === null && (values.zenithBrightness !== null || values.cloudFraction === null);
}
