import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SolverQueue } from "../../functions/hosts/solver/queue.ts";
import { encodePng } from "../../lib/image/encode.ts";
import { dot, frameAround, fromRaDec, rotate } from "../../lib/math/vector.ts";
import { catalogue } from "../../lib/sky/catalogue.ts";
import { encodeFitsTable, readFitsTable } from "../../lib/solve/astrometry-net/fits-table.ts";
import { KEY, realSolver, SOLVE_FIELD, WITH_KEY } from "../support/astrometry.ts";
import { PROJECT, skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";

const CENTRE = fromRaDec(83, 5), PX_PER_RAD = 1000;
/** Orion, 400 px wide, counted from 1. */
const ORION = catalogue().slice(0, 2500).flatMap(({ raDeg, decDeg, vMag }) => {
  const [across, along, depth] = rotate(frameAround(CENTRE), fromRaDec(raDeg, decDeg));
  const [x, y] = [across, along].map((value) => 200.5 + PX_PER_RAD * value / depth);
  return depth > 0 && [x, y].every((value) => value > 5 && value < 395) ? { x, y, vMag } : [];
}).slice(0, 40);
const LIST = { x: ORION.map(({ x }) => x), y: ORION.map(({ y }) => y) };
const FIELD = { image_width: 400, image_height: 400, scale_lower: 15, scale_upper: 30 };
/** A lattice that no sky matches, and that would keep solve-field busy for minutes. */
const HOPELESS = {
  x: Array.from({ length: 500 }, (_, i) => 1 + i * 617 % 997),
  y: Array.from({ length: 500 }, (_, i) => 1 + i * i % 991),
};

async function signIn(url: string) {
  const post = async (path: string, values: unknown, file?: string | Uint8Array) => {
    const body = new FormData();
    body.set("request-json", JSON.stringify(values));
    if (file !== undefined) body.set("file", new Blob([file as BlobPart]), "../field.dat");
    const response = await fetch(url + path, { method: "POST", body });
    return { http: response.status, ...await response.json() };
  };
  const get = async (path: string) => await (await fetch(url + path)).json();
  const { session } = await post("/api/login", { apikey: KEY });
  const upload = (values: object, file?: string | Uint8Array) => post("/api/upload/", { session, ...values }, file);
  const ending = async (id: number) => {
    for (;; await sleep(50)) {
      const { status } = await get(`/api/jobs/${id}`);
      if (status === "success" || status === "failure") return status;
    }
  };
  return { post, get, upload, ending, session };
}

test("a list of stars is solved, with its calibration and result files", SOLVE_FIELD, async (t) => {
  const { url } = await realSolver(t), api = await signIn(url);
  const { subid } = await api.upload({ ...LIST, ...FIELD, publicly_visible: "n", crpix_center: true });
  assert.equal(await api.ending(subid), "success");
  const { jobs: [job] } = await api.get(`/api/submissions/${subid}`);
  const { ra, dec, pixscale, parity } = await api.get(`/api/jobs/${job}/calibration`);
  assert.ok(dot(fromRaDec(ra, dec), CENTRE) > Math.cos(0.001) && Math.abs(pixscale - 206.3) < 1 && parity === 1);
  assert.equal((await api.get(`/api/jobs/${job}/info`)).calibration.ra, ra);
  assert.deepEqual((await api.post("/api/myjobs/", { session: api.session })).jobs, [job]);
  const [x] = readFitsTable(await (await fetch(`${url}/corr_file/${job}`)).bytes(), ["field_x"]);
  assert.ok(x.length > 10 && x.every((value) => LIST.x.some((sent) => Math.abs(sent - value) < 1e-3)));
  assert.match(await (await fetch(`${url}/wcs_file/${job}`)).text(), /^SIMPLE {2}=.*RA---TAN/);
});

test("a text list, a FITS table and a picture are solved, whatever their name", SOLVE_FIELD, async (t) => {
  const api = await signIn((await realSolver(t)).url);
  const samples = Uint8Array.from({ length: 400 * 400 }, (_, i) => {
    const light = ORION.reduce((sum, { x, y, vMag }) => {
      return sum + (230 - 30 * vMag) * Math.exp(-((i % 400 + 1 - x) ** 2 + (Math.floor(i / 400) + 1 - y) ** 2) / 4);
    }, 10 + 4 * Math.abs(Math.sin(i * i)));
    return Math.min(255, light);
  });
  const files = [
    ORION.map(({ x, y }) => `${x} ${y}`).join("\n"),
    `\ufeffx;y\r\n${ORION.map(({ x, y }) => `${x.toFixed(2)};${y.toFixed(2)}\r\n`.replaceAll(".", ",")).join("")}`,
    encodeFitsTable({ X: LIST.x, Y: LIST.y }),
    encodePng({ width: 400, height: 400, samples }),
  ];
  for (const [i, file] of files.entries()) {
    const { subid } = await api.upload({ ...FIELD, downsample_factor: 1 }, file);
    assert.equal(await api.ending(subid), "success", `file ${i}`);
  }
});

test("a wrong key, a missing login and every bad option are refused by name", SOLVE_FIELD, async (t) => {
  const { url, jobs } = await realSolver(t), api = await signIn(url);
  const refusal = { http: 200, status: "error" };
  assert.deepEqual(await api.post("/api/login", { apikey: "other" }), { ...refusal, errormessage: "bad apikey" });
  assert.equal((await api.post("/api/upload", LIST)).errormessage, 'no "session" in JSON.');
  assert.match((await api.upload({ ...LIST, session: "old" })).errormessage, /^no session with key "old"/);
  assert.equal(
    (await (await fetch(`${url}/api/login`, { method: "POST", body: "{}" })).json()).errormessage,
    "no json",
  );
  const wrong = {
    scale_units: "furlongs",
    scale_type: "ev",
    scale_lower: 200,
    scale_upper: null,
    center_ra: 10,
    center_dec: 91,
    radius: "wide",
    parity: 3,
    tweak_order: 2.5,
    crpix_center: "false",
    positional_error: -1,
    image_width: 1e9,
    publicly_visible: "maybe",
    scale_lwoer: 1,
    x: [1, "two"],
    y: [1],
  };
  for (const [name, value] of Object.entries(wrong)) {
    assert.match((await api.upload({ ...LIST, [name]: value })).errormessage, new RegExp(`"${name}"`));
  }
  assert.match((await api.upload({})).errormessage, /neither/);
  assert.match((await api.upload({}, "1 2\n3 4 5\n")).errormessage, /line 2/);
  assert.match((await api.upload({}, "a letter")).errormessage, /not JPEG/);
  assert.equal((await api.post("/api/url_upload", { session: api.session })).status, "error");
  assert.equal((await api.get("/api/jobs/12")).status, "error");
  assert.deepEqual(jobs, []);
});

test("size, queue and CPU time are limited", SOLVE_FIELD, async (t) => {
  const api = await signIn((await realSolver(t, { jobs: 1, mostQueued: 1, cpuLimitS: 1, largestUploadMb: 0.02 })).url);
  assert.equal((await api.upload({}, "1 2\n".repeat(6000))).http, 413);
  const [first, second, third] = [await api.upload(HOPELESS), await api.upload(HOPELESS), await api.upload(HOPELESS)];
  assert.deepEqual((await api.get(`/api/submissions/${second.subid}`)).jobs, [null]);
  assert.equal(third.http, 503);
  assert.equal(await api.ending(first.subid), "failure");
  assert.match((await api.get(`/api/jobs/${first.subid}/calibration`)).error, /no calibration data/);
});

test("results are forgotten after their time", async () => {
  let nowMs = 0;
  const solve = () => Promise.resolve({ solution: null, code: 0, output: "" });
  const queue = new SolverQueue({ solve, jobs: 1, mostQueued: 1, keepMs: 1000, now: () => nowMs, log() {} });
  const { id } = queue.add("", { bytes: new Uint8Array(), suffix: "xyls", arguments: [] }, [])!;
  await queue.close();
  assert.equal(queue.find(id)?.status, "failure");
  nowMs = 1001;
  assert.equal(queue.find(id), undefined);
});

test("stopping the command ends the job at work and leaves no file", SOLVE_FIELD, async (t) => {
  const folder = scratchFolder(t), left = () => [...Deno.readDirSync(folder)].filter(({ name }) => /solver/.test(name));
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-qA", `${PROJECT}cli/main.ts`, "solver", "--port", "0", "--cpu-limit", "600"],
    env: { ...WITH_KEY.env, TMPDIR: folder },
    stdout: "piped",
    stderr: "null",
  }).spawn();
  try {
    const line = new TextDecoder().decode((await child.stdout.getReader().read()).value);
    await (await signIn(line.match(/http\S+/)![0])).upload(HOPELESS);
    await sleep(300);
    assert.equal(left().length, 1);
  } finally {
    child.kill("SIGTERM");
  }
  assert.equal((await child.status).code, 0);
  assert.deepEqual(left(), []);
});

test("without a key or without solve-field, the command says what is missing", async (t) => {
  const keyless = await skygauge(["solver", "--port", "0"], { env: { ASTROMETRY_API_KEY: "" } });
  assert.equal(keyless.code, 2);
  assert.match(keyless.stderr, /ASTROMETRY_API_KEY/);
  const bare = await skygauge(["solver", "--port", "0"], { env: { ...WITH_KEY.env, PATH: scratchFolder(t) } });
  assert.equal(bare.code, 1);
  assert.match(bare.stderr, /solve-field is not installed.*apt install astrometry.net astrometry-data-tycho2-10-19/);
});

test("without index files, the command says what to install", SOLVE_FIELD, async (t) => {
  const folder = scratchFolder(t), config = join(folder, "astrometry.cfg");
  Deno.writeTextFileSync(config, `add_path ${folder}\nautoindex\n`);
  const { code, stderr } = await skygauge(["solver", "--port", "0", "--config", config], WITH_KEY);
  assert.equal(code, 1);
  assert.match(stderr, /no index files.*astrometry-data-tycho2-10-19/);
});
