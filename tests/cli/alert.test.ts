import assert from "node:assert/strict";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { DEFAULT_SETTINGS } from "../../functions/api/settings.ts";
import { startWorkers } from "../../functions/hosts/workers.ts";
import { skygauge } from "../support/cli.ts";
import { plantedAnalyst, plantedFrame, stationAtMidnight } from "../support/planted-sky.ts";
import { receiver } from "../support/receiver.ts";
import { openRig, until } from "../support/service.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";

test("skygauge alert", async (t) => {
  const rig = await openRig(t, { analyst: plantedAnalyst });
  const alps = await rig.station(stationAtMidnight());
  rig.store.space = () => Promise.resolve({ recordBytes: 0, freeBytes: null });
  const phone = receiver(t);
  const hook = receiver(t);
  const alert = (...call: string[]) => skygauge(["alert", ...call, "--data", rig.dataDir]);
  const list = async () => JSON.parse((await alert("list", "--json")).stdout);
  let secret: string;

  await t.test("one command puts a message on a phone", async () => {
    const { code, stderr } = await alert("add", "alps", "--url", `${phone.url}/s3cr3t`, "--kind", "ntfy", "--summary");
    assert.equal(code, 0, stderr);
    assert.equal(JSON.parse(phone.received.pop()!.text).title, "alps: alerts work");
  });

  await t.test("a webhook's secret is the last line, and stays when the address is added again", async () => {
    const add = async (events: string) =>
      (await alert("add", "alps", "--url", `${hook.url}/s3cr3t`, "--events", events)).stdout.trim().split("\n").at(-1)!;
    secret = await add("disk");
    assert.equal(await add("sky"), secret);
    assert.deepEqual((await list()).map(({ events }) => events.length), [8, 2]);
    assert.deepEqual(hook.received, []);
  });

  await t.test("a test names the destination that failed, and nothing shows an address", async () => {
    phone.answer = () => new Response("no s3cr3t here", { status: 403 });
    const tested = await alert("test", "alps");
    const { text, headers } = hook.received.pop()!;
    assert.equal(new Webhook(secret).verify(text, Object.fromEntries(headers)).type, "alert.test");
    assert.equal(tested.code, 1);
    assert.match(tested.stderr, /\(ntfy\) failed: it answered 403/);
    const listed = await alert("list", "alps");
    assert.match(listed.stdout, /ntfy +127\.0\.0\.1 +failed: it answered 403/);
    assert.doesNotMatch(JSON.stringify([tested, listed, await list()]), /s3cr3t|whsec/);
  });

  await t.test("a destination that hangs holds up no other job", async () => {
    const released = Promise.withResolvers<Response>();
    phone.answer = () => released.promise;
    await alps.send(...await plantedFrame("overcast", Date.now()));
    await runNextJob(rig.processor);
    const workers = startWorkers({ store: rig.store, settings: DEFAULT_SETTINGS, log() {} }, 1);
    try {
      await until("the webhook has it", async () => hook.received.length > 0 && await rig.store.jobs.count() === 1, 10);
    } finally {
      await workers.stop();
      released.resolve(new Response());
    }
    assert.deepEqual([hook.types(), await rig.store.jobs.count()], [["sky.cloudy"], 1], "a stop puts the other back");
  });

  await t.test("a wrong call says what is wrong, and changes nothing", async () => {
    const calls: [string[], number, RegExp][] = [
      [["add", "alps"], 2, /--url is required/],
      [["add", "alps", "--url", hook.url, "--events", "rain"], 2, /"rain" is no event/],
      [["add", "nowhere", "--url", hook.url], 1, /no station "nowhere"/],
      [["remove", "alps"], 2, /say which alert/],
      [["remove", "alps", "0000"], 1, /no such alert/],
    ];
    for (const [call, status, cause] of calls) {
      const { code, stderr } = await alert(...call);
      assert.equal(code, status, stderr);
      assert.match(stderr, cause);
    }
    const [first, second] = await list();
    assert.equal((await alert("remove", "alps", first.id)).code, 0);
    assert.deepEqual(await list(), [second]);
  });
});
