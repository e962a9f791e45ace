/** Blobs as the objects of an S3 bucket. */
import { checkKey } from "./blob-keys.ts";
import { childrenOf, errorCodeOf, refusal, type S3Client, s3Client, type S3Reply, textOf, xmlOf } from "./s3-client.ts";
import type { Bucket } from "./shared-options.ts";
import type { Blobs } from "./store.ts";

export interface S3Blobs extends Blobs {
  /** The ETag is the MD5 of the bytes, unless the server encrypts them with a key of the user's. */
  describe(key: string): Promise<{ bytes: number; etag: string } | null>;
}

/** 304 is what MinIO answered until 2024. */
const TAKEN_STATUSES = [412, 304];
const NOT_IMPLEMENTED = 501;

function accepted(reply: S3Reply): S3Reply {
  if (reply.status < 200 || reply.status > 299) throw refusal(reply);
  return reply;
}

/** A missing bucket or a proxy's page is also a 404, and must not pass for a missing blob. */
const isAbsent = (reply: S3Reply): boolean => reply.status === 404 && errorCodeOf(reply) === "NoSuchKey";

interface Split {
  bucketUrl: string;
  keyPrefix: string;
}

/**
 * Every way to read an address as a bucket and a prefix, likeliest first. The bucket is the path's first part, unless
 * the host's name has it, as in BUCKET.s3.REGION.amazonaws.com, or the endpoint has a path, as Supabase's does.
 */
function splitsOf(address: string): Split[] {
  const { origin, hostname, pathname } = new URL(address);
  const parts = pathname.split("/").slice(1);
  const splits = parts.map((_, depth) => ({
    bucketUrl: `${origin}/${parts.slice(0, depth).join("/")}`,
    keyPrefix: decodeURIComponent(parts.slice(depth).join("/")),
  }));
  return /.\.s3[.-]/.test(hostname) ? splits : [...splits.slice(1), splits[0]];
}

const listingUrl = ({ bucketUrl, keyPrefix }: Split, prefix: string): string =>
  `${bucketUrl}?list-type=2&prefix=${encodeURIComponent(keyPrefix + prefix)}`;

function isListing(reply: S3Reply): boolean {
  try {
    return reply.status === 200 && xmlOf(reply).name === "ListBucketResult";
  } catch {
    return false;
  }
}

/** Asks the server which part of the address is the bucket. Null if it lists none. */
async function findSplit(send: S3Client, splits: Split[], prefix: string): Promise<Split | null> {
  for (const split of splits) {
    const request = { method: "GET", url: `${listingUrl(split, prefix)}&max-keys=1` } as const;
    if (await send(request, isListing)) return split;
  }
  return null;
}

function readListing(reply: S3Reply): { blobs: { key: string; bytes: number }[]; next?: string } {
  const listing = xmlOf(accepted(reply)), next = textOf(listing, "NextContinuationToken");
  const truncated = textOf(listing, "IsTruncated") === "true";
  if (listing.name !== "ListBucketResult" || (truncated && !next)) {
    throw new Error("the S3 server's answer is no ListObjectsV2 listing");
  }
  const blobs = childrenOf(listing, "Contents")
    .map((entry) => ({ key: textOf(entry, "Key")!, bytes: Number(textOf(entry, "Size")) }));
  return { blobs, next: truncated ? next : undefined };
}

export function s3Blobs(bucket: Bucket): S3Blobs {
  const send = s3Client(bucket);
  const splits = splitsOf(bucket.url);
  let found: Split | undefined;
  const urlOf = (key: string) => bucket.url + checkKey(key).replaceAll("+", "%2B");

  const describe: S3Blobs["describe"] = async (key) =>
    await send({ method: "HEAD", url: urlOf(key) }, (reply) => {
      if (reply.status === 404) return null;
      const { headers } = accepted(reply);
      return { bytes: Number(headers.get("Content-Length")), etag: headers.get("ETag")?.replaceAll('"', "") ?? "" };
    });

  const put: Blobs["put"] = async (key, body) => {
    await send({ method: "PUT", url: urlOf(key), body }, accepted);
  };

  return {
    describe,
    put,
    has: async (key) => await describe(key) !== null,

    async create(key, body) {
      // Some servers ignore the condition, and some refuse it. There, only writers in the same instant both succeed.
      if (await describe(key)) return false;
      const status = await send(
        { method: "PUT", url: urlOf(key), body, headers: { "If-None-Match": "*" } },
        (reply) => ([...TAKEN_STATUSES, NOT_IMPLEMENTED].includes(reply.status) ? reply : accepted(reply)).status,
      );
      if (status === NOT_IMPLEMENTED) await put(key, body);
      return !TAKEN_STATUSES.includes(status);
    },

    async get(key, range) {
      const headers = range && { Range: `bytes=${range.start}-${range.end - 1}` };
      return await send({ method: "GET", url: urlOf(key), headers }, (reply) => {
        if (isAbsent(reply)) return null;
        // A server may ignore the range.
        return range && reply.status === 200 ? reply.body.subarray(range.start, range.end) : accepted(reply).body;
      });
    },

    async delete(key) {
      await send({ method: "DELETE", url: urlOf(key) }, (reply) => isAbsent(reply) || accepted(reply));
    },

    async *list(prefix) {
      const pageAt = (split: Split, token?: string) => {
        const url = listingUrl(split, checkKey(prefix)) +
          (token ? `&continuation-token=${encodeURIComponent(token)}` : "");
        return send({ method: "GET", url }, readListing);
      };
      let page = await pageAt(found ?? splits[0]).catch(async (error) => {
        const other = !found && await findSplit(send, splits.slice(1), prefix);
        return other ? pageAt(found = other) : Promise.reject(error);
      });
      const split = found ??= splits[0];
      while (true) {
        // A key with a final slash is a "folder" that someone made in a console.
        yield* page.blobs.filter(({ key }) => !key.endsWith("/"))
          .map(({ key, bytes }) => ({ key: key.slice(split.keyPrefix.length), bytes }));
        if (!page.next) return;
        page = await pageAt(split, page.next);
      }
    },
  };
}
