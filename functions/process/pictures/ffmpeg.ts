/** H.264 through the system's ffmpeg. Frames go down a pipe one at a time, so memory does not grow with the night. */
import type { PictureOptions, VideoEncoder } from "../../../lib/survey/night-pictures/make.ts";
import { type Log, messageOf, oneLine } from "../../http/log.ts";

export const NO_FFMPEG = "ffmpeg is not installed where the frames are measured";
/** Its own message may name the server's paths, and reasons are public. */
export const FFMPEG_FAILED = "ffmpeg could not encode it";

/** Ends an ffmpeg that hangs. */
const LONGEST_MS = 3_600_000;

/** What phones play: limited-range 4:2:0 with even sides, level 3.1, and the index first. */
const OUTPUT_FLAGS = [
  ["-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0,scale=out_range=tv:out_color_matrix=bt709,format=yuv420p"],
  ["-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"],
  ["-c:v", "libx264", "-preset", "veryfast", "-crf", "21", "-profile:v", "high", "-level", "3.1"],
  // A minute of noise stays within 25 MB, and one thread leaves the other cores to the frames.
  ["-maxrate", "3M", "-bufsize", "6M", "-threads", "1", "-filter_threads", "1"],
  ["-movflags", "+faststart", "-f", "mp4"],
].flat();

/** Null where there is no ffmpeg, or where no program may be run, as on an edge platform. */
function spawnFfmpeg(args: string[], signal: AbortSignal): Deno.ChildProcess | null {
  try {
    return new Deno.Command("ffmpeg", { args, stdin: "piped", stdout: "null", stderr: "piped", signal }).spawn();
  } catch {
    return null;
  }
}

export function hasFfmpeg(): boolean {
  try {
    return new Deno.Command("ffmpeg", { args: ["-version"] }).outputSync().success;
  } catch {
    return false;
  }
}

let hasToldOfAbsence = false;

function absent(log: Log): string {
  if (!hasToldOfAbsence) log("no timelapse is made, since ffmpeg is not installed; star trails need none");
  hasToldOfAbsence = true;
  return NO_FFMPEG;
}

/** Runs `work` with a way to start one video, and leaves neither a process nor a file behind. */
export async function withFfmpeg<T>(
  log: Log,
  work: (start: PictureOptions["startVideo"]) => Promise<T>,
  stop?: AbortSignal,
): Promise<T> {
  const ending = new AbortController();
  const end = () => ending.abort();
  const limit = setTimeout(end, LONGEST_MS);
  stop?.addEventListener("abort", end);
  let folder: string | undefined;
  let ended: Promise<Deno.CommandOutput> | undefined;

  const start: PictureOptions["startVideo"] = ({ widthPx, heightPx, framesPerS }): VideoEncoder | string => {
    try {
      // Putting the index first takes a file that can be read back.
      folder = Deno.makeTempDirSync({ prefix: "skygauge-video-" });
    } catch (error) {
      if (!hasFfmpeg()) return absent(log);
      log(`no timelapse is made, for want of a temporary folder: ${messageOf(error)}`);
      return FFMPEG_FAILED;
    }
    const path = `${folder}/timelapse.mp4`;
    const input = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", `${widthPx}x${heightPx}`, "-r", `${framesPerS}`];
    const child = spawnFfmpeg(["-v", "error", ...input, "-i", "pipe:0", ...OUTPUT_FLAGS, path], ending.signal);
    if (!child) return absent(log);
    const pipe = child.stdin.getWriter();
    const output = ended = child.output();
    ending.signal.addEventListener("abort", () => pipe.abort().catch(() => {}));
    return {
      // A broken pipe means that ffmpeg has ended, and its status tells why.
      write: ({ rgb }) => pipe.write(rgb).catch(() => {}),
      async finish() {
        await pipe.close().catch(() => {});
        const { success, code, signal, stderr } = await output;
        if (success) return Deno.readFile(path);
        log(
          `ffmpeg ended with ${signal ?? `exit status ${code}`}: ${oneLine(new TextDecoder().decode(stderr).trim())}`,
        );
        return FFMPEG_FAILED;
      },
    };
  };

  try {
    return await work(start);
  } finally {
    clearTimeout(limit);
    stop?.removeEventListener("abort", end);
    end();
    await ended;
    if (folder) await Deno.remove(folder, { recursive: true });
  }
}
