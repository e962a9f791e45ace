/** What the three apps share: errors as JSON, logging, and routes that describe themselves. */
import { OpenAPIHono, type RouteConfig } from "@hono/zod-openapi";
import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { z } from "zod";
import project from "../../deno.json" with { type: "json" };
import { FrameError } from "../../lib/image/errors.ts";
import { errorSchema, stationIdSchema } from "../api/ingest.ts";
import { HttpError, isDiskFull } from "./errors.ts";
import { type Log, messageOf } from "./log.ts";

export type App = OpenAPIHono;

export function validated<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new HttpError(400, "invalid", path.length > 0 ? `${path.join(".")}: ${message}` : message);
}

const FRAME_STATUS = { empty: 400, tooLarge: 413, unknownFormat: 415, unsupported: 415, truncated: 422, corrupt: 422 };

function asHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof FrameError) {
    return new HttpError(FRAME_STATUS[error.code] as ContentfulStatusCode, error.code, error.message);
  }
  if (isDiskFull(error)) return new HttpError(507, "diskFull", "the server's disk is full; nothing was stored", 60);
  return new HttpError(503, "unavailable", "the server could not reach its store, or failed; see its log", 5);
}

function errorResponse(thrown: unknown, c: Context): Response {
  const { status, code, message, retryAfterS } = asHttpError(thrown);
  if (retryAfterS) c.header("Retry-After", String(retryAfterS));
  if (status === 401) c.header("WWW-Authenticate", "Bearer");
  return c.json({ error: message, code }, status);
}

export const OPENAPI_PATH = "v1/openapi.json";

/** An app with `/healthz` and its own OpenAPI document. `mounts` add its routes. */
export function createBaseApp(log: Log, ...mounts: ((app: App) => void)[]): App {
  const app = new OpenAPIHono();
  app.onError(errorResponse);
  app.notFound((c) => errorResponse(new HttpError(404, "notFound", `there is no ${c.req.method} ${c.req.path}`), c));
  app.use(async (c, next) => {
    const start = performance.now();
    c.header("X-Content-Type-Options", "nosniff");
    await next();
    // A bridge asks for the state every two seconds, which would bury all else.
    if (c.req.path.endsWith("/state.json") && c.res.status < 400) return;
    const cause = c.error ? `: ${messageOf(c.error)}` : "";
    log(`${c.req.method} ${c.req.path} ${c.res.status} ${Math.round(performance.now() - start)} ms${cause}`);
  });
  for (const mount of mounts) mount(app);
  app.openAPIRegistry.registerComponent("securitySchemes", "bearer", { type: "http", scheme: "bearer" });
  route(app, { method: "get", path: "healthz", summary: "The service is up", replies: { 200: "Up" } }, (c) => {
    return c.json({ status: "ok" });
  });
  let document: unknown;
  const info = { title: "Skygauge", version: project.version };
  app.get(`/${OPENAPI_PATH}`, (c) => c.json(document ??= app.getOpenAPI31Document({ openapi: "3.1.0", info })));
  return app;
}

const PARAMETERS: Record<string, z.ZodType<string>> = {
  station: stationIdSchema,
  night: z.iso.date("a night is a date such as 2024-06-23"),
};
const otherParameter = z.string().regex(/^[\w-]{1,64}$/, "an ID has only letters, digits, - and _");

/** A description alone, a schema for JSON, or another media type. */
type Reply = string | [description: string, body: z.ZodType | string];

export interface Route {
  method: "get" | "post";
  /** Without the first slash. A parameter is a whole segment, perhaps with an extension: `nights/{night}.json`. */
  path: string;
  summary: string;
  bearer?: boolean;
  /** Described here; the handler validates them, once it knows who is asking. */
  query?: z.ZodObject;
  body?: z.ZodType | string;
  replies: Record<number, Reply>;
}

function content(body: z.ZodType | string): NonNullable<NonNullable<RouteConfig["request"]>["body"]>["content"] {
  return typeof body === "string" ? { [body]: {} } : { "application/json": { schema: body } };
}

export function route(
  app: App,
  { method, path, summary, bearer, query, body, replies }: Route,
  handle: (c: Context, parameters: Record<string, string>) => Response | Promise<Response>,
): void {
  const PARAMETER = /\{(\w+)\}(?:\.(\w+))?/g, found = [...path.matchAll(PARAMETER)];
  const params = z.object(Object.fromEntries(found.map(([, name]) => [name, PARAMETERS[name] ?? otherParameter])));
  const responses = Object.entries({ ...replies, default: ["Refused, or failed", errorSchema] as Reply }).map((
    [status, reply],
  ) => [
    status,
    typeof reply === "string" ? { description: reply } : { description: reply[0], content: content(reply[1]) },
  ]);
  app.openAPIRegistry.registerPath({
    method,
    path: `/${path}`,
    summary,
    security: bearer ? [{ bearer: [] }] : undefined,
    request: { params, query, body: body ? { required: true, content: content(body) } : undefined },
    responses: Object.fromEntries(responses),
  });
  // Hono's parameters are whole segments, so the extension is matched with them and cut off afterwards.
  const pattern = path.replace(
    PARAMETER,
    (_, name, extension) => `:${name}${extension ? `{[^/]+\\.${extension}}` : ""}`,
  );
  app.on(method, `/${pattern}`, (c) => {
    const given = found.map((
      [, name, extension],
    ) => [name, c.req.param(name)!.slice(0, extension ? -extension.length - 1 : undefined)]);
    return handle(c, validated(params, Object.fromEntries(given)));
  });
}
