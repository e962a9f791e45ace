/** Empties the spool into the server, one frame at a time, and reports the station's health on the way. */
import type { CaptureFields } from "../../functions/api/ingest.ts";
import { describeBytes } from "../../lib/text/bytes.ts";
import { backOffMs } from "../clock.ts";
import type { Context } from "../context.ts";
import { messageOf } from "../journal.ts";
import type { Entry, Label } from "../spool/entry.ts";
import { unlessMissing } from "../spool/files.ts";
import { healthOf } from "./health.ts";
import type { Failure, Server } from "./server.ts";

/** Hooks add frames from other processes, so the spool is polled. */
const IDLE_MS = 500;
const FIRST_RETRY_MS = 1000;
/** A retry begins with one small request, so it is cheap to notice soon that the link is back. */
const LONGEST_RETRY_MS = 120_000;
const HEALTH_EVERY_MS = 300_000;
/** News, such as a fault or a loss, is reported sooner, but no more often than this. */
const NEWS_EVERY_MS = 5000;
/** A frame that fails this often while the server answers otherwise makes way for the others. */
const STRIKES = 3;
/** `drain` has someone waiting for it. */
const DRAIN_ATTEMPTS = 3;
const DRAIN_PATIENCE_MS = 30_000;

export class Courier {
  /** Attempts that have failed in a row. */
  failures = 0;
  #maxFrameBytes = Infinity;
  #greetedMs = -Infinity;
  #reported = { steadyMs: -Infinity, news: "" };
  #newestSentMs = -Infinity;
  #wasEmpty = false;
  #suspect: Entry | null = null;
  readonly #strikes = new Map<string, number>();

  constructor(private readonly context: Context, private readonly server: Server, private readonly source: string) {}

  async run(): Promise<void> {
    const { clock, stop } = this.context;
    while (!stop.aborted) {
      const outcome = await this.#attempt();
      if (outcome !== "sent") await clock.sleep(outcome === "empty" ? IDLE_MS : this.#waitMs(outcome), stop);
    }
  }

  /** Sends until `filling` has settled and the spool is empty. False when the server cannot be brought to take it. */
  async drain(filling?: Promise<void>): Promise<boolean> {
    const { clock, stop } = this.context;
    let filled = !filling;
    filling?.then(() => filled = true);
    while (!stop.aborted) {
      const last = filled;
      const outcome = await this.#attempt();
      if (outcome === "sent") continue;
      if (outcome === "empty" && last) {
        await this.server.report(healthOf(this.context, this.source), stop);
        return true;
      }
      const waitMs = outcome === "empty" ? IDLE_MS : this.#waitMs(outcome);
      const hopeless = outcome !== "empty" && outcome.fault === "token";
      if (hopeless || this.failures >= DRAIN_ATTEMPTS || waitMs > DRAIN_PATIENCE_MS) break;
      await clock.sleep(waitMs, stop);
    }
    return false;
  }

  #waitMs({ retryAfterMs = 0 }: Failure): number {
    return retryAfterMs + backOffMs(retryAfterMs ? 1 : this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS);
  }

