/** Our own WebAssembly builds. They are embedded, so nothing is read at run time and they work in a bundle. */
import { fromBase64 } from "./base64.ts";

/** Gives a function that makes a new instance. The first call compiles it. */
export function instanceMaker<Exports>(
  { base64 }: { base64: string },
): (env?: WebAssembly.ModuleImports) => Exports & { memory: WebAssembly.Memory } {
  let module: WebAssembly.Module | undefined;
  return (env = {}) => {
    module ??= new WebAssembly.Module(fromBase64(base64));
    return new WebAssembly.Instance(module, { env }).exports as Exports & { memory: WebAssembly.Memory };
  };
}
