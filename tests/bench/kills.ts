/**
 * `kill -9` at random moments of uploads, removals, thinning and backups, on one data folder of simulated frames.
 * A kill counts only if it came before the work's end. SKYGAUGE_KILLS sets their number.
 */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { selectFrames } from "../../functions/admin/selection.ts";
import { removeFrames } from "../../functions/admin/undo.ts";
import { verifyFiles, verifyRecords } from "../../functions/admin/verify.ts";
import { tidy } from "../../functions/process/tidy.ts";
import { requireStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { PROJECT, skygauge } from "../support/cli.ts";
import { openRig, starryFrame, stationClient } from "../support/service.ts";
import { tinyFrame } from "../support/shared-store/frames.ts";

const KILLS = Number(Deno.env.get("SKYGAUGE_KILLS") ?? 200);
/** More than one transaction removes. */
const REMOVED_AT_ONCE = 18;
const CHILD = [
  "run",
  "-qA",
  "--no-check",
  "--config",
  `${PROJECT}deno.json`,
  `${PROJECT}tests/support/killed-child.ts`,
];

const cleanUps = [], rig = await openRig({ after: (action) => cleanUps.push(action) }), { store, dataDir } = rig;
const alps = await rig.station(), copy = Deno.makeTempDirSync({ prefix: "skygauge-bench-" });
rig.processor.settings.requestsPerMinute = 1e6;
const kept = new Set<string>(), removed = new Set<string>(), unanswered: number[] = [];
const kills = { upload: 0, removal: 0, thinning: 0, backup: 0 };
/** Each kill comes within this of the work's start. It follows how long the work takes. */
const spanMs = { upload: 400, removal: 100, thinning: 100, backup: 300 };
let frames = 0;

function send(client, number: number): Promise<string> {
  const { bytes, time } = tinyFrame(30 * number);
  return client.send({ name: `${number}.png`, bytes }, { time });
}
const add = (count) => Array.fromAsync({ length: count }, () => send(alps, frames++));

/** As an agent does, a sender sends again what got no answer. */
async function sendUntilCut(url: string): Promise<void> {
  const client = stationClient((path, init) => fetch(`${url}/${path}`, init), "alps", alps.token);
  for (let number; number !== null; await delay(40)) {
    number = unanswered.pop() ?? frames++;
    await send(client, number).then((id) => kept.add(id), () => (unanswered.push(number), number = null));
  }
}

async function startAndKill(kind: string, ...args: string[]): Promise<void> {
  const child = new Deno.Command(Deno.execPath(), { args: [...CHILD, kind, dataDir, ...args], stdout: "piped" })
    .spawn();
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const { value: first } = await output.read(), [, url] = /ready (\S+)/.exec(first);
  const senders = kind === "upload" ? [sendUntilCut(url), sendUntilCut(url)] : [];
  await delay(Math.random() * spanMs[kind]);
  child.kill("SIGKILL");
  const [{ signal }, last] = await Promise.all([child.status, output.read(), ...senders]);
  assert.equal(signal, "SIGKILL");
  const interrupted = !`${first}${last.value}`.includes("done");
  if (interrupted) kills[kind]++;
  if (kind !== "upload") spanMs[kind] *= interrupted ? 1.15 : 0.7;
}

async function assertWhole(which): Promise<void> {
  await verifyFiles(which, (fault) => assert.equal(fault, null));
  assert.deepEqual(await verifyRecords(which.records, { sqlite: true }), []);
}

const ROUNDS = {
  upload: () => startAndKill("upload"),
  async removal() {
    // Now and then the camera has to forget one.
    const ids = [
      ...await add(REMOVED_AT_ONCE),
      ...kills.removal % 10 === 0 ? [await alps.send(starryFrame(100 + frames / 100))] : [],
    ];
    await rig.settle();
    await startAndKill("removal", ...ids);
    await assertWhole(store);
    await removeFrames(store, await selectFrames(store.records, await requireStation(store, "alps"), { ids }));
    for (const id of ids) removed.add(id);
  },
  async thinning() {
    for (const id of await add(4)) kept.add(id);
    await rig.settle();
    await startAndKill("thinning");
  },
  async backup() {
    for (const id of await add(2)) kept.add(id);
    await startAndKill("backup", copy);
    if (!existsSync(join(copy, "skygauge.db"))) return;
    const backup = await openStore({ dataDir: copy });
    await assertWhole(backup).finally(backup.close);
  },
};

for (const minute of [0, 60]) kept.add(await alps.send(starryFrame(minute)));
await rig.settle();
assert.equal((await skygauge(["backup", "--data", dataDir, "--out", copy])).code, 0);
while (true) {
  const due = Object.keys(kills).filter((kind) => kills[kind] < KILLS / 4);
  if (due.length === 0) break;
  await ROUNDS[due[Math.floor(Math.random() * due.length)]]();
  await assertWhole(store);
}
for (const number of unanswered) kept.add(await send(alps, number));
await rig.settle();
await tidy(rig.processor);

const counted = (await Array.fromAsync(await alps.nights(), ({ night }) => alps.night(night))).flatMap(({ series }) =>
  series.map(({ id }) => id)
);
const files = (await Array.fromAsync(store.blobs.list("stations/"))).map(({ key }) => /(\w+)\./.exec(key)[1]);
const faults = {
  lost: kept.difference(new Set(counted)).size,
  doubled: counted.length - new Set(counted).size,
  "removed but counted": counted.filter((id) => removed.has(id)).length,
  "files left of removed frames": files.filter((id) => removed.has(id)).length,
};
const ends = [["backup", "--data", dataDir, "--out", copy], ["verify", "--data", dataDir], ["verify", "--data", copy]];
const ended = await Array.fromAsync(ends, (call) => skygauge(call));
console.log(
  `Kills: ${
    Object.entries(kills).map(([kind, count]) => `${count} in ${kind}`).join(", ")
  }; the store was whole after each`,
);
console.log(`${kept.size} frames acknowledged and kept, ${removed.size} removed`);
console.log(Object.entries(faults).map(([what, count]) => `${what}: ${count}`).join("; "));
console.log(`The store: ${ended[1].stdout}Its backup: ${ended[2].stdout.trim()}`);
for (const action of cleanUps) await action();
Deno.removeSync(copy, { recursive: true });
Deno.exitCode = Object.values(faults).some(Boolean) || ended.some(({ code }) => code) ? 1 : 0;
