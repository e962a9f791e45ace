/** Reads a request's or a reply's body, and stops at a limit. */
import { concatenate } from "../../lib/image/bytes.ts";
import { decodeText } from "../../lib/text/decode.ts";
import { HttpError } from "./errors.ts";

/** A link that sends nothing for this long is dead, and must not hold memory. */
const STALL_MS = 60_000;

function tooLarge(maxBytes: number): HttpError {
  return new HttpError(413, "tooLarge", `the body is too large: the limit is ${maxBytes / 1e6} MB`);
}

/** `onChunk` may throw, to refuse the rest. */
export async function readBody(
  message: Request | Response,
  maxBytes: number,
  onChunk: (byteCount: number) => void = () => {},
): Promise<Uint8Array<ArrayBuffer>> {
  if (Number(message.headers.get("Content-Length")) > maxBytes) throw tooLarge(maxBytes);
  if (!message.body) return new Uint8Array();
  const reader = message.body.getReader(), chunks: Uint8Array[] = [];
  let byteCount = 0, lastChunkMs = performance.now(), stalled = false;
  const watch = setInterval(() => {
    stalled = performance.now() - lastChunkMs > STALL_MS;
    if (stalled) reader.cancel().catch(() => {});
  }, STALL_MS / 4);
  try {
    while (true) {
      const chunk = await reader.read().catch(() => null);
      if (!chunk || stalled) throw new HttpError(408, "interrupted", "the body broke off before its end", 1);
      if (chunk.done) return concatenate(chunks);
      lastChunkMs = performance.now();
      byteCount += chunk.value.length;
      if (byteCount > maxBytes) throw tooLarge(maxBytes);
      onChunk(chunk.value.length);
      chunks.push(chunk.value);
    }
  } finally {
    clearInterval(watch);
    reader.releaseLock();
  }
}

export function parseJson(body: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(body));
  } catch {
    throw new HttpError(
      400,
      "invalid",
      body.length > 0 ? "the body is not JSON" : "the body is empty; it should be JSON",
    );
  }
}
