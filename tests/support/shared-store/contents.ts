/** Everything that a store holds or publishes, in a form that can be compared with another's. */
import assert from "node:assert/strict";
import { sql } from "kysely";
import { createReadApp } from "../../../functions/read/app.ts";
import { publicSections } from "../../../functions/read/listing.ts";
import { sha256 } from "../../../functions/http/secrets.ts";
import type { Store } from "../../../functions/store/store.ts";

const OF_ONE_DIALECT = ["jobs", "store_identity"];

export async function allRecords({ records }: Store): Promise<Record<string, string[]>> {
  const tables = (await records.introspection.getTables())
    .filter(({ name, schema }) => schema !== "skygauge_jobs" && !OF_ONE_DIALECT.includes(name));
  return Object.fromEntries(
    await Promise.all(tables.map(async ({ name }) => {
      const { rows } = await sql`select * from ${sql.table(name)}`.execute(records);
      return [name, rows.map((row) => JSON.stringify(row)).sort()];
    })),
  );
}

export async function allBlobs({ blobs }: Store): Promise<Record<string, string>> {
  const hashes: Record<string, string> = {};
  for await (const { key } of blobs.list("stations/")) hashes[key] = await sha256((await blobs.get(key))!);
  return hashes;
}

export async function allPublicFiles(store: Store): Promise<Record<string, string>> {
  const app = createReadApp({ store }), hashes: Record<string, string> = {};
  for await (const section of publicSections(store)) {
    for (const { path } of await section.files()) {
      const response = await app.request(`/${path}`);
      assert.equal(response.status, 200, path);
      hashes[path] = await sha256(await response.bytes());
    }
  }
  return hashes;
}
