import { type Kysely, sql } from "kysely";

const STATION = "station text not null references stations (id) on delete cascade";

const STATEMENTS = [
  // They stay null for the frames measured before, which therefore make no sky clear.
  `alter table points add column cloud_fraction double precision`,
  `alter table points add column cloud_error double precision`,
  `alter table points add column doubt text`,

  `create table alerts (
    ${STATION}, id text not null, kind text not null, url text not null, secret text, events text not null,
    created_ms double precision not null, sent_ms double precision, failure text, failures integer not null,
    disabled integer not null, primary key (station, id))`,
  `create table alert_watches (${STATION}, memory text not null, primary key (station))`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
