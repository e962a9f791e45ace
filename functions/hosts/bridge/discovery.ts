/** Answers Alpaca's discovery, by which a client finds the bridge's port. It sends nothing unasked. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type Log, messageOf } from "../../http/log.ts";

export const DISCOVERY_PORT = 32227;

export async function answerDiscovery(
  { hostname, port }: { hostname: string; port: number },
  alpacaPort: number,
  log: Log,
): Promise<{ port: number; stop(): Promise<void> }> {
  // Every Alpaca server of a machine listens on this one port.
  const socket = createSocket({ type: "udp4", reuseAddr: true });
  socket.on("message", (message, sender) => {
    if (!message.toString("latin1").startsWith("alpacadiscovery1") || sender.port === 0) return;
    socket.send(JSON.stringify({ AlpacaPort: alpacaPort }), sender.port, sender.address);
  });
  // A socket that is bound to one address hears no broadcast.
  socket.bind(port, /^(127\.|localhost$|::1$)/.test(hostname) ? "127.0.0.1" : "0.0.0.0");
  await once(socket, "listening").catch((error) => {
    socket.close();
    throw new Error(`discovery cannot listen on UDP port ${port} (${messageOf(error)}); --no-discovery does without`);
  });
  socket.on("error", (error) => log(`discovery: ${messageOf(error)}`));
  return { port: socket.address().port, stop: () => new Promise((resolve) => socket.close(resolve)) };
}
