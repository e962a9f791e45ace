/**
 * Builds lib/wasm/*.json from lib/wasm/src. The same Debian 12 packages give the same bytes:
 *
 *     apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32
 *     deno run -A tests/tools/build-wasm.ts                # the kernels
 *     apt-get source --download-only libjpeg-turbo bzip2
 *     deno run -A tests/tools/build-wasm.ts FOLDER         # the codecs too, from the archives in that folder
 */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = fileURLToPath(new URL("../../lib/wasm/", import.meta.url));
const COMPILE = ["--target=wasm32-wasi", "-O3", "-msimd128", "-mbulk-memory", "-msign-ext", "-mnontrapping-fptoint"];
const LINK = ["-nostartfiles", "-Wl,--no-entry,--strip-all,--stack-first,--export=__heap_base"];
const LIBJPEG = `jaricom jcapimin jcapistd jccoefct jccolor jcdctmgr jchuff jcinit jcmainct jcmarker jcmaster jcomapi
  jcparam jcphuff jcprepct jcsample jdapimin jdapistd jdarith jdatadst jdatasrc jdcoefct jdcolor jddctmgr jdhuff jdinput
  jdmainct jdmarker jdmaster jdmerge jdphuff jdpostct jdsample jerror jfdctflt jfdctfst jfdctint jidctflt jidctfst
  jidctint jidctred jmemmgr jmemnobs jquant1 jquant2 jutils jsimd_none`.split(/\s+/);
const JPEG_CONFIG = {
  "jconfig.h":
    `JPEG_LIB_VERSION 62,BITS_IN_JSAMPLE 8,D_ARITH_CODING_SUPPORTED,MEM_SRCDST_SUPPORTED,WITH_SIMD,NO_GETENV`,
  "jconfigint.h": `INLINE inline __attribute__((always_inline)),THREAD_LOCAL,FALLTHROUGH,SIZEOF_SIZE_T 4,
    PACKAGE_NAME "libjpeg-turbo",VERSION "2.1.5",BUILD "Skygauge"`,
  "jversion.h": `JVERSION "6b",JCOPYRIGHT "The libjpeg-turbo Project",JCOPYRIGHT_SHORT JCOPYRIGHT`,
};

function compile(folder, source, flags) {
  const object = `${source.split("/").at(-1)}.o`;
  execFileSync("clang", [...COMPILE, ...flags, "-c", source, "-o", object], { cwd: folder, stdio: "inherit" });
  return object;
}

export const MODULES = {
  kernels: {
    sources: [
      "kernels.h",
      "samples.cpp",
      "plane.cpp",
      "peaks.cpp",
      "shape.cpp",
      "background.cpp",
      "picture.cpp",
      "equations.cpp",
    ],
    flags: ["-std=c++17", "-fno-exceptions", "-nostdinc++", "-Wall"],
  },
  trails: {
    sources: ["kernels.h", "trails.h", "trail-residual.cpp", "trail-seeds.cpp", "trail-line.cpp", "trail-ribbon.cpp"],
    flags: ["-std=c++17", "-fno-exceptions", "-nostdinc++", "-Wall"],
  },
  bzip2: {
    sources: ["bzip2.c"],
    archive: ["bzip2_1.0.8.orig.tar.gz", "ab5a03176ee106d3f0fa90e381da478ddae405918153cca248e682cd0c4a2269"],
    flags: ["-I.", "-DBZ_NO_STDIO"],
    library: (folder, flags) =>
      ["bzlib", "crctable", "decompress", "huffman", "randtable", "compress", "blocksort"]
        .map((name) => compile(folder, `${name}.c`, flags)),
  },
  jpeg: {
    sources: ["jpeg.c", "jpeg-simd.c"],
    archive: ["libjpeg-turbo_2.1.5.orig.tar.gz", "254f3642b04e309fee775123133c6464181addc150499561020312ec61c1bf7c"],
    flags: ["-I.", "-includeerrno.h"],
    library(folder, flags) {
      for (const [name, macros] of Object.entries(JPEG_CONFIG)) {
        Deno.writeTextFileSync(
          join(folder, name),
          macros.split(",").map((macro) => `#define ${macro.trim()}\n`).join(""),
        );
      }
      const hooks = join(folder, "jsimd_none.c");
      Deno.writeTextFileSync(
        hooks,
        Deno.readTextFileSync(hooks).replaceAll("\nGLOBAL", "\n__attribute__((weak)) GLOBAL"),
      );
      return LIBJPEG.map((name) =>
        compile(folder, `${name}.c`, [
          ...flags,
          // Small code starts sooner, and only the Huffman codes and the encoder's transform gain from more.
          /^(j[cd]p?huff|jfdctint|jcdctmgr)/.test(name) ? "-O2" : "-Os",
          // That name is how the Huffman decoder is told of 64-bit registers beside 32-bit pointers.
          .../^jdp?huff/.test(name) ? ["-D__x86_64__"] : [],
        ])
      );
    },
  },
};

const sha256 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");

export function sourcesHash({ sources }) {
  return sha256(...sources.map((name) => Deno.readTextFileSync(join(FOLDER, "src", name)).replaceAll("\r", "")));
}

function build(name, module, archives) {
  const folder = Deno.makeTempDirSync();
  if (module.archive) {
    const path = resolve(archives, module.archive[0]);
    if (sha256(Deno.readFileSync(path)) !== module.archive[1]) throw new Error(`${path} has another checksum`);
    execFileSync("tar", ["-xf", path, "--strip-components=1", "--no-same-owner"], { cwd: folder });
  }
  const objects = [
    ...module.library?.(folder, module.flags) ?? [],
    ...module.sources.filter((source) => !source.endsWith(".h"))
      .map((source) => compile(folder, join(FOLDER, "src", source), module.flags)),
  ];
  // Without an -O flag, clang does not run a wasm-opt that happens to be installed.
  execFileSync("clang", [COMPILE[0], ...LINK, ...objects, "-o", "out.wasm"], { cwd: folder, stdio: "inherit" });
  const built = { sourcesSha256: sourcesHash(module), base64: Deno.readFileSync(join(folder, "out.wasm")).toBase64() };
  Deno.writeTextFileSync(join(FOLDER, `${name}.json`), `${JSON.stringify(built, null, 2)}\n`);
  Deno.removeSync(folder, { recursive: true });
}

for (const [name, module] of import.meta.main ? Object.entries(MODULES) : []) {
  if (!module.archive || Deno.args[0]) build(name, module, Deno.args[0]);
}
