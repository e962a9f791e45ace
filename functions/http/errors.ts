/** The failures that a reply tells apart. */
import type { ContentfulStatusCode } from "hono/utils/http-status";

export class HttpError extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    readonly code: string,
    message: string,
    readonly retryAfterS?: number,
  ) {
    super(message);
  }
}

/** Whether a write failed for want of space: in a folder, in SQLite or in PostgreSQL. */
export function isDiskFull(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code } = error as { code?: string };
  return ["ENOSPC", "EDQUOT", "53100"].includes(code ?? "") || /disk is full|no space left/i.test(error.message);
}
