/** The logs that a call names, read and put together. */
import { basename, join } from "node:path";
import { type LogOptions, type MeterLog, parseMeterLog } from "../../lib/meter/log.ts";
import { callerPath } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit } from "../files.ts";
import { printable } from "../terminal.ts";

const LOG_NAME = /^[^.].*\.(dat|csv|tsv|txt)(\.gz)?$/i;

async function logsIn(path: string): Promise<string[]> {
  if (!await Deno.stat(path).then(({ isDirectory }) => isDirectory, () => false)) return [path];
  const names = (await Array.fromAsync(Deno.readDir(path))).map(({ name }) => name).filter((name) =>
    LOG_NAME.test(name)
  );
  if (names.length === 0) throw new Error(`${path} holds no .dat, .csv, .tsv or .txt file`);
  return names.sort().map((name) => join(path, name));
}

async function bytesOf(path: string): Promise<Uint8Array> {
  const bytes = await readFileWithinLimit(path);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  return new Response(new Response(bytes).body!.pipeThrough(new DecompressionStream("gzip"))).bytes();
}

/** A file that cannot be read is named and counted, and the others are used. Throws if none is left. */
export async function readLogs(
  paths: string[],
  options: LogOptions,
): Promise<Omit<MeterLog, "warnings"> & { unread: number }> {
  const files = (await Promise.all(paths.map((path) => logsIn(callerPath(path))))).flat();
  const logs: MeterLog[] = [], warned = new Set<string>();
  for (const file of files) {
    try {
      logs.push(parseMeterLog(await bytesOf(file), options));
    } catch (error) {
      const message = printable(`cannot read ${file}: ${describeError(error)}`);
      if (files.length === 1) throw new Error(message);
      console.error(message);
      continue;
    }
    for (const warning of logs.at(-1)!.warnings.filter((one) => !warned.has(one))) {
      // A year of daily files has the same header in each.
      if (warning.startsWith("its ")) warned.add(warning);
      console.error(printable(`${basename(file)}: ${warning}`));
    }
  }
  if (logs.length === 0) throw new Error("none of the logs could be read");
  const meters = [...new Set(logs.flatMap(({ instrumentId }) => instrumentId ?? []))];
  if (meters.length > 1) {
    console.error(
      printable(`The logs name several meters (${meters.join(", ")}). Each has its own offset: compare one at a time.`),
    );
  }
  return {
    readings: logs.flatMap(({ readings }) => readings),
    device: logs.find(({ device }) => device)?.device ?? null,
    instrumentId: meters[0] ?? null,
    fieldDeg: logs.find(({ fieldDeg }) => fieldDeg)?.fieldDeg ?? null,
    unread: files.length - logs.length,
  };
}
