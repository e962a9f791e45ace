/** Each edge function as one module that imports nothing but the runtime's built-ins. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { pageFiles } from "../dashboard/files.ts";

const FUNCTIONS = ["ingest", "process", "read", "all"] as const;
export type FunctionName = typeof FUNCTIONS[number];
const WITH_PAGE: FunctionName[] = ["read", "all"];

const inProject = (path: string): URL => new URL(`../${path}`, import.meta.url);
const specifierOf = (path: string): string => JSON.stringify(inProject(path));

/** A function cannot run esbuild, so the page is built here and goes in as data. */
async function entryOf(name: FunctionName): Promise<string> {
  const source = specifierOf(`functions/hosts/edge/${name}.ts`);
  if (!WITH_PAGE.includes(name)) return `export { default } from ${source};`;
  return `
    import api from ${source};
    import { withPage } from ${specifierOf("functions/hosts/edge/edge-function.ts")};
    import { pageResponse } from ${specifierOf("dashboard/respond.ts")};
    const files = ${JSON.stringify(await pageFiles())};
    export default withPage(api, (request) => pageResponse(files, request));`;
}

/** `deno bundle` puts a real `require` in place of esbuild's stub, but misses a stub whose minified name has a "$". */
function withRequire(code: string): string {
  if (!code.includes("Dynamic require of")) return code;
  const head =
    'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);';
  return `${head}\n${code}`;
}

/** esbuild leaves other letters in regular expressions, and one of them makes V8 hold all the code at two bytes each. */
function inAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Gives the path of each `<name>.js` that it wrote. */
export async function bundleFunctions(outDir: string): Promise<Record<FunctionName, string>> {
  await Deno.mkdir(outDir, { recursive: true });
  const scratch = await Deno.makeTempDir({ prefix: "skygauge-bundle-" });
  try {
    const entries = FUNCTIONS.map((name) => join(scratch, `${name}.js`));
    for (const [i, name] of FUNCTIONS.entries()) await Deno.writeTextFile(entries[i], await entryOf(name));
    const config = fileURLToPath(inProject("deno.json"));
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["bundle", "--config", config, "--minify", "--outdir", outDir, ...entries],
      env: { NO_COLOR: "1" },
    }).output();
    if (!success) throw new Error(`deno bundle failed: ${new TextDecoder().decode(stderr).trim()}`);
    for (const path of FUNCTIONS.map((name) => join(outDir, `${name}.js`))) {
      await Deno.writeTextFile(path, inAscii(withRequire(await Deno.readTextFile(path))));
    }
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
  return Object.fromEntries(FUNCTIONS.map((name) => [name, join(outDir, `${name}.js`)])) as Record<
    FunctionName,
    string
  >;
}
