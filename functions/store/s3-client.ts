/** Signed requests to one bucket, with time limits and retries. */
import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { AwsClient } from "aws4fetch";
import { messageOf } from "../http/log.ts";
import { sha256 } from "../http/secrets.ts";
import type { Bucket } from "./shared-options.ts";
import type { Bytes } from "./store.ts";

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 200;
const ANSWER_WAIT_MS = 20_000;
/** A transfer slower than 0.25 MB/s has stalled. */
const SLOWEST_BYTES_PER_MS = 250;
/** 409 is a race between two conditional writes. */
const PASSING_STATUSES = [408, 409, 429, 500, 502, 503, 504];

export interface S3Request {
  method: "GET" | "HEAD" | "PUT" | "DELETE";
  url: string;
  headers?: Record<string, string>;
  body?: Uint8Array;
}

export interface S3Reply {
  status: number;
  headers: Headers;
  body: Bytes;
}

/** `read` makes the outcome of a reply. If it throws on a 200, the body was damaged, and the request is made again. */
export type S3Client = <T>(request: S3Request, read: (reply: S3Reply) => T) => Promise<T>;

export const xmlOf = ({ body }: S3Reply): XmlElement => parseXml(new TextDecoder().decode(body)).root!;

export function childrenOf(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child) => child instanceof XmlElement).filter((child) => child.name === name);
}

export const textOf = (parent: XmlElement, name: string): string | undefined => childrenOf(parent, name)[0]?.text;

/** Such as "NoSuchKey". A proxy's page or an answer to HEAD has none. */
export function errorCodeOf(reply: S3Reply): string | undefined {
  try {
    return textOf(xmlOf(reply), "Code");
  } catch {
    return undefined;
  }
}

const ADVICE: Record<string, string> = {
  NoSuchBucket: "create the bucket, or correct SKYGAUGE_S3_URL",
  InvalidAccessKeyId: "check SKYGAUGE_S3_ACCESS_KEY_ID",
  SignatureDoesNotMatch: "check SKYGAUGE_S3_SECRET_ACCESS_KEY",
  AuthorizationHeaderMalformed: "check SKYGAUGE_S3_REGION",
  PermanentRedirect: "SKYGAUGE_S3_URL must name the endpoint of the bucket's region",
  RequestTimeTooSkewed: "set this machine's clock",
  AccessDenied: "the key must be allowed to list the bucket, and to get, put and delete its objects",
};
const FULL_CODES = ["QuotaExceeded", "XMinioStorageFull", "InsufficientCapacity"];

export function refusal(reply: S3Reply): Error {
  const code = errorCodeOf(reply) ?? "", advice = Object.hasOwn(ADVICE, code) ? `; ${ADVICE[code]}` : "";
  const error = new Error(`the S3 server answered ${`${reply.status} ${code}`.trim()}${advice}`);
  return reply.status === 507 || FULL_CODES.includes(code) ? Object.assign(error, { code: "ENOSPC" }) : error;
}

export function s3Client({ accessKeyId, secretAccessKey, region }: Bucket): S3Client {
  const signer = new AwsClient({ accessKeyId, secretAccessKey, region, service: "s3" });

  async function exchange({ method, url, headers, body }: S3Request): Promise<S3Reply> {
    const stalled = new AbortController();
    const allow = (bytes: number) =>
      setTimeout(() => stalled.abort(new Error("it took too long")), ANSWER_WAIT_MS + bytes / SLOWEST_BYTES_PER_MS);
    let timer = allow(body?.length ?? 0);
    try {
      const signed = await signer.sign(url, { method, headers });
      const init = { method, headers: signed.headers, body: body as Bytes | undefined, signal: stalled.signal };
      const response = await fetch(url, { ...init, redirect: "manual" });
      clearTimeout(timer);
      timer = allow(Number(response.headers.get("Content-Length")) || 0);
      return { status: response.status, headers: response.headers, body: new Uint8Array(await response.arrayBuffer()) };
    } catch (error) {
      const cause = error instanceof Error && error.cause || error;
      throw new Error(`the S3 server at ${new URL(url).host} could not be reached: ${messageOf(cause)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  return async (request, read) => {
    // With the hash signed, the server refuses a body that was damaged on the way.
    const headers = { ...request.headers, "X-Amz-Content-Sha256": await sha256(request.body ?? "") };
    for (let attempt = 1;; attempt++) {
      let status: number | undefined;
      try {
        const reply = await exchange({ ...request, headers });
        status = reply.status;
        return read(reply);
      } catch (error) {
        const passing = status === undefined || status === 200 || PASSING_STATUSES.includes(status);
        if (!passing || attempt === ATTEMPTS) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, FIRST_PAUSE_MS * 2 ** attempt * Math.random()));
    }
  };
}