  async #attempt(): Promise<"sent" | "empty" | Failure> {
    const { journal, stop } = this.context;
    let outcome: "sent" | "empty" | Failure;
    try {
      outcome = await this.#greet() ?? await this.#reportHealth() ?? await this.#sendNext();
    } catch (error) {
      outcome = { fault: "strange", message: messageOf(error) };
    }
    if (typeof outcome === "string") {
      this.failures = 0;
      journal.mended("delivery");
    } else if (!stop.aborted) {
      this.failures++;
      this.#greetedMs = this.#newestSentMs = -Infinity;
      journal.fault("delivery", `${outcome.message}. All frames are kept, and it will try again`);
    }
    return outcome;
  }

  /** Tries the link and the token before megabytes are spent on them, and learns the server's time. */
  async #greet(): Promise<Failure | null> {
    const { clock, spool, timekeeper, stop } = this.context;
    const askedMs = clock.steadyMs();
    if (askedMs - this.#greetedMs < HEALTH_EVERY_MS) return null;
    const suspect = this.#suspect;
    this.#suspect = null;
    const reply = await this.server.greet(stop);
    if (reply.fault && reply.fault !== "strange" && reply.fault !== "frame") return reply;
    this.#greetedMs = askedMs;
    if (suspect) this.#strikes.set(suspect.file, (this.#strikes.get(suspect.file) ?? 0) + 1);
    // A proxy may pass nothing but frames, so an odd reply here does not hold them back.
    if (reply.fault) return null;
    const { time, timeZone, site: { latitudeDeg, longitudeDeg }, maxFrameBytes } = reply.value;
    timekeeper.compare(Date.parse(time), askedMs);
    this.#maxFrameBytes = maxFrameBytes;
    await spool.remember({ station: { timeZone, latitudeDeg, longitudeDeg } });
    return null;
  }

  /** A report that fails holds no frame back, unless the server asks for a pause. */
  async #reportHealth(): Promise<Failure | null> {
    const { clock, journal, stop } = this.context;
    const ageMs = clock.steadyMs() - this.#reported.steadyMs;
    const news = `${journal.lastCaptureMs} ${journal.lastError?.wallMs} ${this.#newestSentMs} ${this.#wasEmpty}`;
    if (ageMs < (news === this.#reported.news ? HEALTH_EVERY_MS : NEWS_EVERY_MS)) return null;
    this.#reported = { steadyMs: clock.steadyMs(), news };
    const reply = await this.server.report(healthOf(this.context, this.source), stop);
    return reply.fault && reply.retryAfterMs ? reply : null;
  }

  async #sendNext(): Promise<"sent" | "empty" | Failure> {
    const { journal, spool, stop } = this.context;
    const entry = this.#choose(spool.list());
    this.#wasEmpty = !entry;
    if (!entry) return "empty";
    if (entry.bytes > this.#maxFrameBytes) {
      await spool.setAside(entry, `it is larger than the server's limit of ${describeBytes(this.#maxFrameBytes)}`);
      return "sent";
    }
    const fields = this.#fieldsOf(spool.labelOf(entry));
    this.#suspect = entry;
    // The cap may have taken it since it was listed.
    using file = unlessMissing(() => Deno.openSync(spool.fileOf(entry)));
    const reply = file && await this.server.upload(file, fields, stop);
    if (reply?.fault === "link" || reply?.fault === "strange") return reply;
    this.#suspect = null;
    if (reply?.fault === "frame") await spool.setAside(entry, journal.clean(reply.message));
    else if (reply?.fault) return reply;
    else if (reply) {
      spool.discard(entry);
      journal.note(`sent ${fields.name}${fields.clock ? " (its time is doubtful)" : ""}`);
    }
    this.#newestSentMs = Math.max(this.#newestSentMs, entry.takenMs);
    return "sent";
  }

  /** The newest frame if the server has not had one as new, so that the page is current; else the oldest. */
  #choose(entries: Entry[]): Entry | undefined {
    if (!entries.length) this.#strikes.clear();
    const penalty = (entry: Entry): number => Math.floor((this.#strikes.get(entry.file) ?? 0) / STRIKES);
    const least = entries.reduce((lowest, entry) => Math.min(lowest, penalty(entry)), Infinity);
    const fit = entries.filter((entry) => penalty(entry) === least);
    const newestMs = fit.at(-1)?.takenMs ?? -Infinity;
    return newestMs >= this.#newestSentMs ? fit.find((entry) => entry.takenMs === newestMs) : fit[0];
  }

  #fieldsOf({ fields, ownTime, stamp }: Label): CaptureFields {
    const { timekeeper } = this.context;
    const { doubtful, correctedMs } = ownTime && stamp && fields.time
      ? timekeeper.judgeOwn(stamp, Date.parse(fields.time))
      : timekeeper.judgeForeign(stamp);
    const time = correctedMs === undefined ? fields.time : new Date(correctedMs).toISOString();
    return { ...fields, time, clock: doubtful ? "doubtful" : fields.clock };
  }
}
