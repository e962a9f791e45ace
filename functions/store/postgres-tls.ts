/** Gives `sslmode` and `sslrootcert` the meaning that they have in libpq, which is what hosts' instructions assume. */
import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import { messageOf } from "../http/log.ts";
import type { SharedStoreOptions } from "./shared-options.ts";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
/** pg's own ways of asking for TLS. */
const PG_MODES: Record<string, string> = {
  "true": "verify-full",
  "1": "verify-full",
  "0": "disable",
  "no-verify": "require",
};
const PARAMETERS = ["ssl", "sslmode", "sslrootcert", "sslcert", "sslkey", "uselibpqcompat"];

export interface Connection {
  connectionString: string;
  ssl: ConnectionOptions | false;
}

/** A certificate or a key, given as a file's name or as PEM text. */
function pem(name: string, value: string | null | undefined): string | undefined {
  if (!value) return undefined;
  if (value.includes("-----BEGIN")) return value.replaceAll("\\n", "\n");
  try {
    return readFileSync(value, "utf8");
  } catch (error) {
    throw new Error(`the database's ${name} cannot be read: ${messageOf(error)}`);
  }
}

/** The ways to connect that the mode allows, in the order in which they are to be tried. */
export function connectionsFor({ databaseUrl, sslMode, sslRootCert }: SharedStoreOptions): Connection[] {
  const [, address, search] = /^([^?]*)\??(.*)$/s.exec(databaseUrl)!;
  const query = new URLSearchParams(search);
  const rootCert = query.get("sslrootcert") ?? sslRootCert;
  const named = query.get("sslmode") ?? query.get("ssl") ?? sslMode ??
    (rootCert === "system" ? "verify-full" : "prefer");
  const mode = MODES.includes(named) ? named : PG_MODES[named];
  if (!MODES.includes(mode)) throw new Error(`the database's sslmode must be one of ${MODES.join(", ")}`);
  if (rootCert === "system" && mode !== "verify-full") throw new Error("sslrootcert=system needs sslmode=verify-full");

  const ca = rootCert === "system" || mode === "disable" ? undefined : pem("root certificate", rootCert);
  // Anybody can get a certificate from a public authority, so without a private one the name is always checked.
  const checksName = mode === "verify-full" || (mode === "verify-ca" && !ca);
  const tls: ConnectionOptions = {
    ca,
    cert: pem("client certificate", query.get("sslcert")),
    key: pem("client key", query.get("sslkey")),
    rejectUnauthorized: checksName || ca !== undefined,
    ...!checksName && { checkServerIdentity: () => undefined },
  };
  for (const name of PARAMETERS) query.delete(name);
  const connectionString = query.size > 0 ? `${address}?${query}` : address;
  const overSocket = /^[^/]*\/\/([^/]*@)?(%2f|\/)/i.test(address) && (query.get("host") ?? "/").startsWith("/");
  const ways: Record<string, Connection["ssl"][]> = { disable: [false], allow: [false, tls], prefer: [tls, false] };
  return (overSocket ? ways.disable : ways[mode] ?? [tls]).map((ssl) => ({ connectionString, ssl }));
}

/** Null unless this connection leaves the machine without encryption. */
export function plainTextWarning({ connectionString, ssl }: Connection): string | null {
  const url = URL.parse(connectionString);
  const host = url?.searchParams.get("host") ?? url?.hostname;
  if (ssl || !host || /^(localhost$|127(\.\d+){3}$|\[?::1\]?$|\/|%2f)/i.test(host)) return null;
  return `warning: the connection to the database at ${host} is not encrypted. ` +
    "Turn on TLS there, and add sslmode=require to DATABASE_URL";
}
