import { type Kysely, sql } from "kysely";

const STATION = "station text not null references stations (id) on delete cascade";

const STATEMENTS = [
  `alter table frames add column evidence_key text`,
  `alter table frames add column corrections integer not null default 0`,
  `alter table frames add column result_bytes integer`,
  `alter table frames add column preview_bytes integer`,

  `create table removed_frames (${STATION}, id text not null, primary key (station, id))`,
  `create table withdrawals (
    ${STATION}, frame text not null, mounting integer, evidence_key text, time_ms double precision,
    primary key (station, frame))`,
  `create table discards (key text primary key)`,

  `create table station_aliases (${STATION}, alias text primary key)`,
  `create unique index station_aliases_folded on station_aliases (lower(alias))`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
