/** The requests that the agent makes, with every reply sorted into what to do next. */
import type { CaptureFields, HealthReport, TokenCheck, TriedFrame } from "../../functions/api/ingest.ts";
import { ingestPaths } from "../../functions/api/paths.ts";
import { messageOf } from "../journal.ts";

/** A link that has moved nothing for this long is dead. It doubles after each time-out, for links that are just slow. */
const STALL_MS = 60_000;
const LONGEST_STALL_MS = 16 * STALL_MS;
/** A mistaken Retry-After must not silence a station for longer than this. */
const LONGEST_RETRY_AFTER_MS = 6 * 3_600_000;
/** Replies are a line of JSON; a captive portal's page is not read to its end. */
const LONGEST_REPLY_BYTES = 16_384;
const CHUNK_BYTES = 65_536;
const REFUSED_FOR_GOOD = [400, 413, 415, 422];
const BUSY = [408, 429, 502, 503, 504, 507];

export interface Failure {
  /**
   * `frame`: this frame will never be taken. `token`: no frame will, until someone mends the token or the station ID.
   * `link`: no reply came. `busy`: the server asks for patience. `strange`: any other reply.
   */
  fault: "frame" | "token" | "link" | "busy" | "strange";
  message: string;
  retryAfterMs?: number;
}
export type Outcome<T> = { fault: null; value: T } | Failure;

export interface ServerOptions {
  url: URL;
  station: string;
  /** Asked for each request, so that a mended token file needs no restart. */
  token: () => string;
  /** Awaited before each upload. */
  pace?: (bytes: number) => Promise<void>;
  stallMs?: number;
}

type Reply = Record<string, unknown>;

export class Server {
  #stallMs: number;

  constructor(private readonly options: ServerOptions) {
    this.#stallMs = options.stallMs ?? STALL_MS;
  }

  greet(stop: AbortSignal): Promise<Outcome<TokenCheck>> {
    const isGreeting = (reply: Reply): boolean => Number.isFinite(Date.parse(`${reply.time}`)) && "site" in reply;
    return this.#request(ingestPaths.token(this.options.station), stop, isGreeting);
  }

  report(health: HealthReport, stop: AbortSignal): Promise<Outcome<unknown>> {
    return this.#request(ingestPaths.health(this.options.station), stop, () => true, JSON.stringify(health));
  }

  /** Only a reply that names the frame counts: a captive portal answers 200 to anything. */
  async upload(file: Deno.FsFile, fields: CaptureFields, stop: AbortSignal): Promise<Outcome<{ id: string }>> {
    await this.options.pace?.(file.statSync().size);
    const query = Object.entries(fields).flatMap(([key, value]) => value === undefined ? [] : [[key, `${value}`]]);
    const path = `${ingestPaths.frames(this.options.station)}?${new URLSearchParams(query)}`;
    return this.#request(path, stop, (reply) => typeof reply.id === "string", file);
  }

  /** Has the service decode a file, and keep nothing. */
  tryFrame(file: Deno.FsFile, stop: AbortSignal): Promise<Outcome<TriedFrame>> {
    return this.#request(ingestPaths.trial(this.options.station), stop, (reply) => "sensor" in reply, file);
  }

