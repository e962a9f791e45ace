/** What an operator can set for the whole service. */
import { z } from "zod";
import { parseBytes } from "../../lib/text/bytes.ts";
import { parseDecimal } from "../../lib/text/number.ts";

export type Environment = Record<string, string | undefined>;

export const webUrl = z.url({ protocol: /^https?$/ });

/** A name or password before the host would disguise where a link leads. */
export const ownerLink = webUrl.max(500).regex(
  /^https?:\/\/[^/?#@\\]+([/?#]|$)/,
  "it must not hold a name or password",
);

export const solverSchema = z.object({
  /** An astrometry.net endpoint; null for the embedded solver. */
  solverUrl: webUrl.nullable(),
  solverEveryFrame: z.boolean(),
  solverWhenDown: z.enum(["wait", "embedded"]),
});
export type SolverSettings = z.infer<typeof solverSchema>;

export interface S3Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  region: string;
}

/** An amount, or a share of the room that there is: what the store takes now and what is free beside it. */
export type DiskBudget = { bytes: number } | { share: number };

export interface Settings extends SolverSettings {
  maxFrameBytes: number;
  /** For each station; it may use a minute's worth at once. */
  requestsPerMinute: number;
  fetchTimeoutS: number;
  measureTimeoutS: number;
  /** How long original frames are kept; null for ever. */
  keepDays: number | null;
  /** Beyond it, originals and then previews are thinned out; null for no limit. */
  diskBudget: DiskBudget | null;
  /** A file or an address of orbits in OMM JSON; null to name no satellites. */
  orbits: string | null;
  solverKey: string | null;
  /** Lets a caller drain the queue. Without one, nobody may. */
  processToken: string | null;
  /** The hash of a token that is good for every station, held by an agent in the same process. */
  ownTokenHash: string | null;
  /** For reading the buckets whose events announce frames. Without them, the buckets must be public. */
  bucketCredentials: S3Credentials | null;
}

export const DEFAULT_SETTINGS: Settings = {
  // A 100-megapixel frame of 16 bits.
  maxFrameBytes: 210e6,
  requestsPerMinute: 600,
  fetchTimeoutS: 120,
  // Several times what a Raspberry Pi needs for a large frame, blind.
  measureTimeoutS: 300,
  keepDays: null,
  diskBudget: null,
  solverUrl: null,
  solverEveryFrame: false,
  solverWhenDown: "wait",
  orbits: null,
  solverKey: null,
  processToken: null,
  ownTokenHash: null,
  bucketCredentials: null,
};

export function s3CredentialsFrom(env: Environment, prefix: string): S3Credentials | null {
  const accessKeyId = env[`${prefix}ACCESS_KEY_ID`], secretAccessKey = env[`${prefix}SECRET_ACCESS_KEY`];
  if (!accessKeyId && !secretAccessKey) return null;
  if (!accessKeyId || !secretAccessKey) {
    throw new Error(`${prefix}ACCESS_KEY_ID and ${prefix}SECRET_ACCESS_KEY go together`);
  }
  return { accessKeyId, secretAccessKey, region: env[`${prefix}REGION`] || "us-east-1" };
}

const positive = z.string().transform(parseDecimal).pipe(z.number("not a number").positive());

const diskBudget = z.string().transform((text): DiskBudget | null | undefined => {
  if (text === "none") return null;
  const percent = text.endsWith("%") && parseDecimal(text.slice(0, -1));
  if (percent) return percent > 0 && percent < 100 ? { share: percent / 100 } : undefined;
  const bytes = parseBytes(text);
  return bytes ? { bytes } : undefined;
}).pipe(z.custom<DiskBudget | null>((budget) => budget !== undefined, "give an amount such as 20GB or 50%, or none"));

export function settingsFrom(env: Environment): Settings {
  function read<T>(name: string, schema: z.ZodType<T>, fallback: T): T {
    if (!env[name]) return fallback;
    const { data, error } = schema.safeParse(env[name]);
    if (error) throw new Error(`${name}: ${error.issues[0].message}`);
    return data;
  }
  const usual = DEFAULT_SETTINGS;
  return {
    maxFrameBytes: Math.round(1e6 * read("SKYGAUGE_MAX_FRAME_MB", positive, usual.maxFrameBytes / 1e6)),
    requestsPerMinute: read("SKYGAUGE_RATE_LIMIT", positive, usual.requestsPerMinute),
    fetchTimeoutS: read("SKYGAUGE_FETCH_TIMEOUT", positive, usual.fetchTimeoutS),
    measureTimeoutS: read("SKYGAUGE_MEASURE_TIMEOUT", positive, usual.measureTimeoutS),
    keepDays: read("SKYGAUGE_KEEP_DAYS", positive, usual.keepDays),
    diskBudget: read("SKYGAUGE_DISK_BUDGET", diskBudget, usual.diskBudget),
    solverUrl: read("SKYGAUGE_SOLVER", webUrl, usual.solverUrl),
    solverEveryFrame: read("SKYGAUGE_SOLVER_EVERY_FRAME", z.stringbool(), usual.solverEveryFrame),
    solverWhenDown: read("SKYGAUGE_SOLVER_WHEN_DOWN", z.enum(["wait", "embedded"]), usual.solverWhenDown),
    orbits: env.SKYGAUGE_ORBITS || null,
    solverKey: env.ASTROMETRY_API_KEY || null,
    processToken: env.SKYGAUGE_PROCESS_TOKEN || null,
    ownTokenHash: null,
    bucketCredentials: s3CredentialsFrom(env, "SKYGAUGE_BUCKET_"),
  };
}
