/** The installed gphoto2, as far as it goes without a camera: its "Directory Browse" driver reads a folder. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { failureOf } from "../../hardware-agent/camera/gphoto2-output.ts";
import { gphoto2Driver } from "../../hardware-agent/camera/gphoto2.ts";
import { programRunner, type Runner } from "../../hardware-agent/camera/program.ts";
import { inspectShot } from "../../hardware-agent/camera/shot-folder.ts";
import { systemClock } from "../../hardware-agent/clock.ts";
import { needs } from "../support/programs.ts";
import { FakeClock, noiseJpeg, scratch, standInRunner } from "../support/agent/world.ts";

const withGphoto2 = needs("gphoto2", "gphoto2", "--version");

function realRunner(t): Runner {
  const disk = scratch(t);
  Deno.writeFileSync(`${disk}/picture.jpg`, noiseJpeg());
  const run = programRunner(systemClock, 60, new AbortController().signal);
  // gphoto2 remembers the camera and the port under HOME.
  const prefix = [`HOME=${scratch(t)}`, "gphoto2", "--camera", "Directory Browse", "--port", `disk:${disk}`];
  return (invocation) => run({ ...invocation, program: "env", args: [...prefix, ...invocation.args] });
}

async function realShotInvocation(folder: string) {
  const standIn = standInRunner(new FakeClock(), () => ({ sky: 0 }));
  let invocation;
  const camera = await gphoto2Driver((each) => standIn(invocation = each), "both").connect(folder);
  await camera.shoot({ iso: 6400, fNumber: 2.8, exposureS: 30 }, "real", folder);
  return invocation;
}

test("gphoto2 accepts every argument of a shot, and its refusal is read", withGphoto2, async (t) => {
  const run = realRunner(t), invocation = await realShotInvocation(scratch(t));
  assert.match(
    failureOf(await run(invocation)),
    /^gphoto2 failed: This camera does not provide any configuration.*\(-6: /,
  );
  const misspelt = await run({ ...invocation, args: [...invocation.args, "--wait-event-and-downlode=5s"] });
  assert.match(misspelt.stdout + misspelt.stderr, /Usage: gphoto2/, "whereas a wrong argument shows");
  await assert.rejects(gphoto2Driver(run, "both").connect(scratch(t)), /does not provide any configuration/);
});

test("gphoto2 prints the start marker before it goes on to capture", withGphoto2, async (t) => {
  const invocation = await realShotInvocation(scratch(t));
  const args = invocation.args.filter((arg, i, all) => ![arg, all[i - 1]].includes("--set-config-value"));
  const run = realRunner(t);
  assert.match(failureOf(await run({ ...invocation, args })), /can not capture/);

  // Saving into a pipe that nobody reads holds gphoto2 up, as an exposure would.
  await new Deno.Command("mkfifo", { args: [`${invocation.folder}/held`] }).output();
  const upToMarker = args.slice(0, args.indexOf("--capture-image-and-download"));
  const running = run({ ...invocation, args: [...upToMarker, "--upload-file", "held"] });
  const writer = await Deno.open(`${invocation.folder}/held`, { write: true });
  await new Promise((resolve) => setTimeout(resolve, 500));
  const releasedMs = systemClock.steadyMs();
  writer.close();
  const { markerMs } = await running;
  assert.ok(markerMs !== null && markerMs < releasedMs);
});

test("a file that gphoto2 downloads under our pattern is found", withGphoto2, async (t) => {
  const { args } = await realShotInvocation(scratch(t)), folder = scratch(t);
  const naming = args.slice(0, args.indexOf("--set-config-value"));
  assert.equal(
    failureOf(await realRunner(t)({ program: "gphoto2", folder, args: [...naming, "--get-all-files"] })),
    null,
  );
  const { files, flaws } = await inspectShot(folder);
  assert.deepEqual([files.map(({ path }) => path), flaws], [[`${folder}/frame.jpg`], []]);
});
