/** Builds the page in memory, so that nobody runs a build step and a read-only install works. */
import { build, type BuildOptions, type Plugin, stop } from "esbuild";
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { basename, extname } from "node:path";
import { fileURLToPath } from "node:url";
import project from "../deno.json" with { type: "json" };
import { pageDocument } from "./document.ts";
import type { PageFiles } from "./respond.ts";

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

/** Beside a package's main file, which is all of a piece: its source, of which esbuild keeps only what is used. */
const SEPARATE_MODULES: Record<string, string> = { "ml-matrix": "src/index.js" };

/** Packages live in Deno's cache and not in node_modules, so Deno has to say where they are. */
const denoPackages: Plugin = {
  name: "deno-packages",
  setup(builder) {
    builder.onResolve({ filter: /^[@a-z]/ }, ({ path, kind, importer }) => {
      if (kind === "entry-point") return undefined;
      const file = Object.hasOwn(project.imports, path.split("/")[0])
        ? fileURLToPath(new URL(SEPARATE_MODULES[path] ?? "", import.meta.resolve(path)))
        : createRequire(importer).resolve(path);
      // Lets a package go when only an unused function of the library needs it.
      return { path: file, sideEffects: kind === "import-rule" };
    });
  },
};

const SHARED_OPTIONS = {
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  entryNames: "[name]-[hash]",
  chunkNames: "part-[hash]",
  outdir: "assets",
  write: false,
  bundle: true,
  minify: true,
  charset: "utf8",
  target: ["es2022", "safari16"],
  jsx: "automatic",
  jsxImportSource: "preact",
  tsconfigRaw: {},
  loader: { ".woff2": "file", ".svg": "copy" },
  plugins: [denoPackages],
  logLevel: "silent",
} satisfies BuildOptions;

async function buildPage(): Promise<PageFiles> {
  const builds = await Promise.all([
    build({ ...SHARED_OPTIONS, entryPoints: { page: "./main.tsx" }, format: "esm", splitting: true }),
    build({
      ...SHARED_OPTIONS,
      entryPoints: {
        period: "./period-worker.ts",
        theme: "./theme-first.ts",
        style: "./styles/main.css",
        icon: "./icon.svg",
      },
    }),
  ]).finally(stop);

  const outputFiles = builds.flatMap((each) => each.outputFiles);
  const contents = new Map(outputFiles.map((file) => [`assets/${basename(file.path)}`, file.contents]));
  const asset = (name: string) => [...contents.keys()].find((path) => path.startsWith(`assets/${name}-`))!;
  const html = pageDocument(asset);
  contents.set("index.html", new TextEncoder().encode(html));
  return Object.fromEntries([...contents].map(([path, bytes]) => [
    path,
    { contentType: CONTENT_TYPES[extname(path)], base64: Buffer.from(bytes).toString("base64") },
  ]));
}

let built: Promise<PageFiles> | undefined;

/** The page's files. They are plain JSON: a bundle that cannot run esbuild replaces this module with their value. */
export function pageFiles(): Promise<PageFiles> {
  return built ??= buildPage();
}
