import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { toRaDec } from "../../lib/math/vector.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { catalogue, starDirection } from "../../lib/sky/catalogue.ts";
import { scratchFolder } from "../support/programs.ts";
import { skygauge } from "../support/cli.ts";

const { frame, truth } = simulateFrame({ widthPx: 760, mirrored: true });
const { result } = measureFrame(frame);
const [capella, pollux] = [24608, 37826].map((hip) => ({
  ...truth.stars.find((star) => star.hip === hip)!,
  ...toRaDec(starDirection(catalogue().find((star) => star.hip === hip)!, Date.parse(result.time!))),
}));

async function locate(
  t: Parameters<typeof scratchFolder>[0],
  input: string | Uint8Array,
  flags: string[] = [],
  saved = result,
) {
  const cwd = scratchFolder(t);
  Deno.writeTextFileSync(`${cwd}/result.json`, JSON.stringify(saved));
  const ran = await skygauge(["locate", "result.json", ...flags], { cwd, input });
  const [header, ...rows] = ran.stdout.trimEnd().split("\n");
  return { ...ran, header, rows: rows.map((row) => row.split(",")) };
}

test("places fall on the pixels where the stars were drawn, with their rows kept in order", async (t) => {
  const input =
    `name,ra_deg,dec_deg\nb,${pollux.raDeg},${pollux.decDeg}\nunder,0,-90\na,${capella.raDeg},${capella.decDeg}\n`;
  const { code, header, rows } = await locate(t, input);
  assert.deepEqual([code, header, rows.map(([name]) => name)], [0, "name,ra_deg,dec_deg,x,y,alt_deg,az_deg", [
    "b",
    "under",
    "a",
  ]]);
  for (const [row, star] of [[rows[0], pollux], [rows[2], capella]] as const) {
    assert.ok(Math.hypot(Number(row[3]) - star.x, Number(row[4]) - star.y) < 0.2);
  }
  // The south pole lies as far below the horizon as the site is north.
  assert.deepEqual(rows[1].slice(3, 5), ["", ""]);
  assert.ok(Math.abs(Number(rows[1][5]) + 46.5) < 0.7);
});

test("pixels from a German spreadsheet give the stars' places", async (t) => {
  const text = `\ufeffMessung\r\nX;Y\r\n${capella.x};${capella.y}\r\n;\r\n`.replaceAll(".", ",");
  const { header, rows } = await locate(t, Buffer.from(text, "utf16le"));
  assert.equal(header, "X,Y,ra_deg,dec_deg,alt_deg,az_deg");
  const [x, , raDeg, decDeg] = rows[0].map(Number);
  assert.equal(x, capella.x);
  assert.match((await locate(t, "x;y\n2,600;300")).stderr, /thousands or decimals/);
  assert.ok(Math.hypot(raDeg - capella.raDeg, decDeg - capella.decDeg) < 0.07);
});

test("a catalogue's titles and sexagesimal values give the same pixel as degrees", async (t) => {
  const pixelOf = async (input: string) => {
    const { code, rows, stderr } = await locate(t, input);
    return [code, rows[0].slice(2, 4).map((cell) => Number(cell).toFixed(2)), /read as degrees/.test(stderr)];
  };
  const inputs = [
    "ra_deg,dec_deg\n78.75,45.5",
    "RA,Dec\n05:15:00,+45:30:00",
    "_RAJ2000;DE_ICRS\n5h15m00s;45°30′",
    "RA (hours),Declination\n5.25,45 30 00",
  ];
  const [expected, ...others] = await Promise.all(inputs.map(pixelOf));
  for (const pixel of others) assert.deepEqual(pixel, expected);
  assert.equal((await pixelOf("RA,Dec\n5.25,45.5"))[2], true);
});

test("columns that the input already has are kept", async (t) => {
  const input = "ra_deg,dec_deg,x,y\n80,46,300,300\n";
  assert.equal((await locate(t, input)).header, "ra_deg,dec_deg,x,y,model_x,model_y,alt_deg,az_deg");
  assert.match((await locate(t, input, ["--from", "pixel"])).header, /,model_ra_deg,model_dec_deg,/);
});

test("a row that cannot be read keeps its place, is named, and makes the exit status 1", async (t) => {
  const { code, rows, stderr } = await locate(t, "ra_deg,dec_deg\n5h76m,46\n80,95\n80,5,46,5\n80,46\n");
  assert.deepEqual([code, rows.map((row) => row[2] !== "")], [1, [false, false, false, true]]);
  assert.match(stderr, /line 2: ra_deg: "5h76m".*\nline 3: dec_deg: "95".*\nline 4: .*decimal comma/);
});

test("input without the columns, and a result without a model, are refused with the cause", async (t) => {
  assert.match((await locate(t, "a,b\n1,2\n")).stderr, /no header line with ra_deg,dec_deg or x,y/);
  const unsolved = {
    ...result,
    status: "unsolved" as const,
    reason: "no stars",
    astrometry: { ...result.astrometry, model: null },
  };
  const { code, stdout, stderr } = await locate(t, "x,y\n1,2\n", [], unsolved);
  assert.deepEqual([code, stdout], [1, ""]);
  assert.match(stderr, /unsolved: no stars/);
});
