/** Star trails and a timelapse of a short night and of a long one. The previews are three simulated frames' in turn. */
import { withFfmpeg } from "../../functions/process/pictures/ffmpeg.ts";
import { storedResult } from "../../functions/records/survey/station-survey.ts";
import { previewKey } from "../../functions/store/blob-keys.ts";
import { makeNightPictures } from "../../lib/survey/night-pictures/make.ts";
import { cpuMs, memoryMb } from "../support/process-use.ts";
import { atMinute, openRig, starryFrame } from "../support/service.ts";

const cleanUps = [];
const rig = await openRig({ after: (action) => cleanUps.push(action) });
const alps = await rig.station();
for (const seed of [1, 2, 3]) await alps.send(starryFrame(seed, { widthPx: 1100, heightPx: 830, seed }));
await rig.settle();
const { series } = await alps.night();

function ffmpegMb(): number {
  const [child] = Deno.readTextFileSync(`/proc/${Deno.pid}/task/${Deno.pid}/children`).split(" ");
  return child ? memoryMb(Number(child), "VmHWM") : 0;
}

for (const frames of [15, 1000]) {
  const points = Array.from({ length: frames }, (_, i) => ({
    ...series[i % 3],
    time: new Date(atMinute(i / 2)).toISOString(),
  }));
  const peakMb = { own: 0, ffmpeg: 0 };
  const source = {
    points,
    timeZone: "UTC",
    result: (id) => storedResult(rig.store, "alps", id),
    preview(id) {
      peakMb.own = Math.max(peakMb.own, memoryMb(Deno.pid, "VmRSS"));
      peakMb.ffmpeg = Math.max(peakMb.ffmpeg, ffmpegMb());
      return rig.store.blobs.get(previewKey("alps", id));
    },
  };
  const [beforeMs, beforeMb] = [cpuMs(Deno.pid), memoryMb(Deno.pid, "VmRSS")];
  const { timelapse } = await withFfmpeg(console.error, (startVideo) => makeNightPictures(source, { startVideo }));
  console.log(
    `${frames} frames: ${((cpuMs(Deno.pid) - beforeMs) / 1000).toFixed(1)} s of CPU; ` +
      `${(peakMb.own - beforeMb).toFixed(0)} MB more, and ${peakMb.ffmpeg.toFixed(0)} MB in ffmpeg; ` +
      `a video of ${(timelapse.bytes.length / 1e6).toFixed(1)} MB`,
  );
}
for (const action of cleanUps) await action();
