/** Answers requests for the page's own files. Web APIs only, so that it runs in an edge function too. */
import { fromBase64 } from "../lib/wasm/base64.ts";
import { CONTENT_SECURITY_POLICY } from "./document.ts";

export interface PageFile {
  contentType: string;
  base64: string;
}

/** By path from the site's root: `index.html`, and `assets/…` with a hash of the contents in each name. */
export type PageFiles = Record<string, PageFile>;

export function pageFileBytes(file: PageFile): Uint8Array<ArrayBuffer> {
  return fromBase64(file.base64);
}

/** Null when the request is not for one of the page's files. */
export function pageResponse(files: PageFiles, request: Request): Response | null {
  const path = new URL(request.url).pathname.slice(1) || "index.html";
  if (!["GET", "HEAD"].includes(request.method) || !Object.hasOwn(files, path)) return null;
  const file = files[path];
  const headers = new Headers({
    "Content-Type": file.contentType,
    "Cache-Control": path === "index.html" ? "no-cache" : "public, max-age=31536000, immutable",
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Vary": "Accept-Encoding",
  });
  if (request.method === "HEAD") return new Response(null, { headers });
  const body = new Blob([pageFileBytes(file)]);
  const gzip = file.contentType.startsWith("text/") && /\bgzip\b/.test(request.headers.get("Accept-Encoding") ?? "");
  if (!gzip) return new Response(body, { headers });
  headers.set("Content-Encoding", "gzip");
  return new Response(body.stream().pipeThrough(new CompressionStream("gzip")), { headers });
}