  async #request<T>(
    path: string,
    stop: AbortSignal,
    isExpected: (reply: Reply) => boolean,
    content?: string | Deno.FsFile,
  ): Promise<Outcome<T>> {
    const headers = {
      authorization: `Bearer ${this.options.token()}`,
      ...content && { "content-type": typeof content === "string" ? "application/json" : "application/octet-stream" },
    };
    const abort = new AbortController();
    let progressMs = performance.now();
    const cancel = (): void => abort.abort(new Error("the agent is stopping"));
    const watchdog = setInterval(() => {
      if (performance.now() - progressMs < this.#stallMs) return;
      abort.abort(new Error(`nothing moved for ${this.#stallMs / 1000} s`));
      if (typeof content === "object") this.#stallMs = Math.min(LONGEST_STALL_MS, 2 * this.#stallMs);
    }, this.#stallMs / 4);
    stop.addEventListener("abort", cancel);
    try {
      const response = await fetch(new URL(path, this.options.url), {
        method: content ? "POST" : "GET",
        headers,
        body: typeof content === "object" ? chunksOf(content, () => progressMs = performance.now()) : content,
        // Following a redirect would hand the token to whoever answers there.
        redirect: "manual",
        signal: abort.signal,
      });
      const reply = await readReply(response);
      return response.ok && isExpected(reply) ? { fault: null, value: reply as T } : this.#explain(response, reply);
    } catch (error) {
      const cause = messageOf(error).replace(/^.*(for url \(.*?\)|for https?:\S+( \(.*?\))?): /, "");
      return { fault: "link", message: `no reply from ${this.options.url.origin} (${cause})` };
    } finally {
      clearInterval(watchdog);
      stop.removeEventListener("abort", cancel);
    }
  }

  #explain({ status, headers }: Response, reply: Reply): Failure {
    const { url, station } = this.options;
    const said = typeof reply.error === "string" ? `HTTP ${status}: ${reply.error}` : `HTTP ${status}`;
    const failure = (fault: Failure["fault"], message: string): Failure => {
      return { fault, message, retryAfterMs: retryAfterMs(headers) };
    };
    if (status === 401 || status === 403) {
      return failure(
        "token",
        `the token was refused (${said}). Put the token of station ${station} in the token file, or in ` +
          `SKYGAUGE_TOKEN and restart; on the server, "skygauge station rotate-token ${station}" issues a new one`,
      );
    }
    if (reply.code === "unknownStation") {
      return failure("token", `the server has no station ${station}. Mend --station, or run "skygauge station add"`);
    }
    // A proxy answers 400 to a body that the link cut short, so only the service's own word condemns a frame.
    const isOurs = typeof reply.error === "string" && typeof reply.code === "string";
    if (REFUSED_FOR_GOOD.includes(status) && isOurs) return failure("frame", said);
    if (status === 413) {
      const proxy = headers.get("server") ?? headers.get("via");
      return failure(
        "strange",
        `a proxy in front of the server${
          proxy ? ` (${proxy.slice(0, 60)})` : ""
        } refuses frames as too large (HTTP 413). ` +
          "Raise its limit on a request's body: client_max_body_size in nginx",
      );
    }
    if (BUSY.includes(status)) return failure("busy", `the server cannot take frames now (${said})`);
    if (status >= 500) return failure("strange", `the server failed (${said})`);
    const moved = headers.has("location") ? `; it points to ${headers.get("location")?.split("?")[0]}` : "";
    return failure("strange", `${url} does not answer like a Skygauge server (${said}${moved}). Check --server`);
  }
}

function chunksOf(file: Deno.FsFile, onProgress: () => void): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      onProgress();
      const chunk = new Uint8Array(CHUNK_BYTES);
      const length = await file.read(chunk);
      if (length === null) controller.close();
      else controller.enqueue(chunk.subarray(0, length));
    },
  });
}

async function readReply(response: Response): Promise<Reply> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of response.body ?? []) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > LONGEST_REPLY_BYTES) break;
  }
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

/** A date is taken against the reply's own, since this machine's clock may be wrong. */
function retryAfterMs(headers: Headers): number | undefined {
  const text = headers.get("retry-after")?.trim() ?? "";
  const nowMs = Date.parse(headers.get("date") ?? "") || Date.now();
  const waitMs = /^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - nowMs;
  return waitMs > 0 ? Math.min(waitMs, LONGEST_RETRY_AFTER_MS) : undefined;
}

export function plainHttpWarning({ protocol, hostname }: URL): string | null {
  if (protocol === "https:" || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname)) return null;
  return `plain HTTP to ${hostname} lets anyone on the way read the token. Use an https:// address if you can`;
}
