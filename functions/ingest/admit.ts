/** Who may send, and how often. */
import type { Context } from "hono";
import { sql } from "kysely";
import { HttpError } from "../http/errors.ts";
import { carriesToken } from "../http/secrets.ts";
import { notingTrouble } from "../records/intake/readiness.ts";
import { requireStation, type Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";

const MINUTE_MS = 60_000;

/** `ownTokenHash` is that of a token which is good for every station. */
export async function authenticate(
  c: Context,
  store: Store,
  id: string,
  ownTokenHash: string | null = null,
): Promise<Station> {
  const station = await requireStation(store, id), authorization = c.req.header("Authorization");
  if (await carriesToken(authorization, station.row.token_hash)) return station;
  if (ownTokenHash && await carriesToken(authorization, ownTokenHash)) return station;
  const cause = authorization ? `the token is not that of station "${id}"` : "the request has no bearer token";
  throw new HttpError(401, "badToken", cause);
}

/** A leaky bucket in the store, so that all servers share it. Only authenticated requests count against a station. */
export async function spendAllowance(store: Store, station: string, requestsPerMinute: number): Promise<void> {
  const nowMs = Date.now(), costMs = MINUTE_MS / requestsPerMinute, burstMs = Math.max(0, MINUTE_MS - costMs);
  const spent = await notingTrouble(
    store,
    () =>
      store.write((writer) =>
        writer.insertInto("allowances").values({ station, full_ms: nowMs + costMs }).onConflict((on) =>
          on.column("station").doUpdateSet({
            full_ms: sql`case when allowances.full_ms between ${nowMs} and ${nowMs + 2 * (MINUTE_MS + costMs)}
          then allowances.full_ms else ${nowMs} end + ${costMs}`,
          }).where(
            // Further ahead than any request could have put it, the server's clock has stepped back.
            sql<boolean>`allowances.full_ms not between ${nowMs + burstMs + 1} and ${nowMs + 2 * (MINUTE_MS + costMs)}`,
          )
        ).returning("station").executeTakeFirst()
      ),
  );
  if (spent) return;
  const message = `too many requests: a station may make ${requestsPerMinute} a minute`;
  throw new HttpError(429, "tooManyRequests", message, Math.ceil(costMs / 1000));
}
