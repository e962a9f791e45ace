import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { PNG } from "pngjs";
import { changeStation } from "../../functions/records/stations.ts";
import { redrawLogo } from "../../lib/draw/logo.ts";
import { encodeJpeg } from "../../lib/image/encode.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { openRig } from "../support/service.ts";

/** The left half has this colour; the right half is transparent, over green. */
function halfLogo(colour) {
  const png = new PNG({ width: 901, height: 200 });
  for (let i = 0; i < 901 * 200; i++) png.data.set(i % 901 < 452 ? [...colour, 255] : [0, 255, 0, 0], 4 * i);
  return PNG.sync.write(png);
}
const pixelsOf = ({ png }) => PNG.sync.read(Buffer.from(png, "base64"));

test("a logo is shrunk, keeps its transparency, and loses all but its pixels", async () => {
  const logo = await redrawLogo(halfLogo([200, 0, 0]));
  const { width, height, data } = pixelsOf(logo), at = (x) => [...data.subarray(4 * x, 4 * x + 4)];
  assert.deepEqual([width, height, at(0), at(319)[3], logo.isLight], [320, 71, [200, 0, 0, 255], 0, false]);
  assert.ok(at(160)[3] > 0 && at(160)[3] < 255 && Math.abs(at(160)[0] - 200) <= 1 && at(160)[1] === 0);
  assert.ok((await redrawLogo(halfLogo([255, 255, 255]))).isLight);

  const jpeg = encodeJpeg({ width: 40, height: 30, samples: new Uint8Array(1200).fill(250) });
  const comment = Buffer.from("\xff\xfe\x00\x0b46.3721 N", "latin1");
  const plain = await redrawLogo(Buffer.concat([jpeg.subarray(0, 2), comment, jpeg.subarray(2)]));
  assert.deepEqual([plain.widthPx, pixelsOf(plain).data[0], plain.isLight], [40, 250, false]);
  assert.ok(!Buffer.from(plain.png, "base64").includes("46.3721"));

  await assert.rejects(redrawLogo(Buffer.from("<svg onload='alert(1)'/>")), /save an SVG .* as PNG/);
  await assert.rejects(redrawLogo(halfLogo([0, 0, 0]).subarray(0, 300)), /cut short/);
});

test("an owner sets a logo and a link, and takes them away; only a web address is a link", async (t) => {
  const rig = await openRig(t), cwd = scratchFolder(t), { id } = await rig.station();
  const set = (...flags) => skygauge(["station", "set", id, ...flags, "--data", rig.dataDir], { cwd });
  const detail = async () => await (await rig.request(`v1/stations/${id}.json`)).json();
  Deno.writeFileSync(`${cwd}/our logo.png`, halfLogo([0, 0, 90]));
  await set("--logo", "our logo.png", "--link", "example.org/dark sky");
  const { logo, link } = await detail(), response = await rig.request(logo.path);
  assert.deepEqual([link, response.headers.get("Content-Type")], ["https://example.org/dark%20sky", "image/png"]);
  assert.equal(PNG.sync.read(Buffer.from(await response.bytes())).width, logo.widthPx);

  const refused = await set("--link", "javascript:alert(1)");
  assert.deepEqual([refused.code, /--link.*web address/.test(refused.stderr)], [2, true]);
  for (const link of ["data:text/html,x", "https://bank.example@example.org/"]) {
    await assert.rejects(changeStation(rig.store, id, { link }), /link/);
  }
  await set("--logo", "none", "--link", "none");
  const after = await detail();
  assert.deepEqual([after.logo, after.link, (await rig.request(logo.path)).status], [null, null, 404]);
});
