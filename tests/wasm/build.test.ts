import assert from "node:assert/strict";
import test from "node:test";
import { MODULES, sourcesHash } from "../tools/build-wasm.ts";

for (const [name, module] of Object.entries(MODULES)) {
  test(`${name}.json was built from today's sources, and asks nothing of the system`, () => {
    const built = JSON.parse(Deno.readTextFileSync(new URL(`../../lib/wasm/${name}.json`, import.meta.url)));
    assert.equal(built.sourcesSha256, sourcesHash(module), "run tests/tools/build-wasm.ts");
    const imports = WebAssembly.Module.imports(new WebAssembly.Module(Uint8Array.fromBase64(built.base64)));
    assert.deepEqual(imports.filter(({ name }) => name !== "fail" && name !== "warn"), []);
  });
}
