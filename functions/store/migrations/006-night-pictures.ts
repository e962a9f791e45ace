import { type Kysely, sql } from "kysely";

const STATEMENTS = [
  `create table night_pictures (
    station text not null references stations (id) on delete cascade, night text not null,
    changed_ms double precision not null, due_ms double precision, held_until_ms double precision not null default 0,
    tries integer not null default 0, made text, bytes integer not null default 0,
    awaits_ffmpeg integer not null default 0, primary key (station, night))`,
  `create index night_pictures_due on night_pictures (due_ms) where due_ms is not null`,
  `insert into night_pictures (station, night, changed_ms, due_ms) select station, night, 0, 0 from nights`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
