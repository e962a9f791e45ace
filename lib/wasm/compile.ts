/** Our own WebAssembly builds. They are embedded, so nothing is read at run time and they work in a bundle. */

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

/** The edge platforms lack `Uint8Array.fromBase64`. */
export function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
