/**
 * Copies the decoders' WebAssembly binaries from their packages into lib/, where they are imported instead of read from
 * a file. Run `deno run -A tests/tools/embed-decoders.ts` after changing a package's version.
 */
import { deflateSync } from "node:zlib";

export const DECODERS = [{
  name: "libwebp",
  specifier: "@jsquash/webp/codec/dec/webp_dec.wasm",
  credit: "libwebp, copyright Google Inc. (BSD-3-Clause), built by @jsquash/webp (Apache-2.0).",
}, {
  name: "libraw",
  specifier: "libraw-wasm/dist/libraw.wasm",
  credit: "LibRaw, copyright LibRaw LLC (CDDL-1.0 or LGPL-2.1; source at https://www.libraw.org), with Little CMS " +
    "(MIT) and libjpeg (IJG), built by libraw-wasm (ISC).",
}].map(({ name, specifier, credit }) => ({
  credit,
  shipped: new URL(import.meta.resolve(specifier)),
  embedded: new URL(`../../lib/image/formats/wasm/${name}.json`, import.meta.url),
}));

for (const { credit, shipped, embedded } of import.meta.main ? DECODERS : []) {
  const binary = await Deno.readFile(shipped);
  const zlibBase64 = deflateSync(binary, { level: 9 }).toString("base64");
  await Deno.writeTextFile(embedded, `${JSON.stringify({ credit, byteCount: binary.length, zlibBase64 }, null, 2)}\n`);
}
