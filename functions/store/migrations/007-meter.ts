import { type Kysely, sql } from "kysely";

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`create table meter_comparisons (
    station text not null references stations (id) on delete cascade, made_ms double precision not null,
    comparison text not null, primary key (station))`.execute(db);
}
