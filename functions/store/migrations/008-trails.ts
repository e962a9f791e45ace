import { type Kysely, sql } from "kysely";

/** It stays null for the frames measured before, which count as not searched. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`alter table points add column trails text`.execute(db);
}
