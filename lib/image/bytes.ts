/** Small helpers for binary files. */

const LATIN_1 = new TextDecoder("latin1");

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function textOf(bytes: Uint8Array, start = 0, length = bytes.length - start): string {
  return LATIN_1.decode(bytes.subarray(start, start + length));
}

/** Whether the bytes at `offset` are the character codes of `signature`. */
export function hasSignature(bytes: Uint8Array, signature: string, offset = 0): boolean {
  for (let i = 0; i < signature.length; i++) if (bytes[offset + i] !== signature.charCodeAt(i)) return false;
  return true;
}

export function concatenate(
  parts: Uint8Array[],
  allocate = (byteCount: number): Uint8Array<ArrayBuffer> => new Uint8Array(byteCount),
): Uint8Array<ArrayBuffer> {
  const whole = allocate(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
