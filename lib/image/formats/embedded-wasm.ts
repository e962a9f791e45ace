/** Decoders that their packages built with Emscripten. Their binaries are embedded, so nothing is read at run time and they work in a bundle. */
import { fromBase64 } from "../../wasm/base64.ts";
import { inflateUpTo } from "../inflate.ts";

interface EmbeddedBinary {
  byteCount: number;
  zlibBase64: string;
}

type Ready = (instance: WebAssembly.Instance, module: WebAssembly.Module) => void;

/** What an Emscripten loader is handed. */
interface LoaderOptions {
  instantiateWasm(imports: WebAssembly.Imports, ready: Ready): WebAssembly.Exports;
  printErr(line: string): void;
}

async function compile({ byteCount, zlibBase64 }: EmbeddedBinary): Promise<WebAssembly.Module> {
  return new WebAssembly.Module(await inflateUpTo([fromBase64(zlibBase64)], byteCount) as Uint8Array<ArrayBuffer>);
}

/** Gives a function that makes a new instance of a library. A heap never shrinks, so each frame gets its own. */
export function embeddedLibrary<Library>(
  binary: EmbeddedBinary,
  load: (options: LoaderOptions) => Promise<unknown>,
): () => Promise<Library> {
  let compiled: Promise<WebAssembly.Module> | undefined;
  return async () => {
    const module = await (compiled ??= compile(binary));
    return await load({
      instantiateWasm(imports, ready) {
        const instance = new WebAssembly.Instance(module, imports);
        ready(instance, module);
        return instance.exports;
      },
      // A failure reaches the caller as a `FrameError`.
      printErr: () => {},
    }) as Library;
  };
}
