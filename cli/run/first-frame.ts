/** Tells the user what their frames are, what they can give, and what would give more. */
import { setTimeout as delay } from "node:timers/promises";
import { hintsFor } from "../../functions/records/intake/capture.ts";
import type { Station } from "../../functions/records/stations.ts";
import { originalKey } from "../../functions/store/blob-keys.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Capture, FrameFormat } from "../../lib/image/capture.ts";
import { isIndiAllskyName } from "../../lib/image/frame-names.ts";
import { readCapture } from "../../lib/image/read-capture.ts";

const LOOK_EVERY_MS = 500;
/** The files of one exposure arrive one after another, and the best of them is the one that counts. */
const TWINS_WITHIN_MS = 1500;

const isLinear = (format: FrameFormat): boolean => format === "fits" || format === "raw";

/** These programs may sign nothing, but each names its files in its own way. */
function programByName(name: string): string | undefined {
  return isIndiAllskyName(name) ? "indi-allsky" : /^image-\d{14}\./.test(name) ? "Allsky" : undefined;
}

function whatItGives(format: FrameFormat, { times, exposureS }: Capture): string {
  if (times.length === 0) return "Without a time, such files give only a picture and the lens.";
  const zeroPoint = exposureS === null ? "" : ", a zero point";
  const brightness = isLinear(format)
    ? "sky brightness"
    : `sky brightness${
      format === "jpeg" || format === "webp"
        ? ", to 0.15 mag at best and only without a stretch,"
        : ", roughly if they were stretched,"
    }`;
  return `Such files give cloud, extinction${zeroPoint}, ${brightness} and light curves.`;
}

function whatWouldGiveMore(format: FrameFormat, capture: Capture, program: string | undefined): string | null {
  if (capture.times.length === 0) return "Have the date and time put in each file's name.";
  if (capture.exposureS === null) {
    return "The exposure would add a zero point. A hook can pass it: see --hook in docs/install.md.";
  }
  if (program === "indi-allsky" && !isLinear(format)) {
    return "FITS files would give a precise sky brightness: turn on IMAGE_SAVE_FITS in indi-allsky, with IMAGE_SAVE_FITS_PERIOD at 600 or less.";
  }
  if (!isLinear(format)) {
    return "Raw or FITS files would give a precise sky brightness, if the camera's program can save them.";
  }
  if (capture.darkSubtracted === "perhaps") {
    return "Subtracting a dark clips the faintest pixels. IMAGE_SAVE_FITS_PRE_DARK in indi-allsky saves the FITS before that.";
  }
  return null;
}

/** One line for each thing that there is to say. */
export function describeFrame(name: string, format: FrameFormat, capture: Capture): string[] {
  const program = programByName(name) ?? capture.program;
  const [time] = capture.times;
  const facts = [
    `${format === "raw" ? "a raw file" : format.toUpperCase()} from ${
      program ?? "a program that does not name itself"
    }`,
    time ? `taken at ${new Date(time.middleMs).toISOString().slice(0, 19)}Z (${time.detail})` : "no time",
    capture.exposureS === null ? "no exposure stated" : `exposed for ${capture.exposureS} s`,
  ];
  const more = whatWouldGiveMore(format, capture, program);
  return [
    `First frame: ${name}; ${facts.join("; ")}.`,
    whatItGives(format, capture),
    ...more ? [`For more: ${more}`] : [],
    ...capture.warnings.map(({ message }) => `Warning: ${message}.`),
  ];
}

/** Waits for a frame that arrives after `sinceMs`, and describes it. Empty if stopped first. */
export async function describeFirstFrame(
  store: Store,
  station: Station,
  sinceMs: number,
  stop: AbortSignal,
): Promise<string[]> {
  const arrived = store.records.selectFrom("frames").selectAll().where("station", "=", station.id)
    .where((row) => row("has_original", "=", row.lit(1))).where("received_ms", ">=", sinceMs).orderBy("received_ms")
    .limit(4);
  while (!stop.aborted) {
    const frames = await arrived.execute();
    if (frames.length > 0 && Date.now() - frames[0].received_ms > TWINS_WITHIN_MS) {
      const frame = frames.find(({ format }) => isLinear(format)) ?? frames[0];
      const bytes = await store.blobs.get(originalKey(frame));
      if (bytes) {
        return describeFrame(
          frame.name,
          frame.format,
          await readCapture(bytes, hintsFor(station, JSON.parse(frame.capture))),
        );
      }
    }
    await delay(LOOK_EVERY_MS, null, { signal: stop }).catch(() => {});
  }
  return [];
}
