/** A local address that alerts are sent to. */
import type { TestContext } from "node:test";

export interface Received {
  url: URL;
  headers: Headers;
  text: string;
  /** By `performance.now`. */
  atMs: number;
}

/** `answer` may be replaced while it runs. */
export function receiver(
  t: Pick<TestContext, "after">,
  answer = (_: Received): Response | Promise<Response> => new Response("ok"),
) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const one = {
      url: new URL(request.url),
      headers: request.headers,
      text: await request.text(),
      atMs: performance.now(),
    };
    self.received.push(one);
    return self.answer(one);
  });
  const self = {
    url: `http://127.0.0.1:${server.addr.port}`,
    received: [] as Received[],
    answer,
    /** Of the webhook messages since the last call. */
    types: (): string[] => self.received.splice(0).map(({ text }) => JSON.parse(text).type),
  };
  t.after(() => server.shutdown());
  return self;
}
