/** Process: works through the queue when it is called, for platforms that allow no background work. */
import { z } from "zod";
import { watchStations } from "../alerts/watch.ts";
import { HttpError } from "../http/errors.ts";
import { messageOf } from "../http/log.ts";
import { type App, createBaseApp, route, validated } from "../http/routes.ts";
import { carriesToken, sha256 } from "../http/secrets.ts";
import { type Processor, runNextJob } from "./jobs/run-job.ts";
import { makeDuePictures } from "./pictures/schedule.ts";
import { tidy } from "./tidy.ts";

/** A platform may end a call after two seconds. Arcs join the stars from frame to frame. */
const PICTURE_FRAMES_IN_A_CALL = 24;

const limitsSchema = z.object({
  jobs: z.coerce.number().int().positive().optional().describe("Run at most this many"),
  seconds: z.coerce.number().positive().default(20).describe("Begin no job after this long"),
});
const drainedSchema = z.object({
  jobs: z.int().describe("Run by this call"),
  waiting: z.int().describe("Still to be run"),
});

interface Limits {
  jobs?: number;
  seconds?: number;
  /** The most frames that a night's pictures are made from. */
  pictureFrames?: number;
}

/** Runs the jobs that are due, one after another. A cron tick may call it directly. */
export async function drain(
  processor: Processor,
  { jobs: mostJobs = Infinity, seconds = Infinity, pictureFrames }: Limits = {},
): Promise<z.infer<typeof drainedSchema>> {
  const endMs = performance.now() + seconds * 1000;
  await watchStations(processor.store).catch((error) => processor.log(`the alerts failed: ${messageOf(error)}`));
  let jobs = 0;
  while (jobs < mostJobs && performance.now() < endMs && await runNextJob(processor)) jobs++;
  const makePictures = () =>
    makeDuePictures({ ...processor, mostFrames: pictureFrames }).catch((error) => processor.log(messageOf(error)));
  for (let done = jobs; done < mostJobs && performance.now() < endMs && await makePictures();) done++;
  while (await tidy(processor) && performance.now() < endMs);
  return { jobs, waiting: await processor.store.jobs.count() };
}

export function mountProcess(app: App, processor: Processor): void {
  route(app, {
    method: "post",
    path: "v1/process",
    summary: "Run the jobs that are due. The token is the server's SKYGAUGE_PROCESS_TOKEN.",
    bearer: true,
    query: limitsSchema,
    replies: { 200: ["Done for now", drainedSchema] },
  }, async (c) => {
    const { processToken } = processor.settings;
    if (!processToken) throw new HttpError(401, "badToken", "this route is off until SKYGAUGE_PROCESS_TOKEN is set");
    if (!await carriesToken(c.req.header("Authorization"), await sha256(processToken))) {
      throw new HttpError(401, "badToken", "the token is not the server's SKYGAUGE_PROCESS_TOKEN");
    }
    const limits = validated(limitsSchema, c.req.query());
    return c.json(await drain(processor, { ...limits, pictureFrames: PICTURE_FRAMES_IN_A_CALL }));
  });
}

export function createProcessApp(processor: Processor): App {
  return createBaseApp(processor.log, (app) => mountProcess(app, processor));
}
