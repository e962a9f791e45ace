/** `deno task bench [NAME...]`: runs the benchmarks of this folder, one after another, each in a process of its own. */
import { fileURLToPath } from "node:url";
import { PROJECT } from "../support/cli.ts";

const here = fileURLToPath(new URL(".", import.meta.url));
const known = [...Deno.readDirSync(here)].filter(({ isFile, name }) => isFile && /(?<!^main)\.ts$/.test(name))
  .map(({ name }) => name.replace(/\.ts$/, "")).sort();
const chosen = Deno.args.includes("all") ? known : Deno.args.length ? Deno.args : ["measure", "batch"];
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: all, ${known.join(", ")}`);
  Deno.exit(2);
}

for (const name of chosen) {
  console.log(`\n== ${name}`);
  const args = ["run", "-qA", "--config", `${PROJECT}deno.json`, `${here}${name}.ts`];
  const { success } = await new Deno.Command(Deno.execPath(), { args }).spawn().status;
  if (!success) Deno.exitCode = 1;
}
if (Deno.args.length === 0) console.log(`\nMore: deno task bench NAME, with one of all, ${known.join(", ")}`);
