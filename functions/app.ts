/** Ingest, process and read as one app. */
import { type App, createBaseApp } from "./http/routes.ts";
import { type IngestOptions, mountIngest } from "./ingest/app.ts";
import { mountProcess } from "./process/app.ts";
import type { Processor } from "./process/jobs/run-job.ts";
import { mountRead, type ReadOptions } from "./read/app.ts";

export function createApp(options: IngestOptions & Processor & ReadOptions): App {
  return createBaseApp(
    options.log,
    (app) => mountIngest(app, options),
    (app) => mountProcess(app, options),
    (app) => mountRead(app, options),
  );
}
