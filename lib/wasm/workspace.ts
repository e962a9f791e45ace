/** Arrays in the kernels' memory. */
import { type Kernels, newKernels } from "./kernels.ts";

const PAGE_BYTES = 65_536;
/** A vector's width: arrays start at a multiple of it, and a kernel may touch that much beyond their ends. */
const VECTOR_BYTES = 16;
const MOST_ARRAYS = 64;
/** Memory never shrinks, so a larger one is left to the garbage collector once it has been used. */
const MOST_KEPT_BYTES = 48e6;

export interface ArrayType<Values> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
}

export interface Workspace {
  kernels: Kernels;
  /** A new array, with whatever the memory held. */
  take<Values>(Type: ArrayType<Values>, length: number): Values;
}

export function typeOf<Values extends ArrayBufferView>(values: Values): ArrayType<Values> {
  return values.constructor as ArrayType<Values>;
}

/**
 * Gives a function that opens a workspace with room for so many bytes. Each takes over the memory of the one before,
 * whose arrays must no longer be used. Room that is never written to costs nothing.
 */
export function workspaceOpener(): (byteCount: number) => Workspace {
  let kept: Kernels | undefined;
  return (byteCount) => {
    const kernels = byteCount > MOST_KEPT_BYTES ? newKernels() : kept ??= newKernels();
    let used: number = kernels.__heap_base.value;
    const missing = used + byteCount + 2 * VECTOR_BYTES * MOST_ARRAYS - kernels.memory.buffer.byteLength;
    if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
    const { buffer } = kernels.memory;
    return {
      kernels,
      take(Type, length) {
        const start = Math.ceil(used / VECTOR_BYTES) * VECTOR_BYTES;
        used = start + length * Type.BYTES_PER_ELEMENT + VECTOR_BYTES;
        return new Type(buffer, start, length);
      },
    };
  };
}

/** For one whole picture at a time: detection, resampling and encoding take turns with the same memory. */
export const openPixelWorkspace: (byteCount: number) => Workspace = workspaceOpener();
