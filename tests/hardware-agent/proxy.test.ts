import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startAgent } from "../support/agent/process.ts";
import { startStation } from "../support/agent/station.ts";
import { noiseJpeg, scratch } from "../support/agent/world.ts";
import { needsNginx, startNginx } from "../support/shared-store/servers.ts";

test("nginx's 413 is named, fails --once, and costs no frame", needsNginx, async (t) => {
  const station = await startStation(t),
    folder = scratch(t),
    spool = join(folder, "spool"),
    frame = join(folder, "a.jpg");
  const limited = (size) => `location /${size}/ { proxy_pass ${station.directUrl}/; client_max_body_size ${size}; }`;
  const origin = await startNginx(t, limited("10k") + limited("210m"));
  const send = (size) =>
    startAgent(t, ["send", "--once", "--server", `${origin}/${size}`, "--station", "roof", "--spool", spool], {
      SKYGAUGE_TOKEN: station.token,
    }).ended;
  Deno.writeFileSync(frame, noiseJpeg(1500));
  await startAgent(t, ["enqueue", frame, "--spool", spool]).ended;

  const refused = await send("10k");
  assert.match(refused.stderr, /a proxy in front of the server \(nginx.*client_max_body_size/);
  assert.deepEqual([refused.code, readdirSync(join(spool, "refused"))], [1, []]);
  assert.equal((await send("210m")).code, 0);
  assert.deepEqual((await station.frames()).map(({ name }) => name), ["a.jpg"]);
});
