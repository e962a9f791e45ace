/** Where the shared store is, from the environment. No message here repeats a value: it may hold a password. */
import { type Environment, type S3Credentials, s3CredentialsFrom } from "../api/settings.ts";

export interface Bucket extends S3Credentials {
  /** Endpoint, bucket and perhaps a prefix, with a final slash. */
  url: string;
}

export interface SharedStoreOptions {
  databaseUrl: string;
  /** PGSSLMODE and PGSSLROOTCERT, which hold where the URL is silent. */
  sslMode?: string;
  sslRootCert?: string;
  /** The most that one process opens. */
  connections: number;
  bucket: Bucket;
}

const USUAL_CONNECTIONS = 10;

/** `docker --env-file` keeps the quotes that a shell would take off, and Windows editors leave a carriage return. */
const unquoted = (value = ""): string => value.trim().replace(/^(["'])(.*)\1$/, "$2");

function bucketFrom(env: Environment): Bucket {
  const example = "such as https://s3.example.org/BUCKET";
  if (!env.SKYGAUGE_S3_URL) throw new Error(`DATABASE_URL needs SKYGAUGE_S3_URL for the frames, ${example}`);
  const url = URL.parse(env.SKYGAUGE_S3_URL);
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || url.username || url.password) {
    throw new Error(`SKYGAUGE_S3_URL must be the bucket's web address, without keys or a query, ${example}`);
  }
  const credentials = s3CredentialsFrom(env, "SKYGAUGE_S3_");
  if (!credentials) {
    throw new Error("SKYGAUGE_S3_URL needs SKYGAUGE_S3_ACCESS_KEY_ID and SKYGAUGE_S3_SECRET_ACCESS_KEY");
  }
  return { ...credentials, url: url.href.replace(/\/*$/, "/") };
}

/** Null without DATABASE_URL. */
export function sharedOptionsFrom(environment: Environment): SharedStoreOptions | null {
  const env = Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, unquoted(value)]));
  if (!env.DATABASE_URL) return null;
  if (!/^postgres(ql)?:\/\//.test(env.DATABASE_URL)) {
    throw new Error("DATABASE_URL must have the form postgres://USER:PASSWORD@HOST:PORT/DATABASE");
  }
  const connections = Number(env.SKYGAUGE_DATABASE_CONNECTIONS || USUAL_CONNECTIONS);
  if (!Number.isInteger(connections) || connections < 2) {
    throw new Error("SKYGAUGE_DATABASE_CONNECTIONS must be a whole number, at least 2");
  }
  const tls = { sslMode: env.PGSSLMODE || undefined, sslRootCert: env.PGSSLROOTCERT || undefined };
  return { databaseUrl: env.DATABASE_URL, ...tls, connections, bucket: bucketFrom(env) };
}
