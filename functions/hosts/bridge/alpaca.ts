/** ASCOM Alpaca over HTTP: the management API, and one device of each type, number 0. */
import type { Context, Hono } from "hono";
import { createHash } from "node:crypto";
import project from "../../../deno.json" with { type: "json" };
import { readBody } from "../../http/read-body.ts";
import { alpacaDevices, BadRequest, type Device, DeviceError } from "./alpaca-devices.ts";
import type { Feed } from "./follower.ts";

const LARGEST_ID = 2 ** 32 - 1;
const MOST_FORM_BYTES = 16_000;

type Parameters = (name: string) => string | undefined;

/** Names have any case in a query, but only their own in a form. */
async function parametersOf({ req }: Context): Promise<Parameters> {
  if (req.method !== "PUT") {
    const query = [...new URL(req.url).searchParams];
    return (name) => query.find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
  }
  const body = await readBody(req.raw, MOST_FORM_BYTES).catch(({ message }) => Promise.reject(new BadRequest(message)));
  const form = new URLSearchParams(new TextDecoder().decode(body));
  return (name) => form.get(name) ?? undefined;
}

function idOf(parameters: Parameters, name: string): number {
  const text = parameters(name) ?? "0";
  if (!/^\d+$/.test(text) || Number(text) > LARGEST_ID) throw new BadRequest(`${name} is a whole number from 0 up`);
  return Number(text);
}

/** Clients find a device again by it, so it is the same after every restart. */
function uniqueId(identity: string, { type }: Device): string {
  return createHash("sha256").update(`${identity} ${type}`).digest("hex").slice(0, 32)
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** `identity` tells this bridge's devices from any other's. */
export function mountAlpaca(app: Hono, feed: Feed, identity: string): void {
  const devices = alpacaDevices(feed);
  let transactions = 0;

  async function answer(c: Context, member: Device["GET"][string]): Promise<Response> {
    const reply = { ClientTransactionID: 0, ServerTransactionID: transactions++ % LARGEST_ID + 1 };
    try {
      const parameters = await parametersOf(c);
      const parameter = (name: string) => {
        const value = parameters(name);
        if (value === undefined) throw new BadRequest(`${name} is missing`);
        return value;
      };
      reply.ClientTransactionID = idOf(parameters, "ClientTransactionID");
      const Value = member({ clientId: idOf(parameters, "ClientID"), parameter });
      return c.json({ Value, ...reply, ErrorNumber: 0, ErrorMessage: "" });
    } catch (error) {
      if (error instanceof BadRequest) return c.text(error.message, 400);
      if (!(error instanceof DeviceError)) throw error;
      const Value = c.req.method === "PUT" ? undefined : error.value;
      return c.json({ Value, ...reply, ErrorNumber: error.number, ErrorMessage: error.message });
    }
  }

  app.on(["GET", "PUT"], "/api/v1/:type/:number/:member", (c) => {
    const { type, number, member } = c.req.param();
    const device = devices.find((device) => device.type.toLowerCase() === type);
    if (!device || number !== "0") return c.text("the devices are safetymonitor 0 and observingconditions 0", 400);
    const members = c.req.method === "PUT" ? device.PUT : device.GET;
    if (!Object.hasOwn(members, member)) return c.text(`${device.type} has no such member for ${c.req.method}`, 400);
    return answer(c, members[member]);
  });

  const management = {
    apiversions: [1],
    "v1/description": {
      ServerName: "Skygauge bridge",
      Manufacturer: "Skygauge",
      ManufacturerVersion: project.version,
      Location: feed.station,
    },
    "v1/configureddevices": devices.map((device) => ({
      DeviceName: device.name,
      DeviceType: device.type,
      DeviceNumber: 0,
      UniqueID: uniqueId(identity, device),
    })),
  };
  for (const [path, value] of Object.entries(management)) app.get(`/management/${path}`, (c) => answer(c, () => value));

  const setupPaths = devices.map(({ type }) => `/setup/v1/${type.toLowerCase()}/0/setup`);
  app.on("GET", ["/", "/setup", ...setupPaths], (c) => {
    const { sky, safe, reason } = feed.state();
    return c.text(
      `Skygauge bridge for ${feed.station}\n\nSky: ${sky}, ${safe ? "safe" : "unsafe"} (${reason})\n\n` +
        `There is nothing to set here. The limits are the station's: see "skygauge station --help".\n` +
        "A camera senses neither rain nor wind. It is one input to a roof, never the only one.\n",
    );
  });
}
