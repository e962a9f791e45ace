/** Values through a pipe: each is its length in four bytes, then its structured clone. */
import { deserialize, serialize } from "node:v8";

export async function sendValue(pipe: WritableStreamDefaultWriter<Uint8Array>, value: unknown): Promise<void> {
  const body = serialize(value);
  await pipe.write(new Uint8Array(Uint32Array.of(body.length).buffer));
  await pipe.write(body);
}

/** Ends with the pipe. */
export async function* receiveValues<T>(pipe: ReadableStream<Uint8Array>): AsyncGenerator<T, void> {
  let part = new Uint8Array(4), filled = 0, isLength = true;
  for await (let chunk of pipe) {
    while (chunk.length > 0) {
      const taken = chunk.subarray(0, part.length - filled);
      part.set(taken, filled);
      filled += taken.length;
      chunk = chunk.subarray(taken.length);
      if (filled < part.length) continue;
      const whole = part;
      part = new Uint8Array(isLength ? new Uint32Array(whole.buffer)[0] : 4);
      filled = 0;
      isLength = !isLength;
      if (isLength) yield deserialize(whole);
    }
  }
}
