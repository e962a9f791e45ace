import assert from "node:assert/strict";
import test from "node:test";
import { circlesIn, importsAgainstOrder, importsUnder } from "./support/imports.ts";

const LIB_ROWS = [
  ["wasm"],
  ["math", "text", "schema"],
  ["sky", "image"],
  ["detect", "geometry"],
  ["solve"],
  ["instrument"],
  ["photometry"],
  ["extinction"],
  ["clouds", "brightness"],
  ["transients", "trails"],
  ["measure"],
  ["learn"],
  ["draw"],
  ["survey", "completeness", "report", "simulate"],
  ["record"],
  ["meter"],
];
const lib = importsUnder("lib");

test("a folder of lib imports only from the rows before its own", () => {
  assert.deepEqual(importsAgainstOrder(lib, LIB_ROWS), []);
});

test("lib imports nothing of the project's other folders", () => {
  assert.deepEqual([...lib.values()].flat().filter((target) => !target.startsWith("lib/")), []);
});

test("the steps of the method reach each other through mod.ts", () => {
  const steps = LIB_ROWS.slice(3, -3).flat(), folderOf = (path) => path.split("/")[1];
  const reachesIn = (path, target) =>
    folderOf(target) !== folderOf(path) && steps.includes(folderOf(target)) && !target.endsWith("/mod.ts");
  assert.deepEqual([...lib].flatMap(([path, targets]) => targets.filter((target) => reachesIn(path, target))), []);
});

test("no files of lib import each other in a circle", () => {
  assert.deepEqual(circlesIn(lib), []);
});

const FUNCTIONS_ROWS = [
  ["api"],
  ["http"],
  ["store"],
  ["records"],
  ["alerts"],
  ["ingest", "process", "read"],
  ["admin"],
  ["hosts"],
];
const functions = importsUnder("functions");

test("a folder of functions imports only from the rows before its own, and only hosts from the joined app", () => {
  const against = importsAgainstOrder(functions, FUNCTIONS_ROWS);
  assert.deepEqual(against.filter((line) => !/^functions\/hosts\/\S+ imports functions\/app\.ts$/.test(line)), []);
});

test("functions imports only lib besides, and none of its files each other in a circle", () => {
  assert.deepEqual(
    [...functions.values()].flat().filter((target) => !/^(lib\/|functions\/|deno\.json$)/.test(target)),
    [],
  );
  assert.deepEqual(circlesIn(functions), []);
});

test("an import against the order, and a circle, are found", () => {
  const planted = new Map([["lib/sky/a.ts", ["lib/image/b.ts"]], ["lib/image/b.ts", ["lib/sky/a.ts"]]]);
  assert.equal(importsAgainstOrder(planted, LIB_ROWS).length, 2);
  assert.deepEqual(circlesIn(planted), ["lib/sky/a.ts → lib/image/b.ts → lib/sky/a.ts"]);
});
