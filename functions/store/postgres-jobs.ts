/** The shared queue, on pg-boss. A lease is an active job with a heartbeat; a lapse is one of pg-boss's retries. */
import { fromKysely, PgBoss } from "pg-boss";
import type { Jobs, Lease } from "./jobs.ts";
import type { Pool } from "./postgres-dialect.ts";

const SCHEMA = "skygauge_jobs";
const QUEUE = "jobs";
/** The shortest that pg-boss allows. */
const LEASE_S = 10;
/** How often lapsed leases are looked for, by all workers together. */
const SUPERVISE_EVERY_S = 2;
const LARGEST_INTEGER = 2 ** 31 - 1;

// Only run-job.ts gives up on a job. By default pg-boss would, after two lapses or two weeks in the queue.
const QUEUE_OPTIONS = {
  heartbeatSeconds: LEASE_S,
  expireInSeconds: 86_400,
  retryLimit: LARGEST_INTEGER,
  retryDelay: 0,
  retentionSeconds: LARGEST_INTEGER,
};

/** The job is JSON text within the JSON, because jsonb refuses some characters that a file's name may have. */
interface Payload {
  formatVersion: 1;
  job: string;
}

/** Gives every job, waiting or running, in the columns of the embedded queue. */
export const JOBS_QUERY =
  `select data->>'job' as job, priority, extract(epoch from start_after) * 1000 as due_ms, 0 as takes
  from ${SCHEMA}.job where name = '${QUEUE}' order by created_on`;

const attemptOf = ({ id, lapses }: Lease) => ({ id, retryCount: lapses });

export async function postgresJobs(pool: Pool): Promise<Jobs & { stop(): Promise<void> }> {
  const boss = new PgBoss({
    db: { executeSql: (text, values) => pool.query(text, values) },
    schema: SCHEMA,
    schedule: false,
    // `take` supervises, because an edge function's timers do not run between requests.
    supervise: false,
    monitorIntervalSeconds: SUPERVISE_EVERY_S,
    // It would ask for the host's name, which an edge function may not.
    registerInstance: false,
  });
  // Its timers only refresh caches. Whatever fails there fails in `take` too, where it is logged.
  boss.on("error", () => {});
  try {
    // Of several processes that find a new database at once, some lose the race to make the schema.
    await boss.start({ attempts: 3 });
    if (!await boss.getQueue(QUEUE)) await boss.createQueue(QUEUE, QUEUE_OPTIONS);
  } catch (error) {
    await boss.stop();
    throw error;
  }
  let supervisedMs = -Infinity;

  return {
    renewEveryMs: LEASE_S * 1000 / 4,

    async add(writer, jobs, delayMs = 0) {
      if (jobs.length === 0) return;
      // In seconds from now, by the database's clock: the machines' own need not agree.
      const startAfter = (delayMs / 1000).toFixed(3);
      const rows = jobs.map((job) => {
        const data: Payload = { formatVersion: 1, job: JSON.stringify(job) };
        return { data, priority: job.priority, startAfter };
      });
      await boss.insert(QUEUE, rows, { db: fromKysely(writer) });
    },

    async take() {
      if (performance.now() - supervisedMs > SUPERVISE_EVERY_S * 1000) {
        supervisedMs = performance.now();
        await boss.supervise(QUEUE);
      }
      const [taken] = await boss.fetch<Payload>(QUEUE);
      return taken ? { id: taken.id, job: JSON.parse(taken.data.job), lapses: taken.retryCount } : null;
    },

    async renew(lease) {
      await boss.touch(QUEUE, attemptOf(lease));
    },

    async finish(writer, lease) {
      return (await boss.deleteJob(QUEUE, attemptOf(lease), { db: fromKysely(writer) })).affected > 0;
    },

    async count() {
      // pg-boss's own counts are cached.
      const { rows } = await pool.query<{ count: number }>(`select count(*) from ${SCHEMA}.job where name = $1`, [
        QUEUE,
      ]);
      return rows[0].count;
    },

    stop: () => boss.stop({ timeout: 1000 }),
  };
}
