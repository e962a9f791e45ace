/** The routes of astrometry.net's web API, with its habits: JSON labelled as text, and errors with HTTP 200. */
import { createHash, timingSafeEqual } from "node:crypto";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { type Field, starListField, uploadedField } from "./field.ts";
import { parseOptions, Refusal, solveFieldArguments, type UploadOptions } from "./options.ts";
import type { SolverQueue, Submission } from "./queue.ts";
import { RESULT_FILES, type ResultFile } from "./solve-field.ts";

export interface SolverAppOptions {
  apiKey: string;
  queue: SolverQueue;
  largestUploadBytes: number;
}

/** Beyond this many logins the oldest ends, and its client logs in again. */
const MOST_SESSIONS = 1000;
const LARGEST_LOGIN_BYTES = 16 << 10;
const RETRY_AFTER_S = "5";

function reply(body: object, status = 200, headers: Record<string, string> = {}): Response {
  const plainText = { "Content-Type": "text/plain", "X-Content-Type-Options": "nosniff" };
  return new Response(JSON.stringify(body), { status, headers: { ...plainText, ...headers } });
}

function failure(errormessage: string, status = 200, headers: Record<string, string> = {}): Response {
  return reply({ status: "error", errormessage }, status, headers);
}

function limit(maxSize: number) {
  return bodyLimit({ maxSize, onError: () => failure(`the request is larger than ${maxSize} bytes`, 413) });
}

async function readForm(context: Context): Promise<{ values: Record<string, unknown>; file: File | null }> {
  const form = await context.req.raw.formData().catch(() => new FormData());
  const json = form.get("request-json"), file = form.get("file");
  if (json === null) throw new Refusal("no json");
  const text = typeof json === "string" ? json : await json.text();
  try {
    const values = JSON.parse(text);
    if (values?.constructor === Object) return { values, file: typeof file === "string" ? null : file };
  } catch { /* Refused below. */ }
  throw new Refusal(`failed to parse JSON: "${text.slice(0, 100)}"`);
}

async function fieldOf(options: UploadOptions, file: File | null): Promise<Field> {
  if (options.x && options.y) return starListField(options.x, options.y, options);
  if (!file) throw new Refusal('the upload has neither a "file" nor "x" and "y" lists');
  return uploadedField(await file.bytes(), options);
}

function pythonTime(timeMs: number): string {
  return new Date(timeMs).toISOString().replace("T", " ").replace("Z", "000");
}

function submissionReply({ id, status, receivedMs }: Submission): object {
  return {
    user: 1,
    processing_started: pythonTime(receivedMs),
    processing_finished: pythonTime(receivedMs),
    user_images: [id],
    images: [id],
    jobs: [status === "queued" ? null : id],
    job_calibrations: status === "success" ? [[id, id]] : [],
  };
}

function jobStatus({ status }: Submission): string {
  return status === "queued" ? "processing" : status;
}

export function solverApp({ apiKey, queue, largestUploadBytes }: SolverAppOptions): Hono {
  const app = new Hono({ strict: false }), sessions = new Set<string>();
  const digest = (text: string) => createHash("sha256").update(text).digest();

  async function readSignedForm(context: Context) {
    const form = await readForm(context), { session } = form.values;
    if (typeof session !== "string") throw new Refusal('no "session" in JSON.');
    if (!sessions.has(session)) throw new Refusal(`no session with key "${session.slice(0, 100)}"`);
    return form;
  }

  function bySubmission(path: string, answer: (submission: Submission) => Response): void {
    app.get(path.replace("ID", ":id{[0-9]+}"), (context) => {
      const submission = queue.find(Number(context.req.param("id")));
      return submission ? answer(submission) : failure("no such submission or job", 404);
    });
  }

  app.post("/api/login", limit(LARGEST_LOGIN_BYTES), async (context) => {
    const { apikey } = (await readForm(context)).values;
    if (typeof apikey !== "string") throw new Refusal('need "apikey"');
    if (!timingSafeEqual(digest(apikey), digest(apiKey))) throw new Refusal("bad apikey");
    const session = crypto.randomUUID().replaceAll("-", "");
    if (sessions.add(session).size > MOST_SESSIONS) sessions.delete(sessions.values().next().value!);
    return reply({ status: "success", message: "authenticated user: skygauge", session });
  });

  app.post("/api/upload", limit(largestUploadBytes), async (context) => {
    const { values, file } = await readSignedForm(context), options = parseOptions(values);
    const field = await fieldOf(options, file);
    const submission = queue.add(file?.name.slice(0, 200) ?? "", field, solveFieldArguments(options));
    if (!submission) return failure("the queue is full; try again later", 503, { "Retry-After": RETRY_AFTER_S });
    return reply({
      status: "success",
      subid: submission.id,
      hash: createHash("sha1").update(field.bytes).digest("hex"),
    });
  });

  app.post("/api/url_upload", () => failure("this server fetches nothing; send the file to /api/upload"));

  app.post("/api/myjobs", limit(LARGEST_LOGIN_BYTES), async (context) => {
    await readSignedForm(context);
    return reply({
      jobs: queue.list().filter(({ status }) => status !== "queued").map(({ id }) => id),
      status: "success",
    });
  });

  bySubmission("/api/submissions/ID", (submission) => reply(submissionReply(submission)));
  bySubmission("/api/jobs/ID", (submission) => reply({ status: jobStatus(submission) }));
  bySubmission(
    "/api/jobs/ID/calibration",
    ({ id, solution }) => reply(solution?.calibration ?? { error: `no calibration data available for job ${id}` }),
  );
  bySubmission("/api/jobs/ID/info", (submission) => {
    const { width_arcsec: _width, height_arcsec: _height, ...calibration } = submission.solution?.calibration ?? {};
    const about = { original_filename: submission.name, tags: [], machine_tags: [], objects_in_field: [] };
    return reply({ status: jobStatus(submission), ...about, ...submission.solution && { calibration } });
  });
  for (const name of Object.keys(RESULT_FILES) as ResultFile[]) {
    bySubmission(`/${name}_file/ID`, ({ id, solution }) => {
      const file = solution?.files[name];
      if (!file) return failure(`job ${id} has no ${name} file`, 404);
      return new Response(file, { headers: { "Content-Type": "application/fits" } });
    });
  }

  app.get("/", (context) => context.text("skygauge solver: the web API of astrometry.net is under /api/\n"));
  app.get("/healthz", (context) => context.text("ok\n"));
  app.notFound(() => failure("no such route", 404));
  app.onError((error) => {
    if (error instanceof Refusal) return failure(error.message);
    queue.options.log(`request failed: ${error.message}`);
    return failure("the server failed; see its log", 500);
  });
  return app;
}
