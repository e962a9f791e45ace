/** One try to deliver a message. Its outcome is in our own words, since those of others may quote the address. */
import { z } from "zod";
import type { AlertMessage } from "../api/alerts.ts";
import { readBody } from "../http/read-body.ts";
import type { AlertRow } from "../store/alert-tables.ts";
import { requestFor } from "./messengers.ts";

/** The shortest wait that Standard Webhooks recommends. */
const TIMEOUT_MS = 15_000;
const MOST_REPLY_BYTES = 16_000;

export interface Failure {
  reason: string;
  /** The wait that the destination asked for. */
  retryAfterS?: number;
  /** It wants no more messages, ever. */
  gone?: boolean;
}

const MEANINGS: Record<number, string> = {
  400: "it does not take this message; check the kind, and Telegram's chat",
  401: "the token or password is wrong",
  403: "the sender may not post there",
  404: "there is no such address",
  410: "the address is gone for good",
  429: "too many messages",
};

const NETWORK_CAUSES: [RegExp, string][] = [
  [/timeout|timed out/i, `it did not answer in ${TIMEOUT_MS / 1000} s`],
  [/dns error|ENOTFOUND/i, "its host was not found"],
  [/refused/i, "it refused the connection"],
  [/certificate/i, "its certificate is not valid"],
];

/** Discord's and Telegram's. */
const waitSchema = z.union([
  z.object({ retry_after: z.number() }).transform(({ retry_after }) => retry_after),
  z.object({ parameters: z.object({ retry_after: z.number() }) }).transform(({ parameters }) => parameters.retry_after),
]);

async function waitAskedS(response: Response): Promise<number | undefined> {
  const inBody = await readBody(response, MOST_REPLY_BYTES)
    .then((bytes) => waitSchema.parse(JSON.parse(new TextDecoder().decode(bytes)))).catch(() => undefined);
  const header = response.headers.get("Retry-After") ?? "";
  return inBody ?? (Number(header) || (Date.parse(header) - Date.now()) / 1000 || undefined);
}

/** Null once the destination has taken it. Rejects only when `signal` stops it. */
export async function send(
  destination: AlertRow,
  message: AlertMessage,
  signal?: AbortSignal,
): Promise<Failure | null> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(new Error("timeout")), TIMEOUT_MS);
  try {
    const signals = AbortSignal.any(signal ? [signal, timeout.signal] : [timeout.signal]);
    const response = await fetch(requestFor(destination, message), { signal: signals });
    const { status } = response;
    if (response.ok) {
      await response.body?.cancel();
      return null;
    }
    const meaning = status < 400 ? "a redirect, which is not followed" : MEANINGS[status];
    const reason = `it answered ${status}${meaning ? `: ${meaning}` : ""}`;
    return { reason, retryAfterS: await waitAskedS(response), gone: status === 410 };
  } catch (error) {
    signal?.throwIfAborted();
    const words = `${error} ${error instanceof Error ? error.cause : ""}`;
    return { reason: NETWORK_CAUSES.find(([cause]) => cause.test(words))?.[1] ?? "it could not be reached" };
  } finally {
    clearTimeout(timer);
  }
}
