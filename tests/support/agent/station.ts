/** The real service on loopback, behind a link that fails on request. */
import { createHash } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";
import { startService } from "../../../functions/hosts/embedded.ts";
import { addStation } from "../../../functions/records/stations.ts";
import { originalKey } from "../../../functions/store/blob-keys.ts";
import type { Context } from "../../../hardware-agent/context.ts";
import { Courier } from "../../../hardware-agent/delivery/courier.ts";
import { Server } from "../../../hardware-agent/delivery/server.ts";
import { afterwards, scratch } from "./world.ts";

export type Mishap = "cut mid-body" | "lose the reply" | "say nothing" | {
  status: number;
  headers?: Record<string, string>;
  body?: string;
};

export function digestOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

export async function startStation(t: TestContext) {
  const service = await startService({ dataDir: scratch(t), workers: 0, log: () => {} });
  const site = { latitudeDeg: 52.5, longitudeDeg: 13.4, elevationM: 40 };
  const { token } = await addStation(service.store, { id: "roof", site, timeZone: "Europe/Berlin" });
  const link = {
    down: false,
    /** Asked for each upload. */
    mishap: (_name: string): Mishap | undefined => undefined,
    uploads: [] as { name: string; status?: number }[],
  };

  async function relay(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    if (link.down) return request.socket.destroy();
    const url = new URL(request.url!, service.url);
    const upload: typeof link.uploads[0] = { name: url.searchParams.get("name") ?? "" };
    const mishap = upload.name ? link.mishap(upload.name) : undefined;
    if (upload.name) link.uploads.push(upload);
    const whole = new Uint8Array(await new Blob(await Array.fromAsync(request)).arrayBuffer());
    if (mishap === "say nothing") return;
    if (typeof mishap === "object") return response.writeHead(mishap.status, mishap.headers).end(mishap.body);
    const halfThenCut = async function* () {
      yield whole.subarray(0, whole.length / 2);
      await new Promise((resolve) => setTimeout(resolve, 50));
      throw new Error("the link is cut");
    };
    const reply = await fetch(url, {
      method: request.method,
      headers: { authorization: request.headers.authorization!, "content-type": request.headers["content-type"] ?? "" },
      body: mishap === "cut mid-body" ? ReadableStream.from(halfThenCut()) : whole.length ? whole : undefined,
    });
    const text = await reply.text();
    upload.status = reply.status;
    if (mishap) return request.socket.destroy();
    response.writeHead(reply.status).end(text);
  }
  const proxy = createServer((request, response) => relay(request, response).catch(() => request.socket.destroy()));
  await new Promise<void>((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  afterwards(t, async () => {
    proxy.close();
    proxy.closeAllConnections();
    await service.stop();
  });

  return {
    url,
    directUrl: service.url,
    token,
    link,
    /** What the service holds, by name. */
    async frames() {
      const rows = await service.store.records.selectFrom("frames").selectAll().orderBy("name").execute();
      return Promise.all(rows.map(async (row) => ({
        ...JSON.parse(row.capture),
        name: row.name,
        middleMs: row.time_ms,
        digest: digestOf((await service.store.blobs.get(originalKey(row)))!),
      })));
    },
    async health() {
      const { health } = await service.store.records.selectFrom("stations").select("health").executeTakeFirstOrThrow();
      return JSON.parse(health ?? "{}");
    },
    courier(context: Context, options: { token?: () => string; stallMs?: number; station?: string } = {}) {
      return new Courier(
        context,
        new Server({ url: new URL(url), station: "roof", token: () => token, ...options }),
        "test",
      );
    },
  };
}
