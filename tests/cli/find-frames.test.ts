import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { findFrames } from "../../cli/find-frames.ts";
import { fitsWithCards } from "../support/fits-files.ts";
import { INDI_ALLSKY } from "../support/layouts.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";

test("a folder gives its frames once each, in natural order, without what is derived from them", async (t) => {
  const root = scratchFolder(t);
  const frame = fitsWithCards({});
  const wanted = ["day/a2.fit", "day/a10.png", "day/no-extension", "empty.jpg"];
  const derived = [
    "day/thumbnails/a2.fit",
    "latest.jpg",
    ".hidden.fit",
    "a.fit.part",
    "out/x.png",
    "day/a2.fit.clouds.png",
  ];
  const files = {
    ...Object.fromEntries(
      [...wanted, ...derived].map((name) => [name, name === "empty.jpg" ? new Uint8Array() : frame]),
    ),
    "day/a2.fit.result.json": Uint8Array.of(123),
    "log.csv.gz": gzipSync("a,b"),
  };
  for (const [name, bytes] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(root, name)), { recursive: true });
    Deno.writeFileSync(join(root, name), bytes);
  }
  Deno.symlinkSync(root, join(root, "day/loop"));
  const found = await findFrames([root, join(root, "empty.jpg"), join(root, "latest.jpg")], join(root, "out"));
  assert.deepEqual(found.files.map(({ path }) => relative(root, path)), [...wanted, "latest.jpg"]);
  assert.deepEqual(found.problems, []);
});

test("a missing file and a folder without frames are reported", async (t) => {
  const root = scratchFolder(t);
  const { problems } = await findFrames([join(root, "gone.jpg"), root]);
  assert.deepEqual(problems.map(({ error }) => error), [
    "there is no such file or folder",
    "the folder holds no frames",
  ]);
});

test("of indi-allsky's images, each exposure is taken once, and what is passed over is said", async (t) => {
  const root = scratchFolder(t);
  const said = t.mock.method(console, "error", () => {});
  for (const path of [...INDI_ALLSKY.frames, ...INDI_ALLSKY.others]) {
    Deno.mkdirSync(dirname(join(root, path)), { recursive: true });
    Deno.writeFileSync(join(root, path), fitsWithCards({}));
  }
  const { files } = await findFrames([root]);
  assert.deepEqual(files.map(({ path }) => relative(root, path)).sort(), INDI_ALLSKY.frames.toSorted());
  assert.match(said.mock.calls.map((call) => call.arguments).join("\n"), /work files.*\n.*lesser copies/);
});

test("a name that is not UTF-8, and a link that leads nowhere, are named as problems", async (t) => {
  const cwd = scratchFolder(t);
  Deno.writeFileSync(join(cwd, "good.fits"), fitsWithCards({}));
  Deno.symlinkSync("gone", join(cwd, "link.fits"));
  await mustRun(
    "bash",
    ["-c", String.raw`mkdir $'N\xe4chte' && cp good.fits $'N\xe4chte' && cp good.fits $'\xfc.fit'`],
    { cwd },
  );
  const { files, problems } = await findFrames([cwd]);
  assert.equal(files.length, 1);
  assert.deepEqual(problems.map(({ error }) => /not UTF-8/.test(error)).sort(), [false, true, true]);
});
