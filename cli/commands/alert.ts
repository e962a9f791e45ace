import * as destinations from "../../functions/alerts/destinations.ts";
import { parseDestination } from "../../functions/alerts/messengers.ts";
import { ALERT_EVENTS, ALERT_KINDS, type AlertEvent } from "../../functions/api/alerts.ts";
import { listStations, requireStation, type Station } from "../../functions/records/stations.ts";
import type { AlertRow } from "../../functions/store/alert-tables.ts";
import type { Store } from "../../functions/store/store.ts";
import { chooseAction } from "../actions.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, UsageError } from "../command.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { alignColumns } from "../terminal.ts";

const USUAL_EVENTS = ALERT_EVENTS.filter((event) => event !== "night.summary");

/** "sky" stands for both of its events. */
function parseEvents(text: string): AlertEvent[] {
  return text.split(",").map((word) => word.trim()).flatMap((word) => {
    const named = ALERT_EVENTS.filter((event) => event === word || event.startsWith(`${word}.`));
    if (named.length === 0) throw new Error(`"${word}" is no event; they are ${ALERT_EVENTS.join(", ")}`);
    return named;
  });
}

function destinationOf(args: Arguments): Pick<AlertRow, "kind" | "url"> {
  const kind = args.parsed("kind", (text) => {
    const known = ALERT_KINDS.find((kind) => kind === text);
    if (!known) throw new Error(`"${text}" is not one of ${ALERT_KINDS.join(", ")}`);
    return known;
  });
  const url = args.text("url") ?? Deno.env.get("SKYGAUGE_ALERT_URL") ?? args.required("url");
  try {
    return parseDestination(url, kind);
  } catch (error) {
    throw new UsageError(`--url: ${(error as Error).message}`);
  }
}

/** Gives the exit status. */
async function sendTests(store: Store, station: Station, chosen: AlertRow[]): Promise<number> {
  const failures = await Promise.all(chosen.map((one) => destinations.testDestination(store, station, one)));
  chosen.forEach(({ id, kind }, i) => {
    if (failures[i]) console.error(`The test message to ${id} (${kind}) failed: ${failures[i].reason}.`);
    else console.log(`Sent a test message to ${id} (${kind}).`);
  });
  return Number(failures.some(Boolean));
}

function add(args: Arguments, [id]: string[]): Promise<number> {
  const wanted = [
    ...args.parsed("events", parseEvents) ?? USUAL_EVENTS,
    ...args.has("summary") ? ["night.summary"] : [],
  ];
  const destination = { ...destinationOf(args), events: ALERT_EVENTS.filter((event) => wanted.includes(event)) };
  return withStore(args, async (store) => {
    const station = await requireStation(store, id);
    const added = await destinations.addDestination(store, station.id, destination);
    console.log(
      `Added alert ${added.id} (${added.kind}) to ${station.publicId}, for ${destination.events.join(", ")}.`,
    );
    // A webhook's receiver cannot check a message before it has the secret.
    if (!added.secret) return args.has("no-test") ? 0 : sendTests(store, station, [added]);
    console.log(
      `Give its receiver the signing secret below, then try it with "skygauge alert test ${station.publicId}".`,
    );
    console.log(added.secret);
    return 0;
  });
}

function list(args: Arguments, [id]: string[]): Promise<number> {
  return withStore(args, async (store) => {
    const stations = id ? [await requireStation(store, id)] : await listStations(store);
    const rows: AlertRow[] = [];
    for (const { id, publicId } of stations) {
      for (const row of await destinations.listDestinations(store.records, id)) {
        rows.push({ ...row, station: publicId });
      }
    }
    const shown = rows.map(({ station, id, kind, url, events, sent_ms, failure, disabled }) => ({
      station,
      id,
      kind,
      // Some services put the secret in the host's first label.
      host: new URL(url).hostname.replace(/^[^.]{12,}(?=\..*\.)/, "…"),
      events: JSON.parse(events) as AlertEvent[],
      lastSent: sent_ms === null ? null : new Date(sent_ms).toISOString(),
      failure,
      disabled: disabled === 1,
    }));
    const table = shown.map(({ station, id, kind, host, events, lastSent, failure, disabled }) => {
      const outcome = failure ? `${disabled ? "switched off" : "failed"}: ${failure}` : lastSent && `sent ${lastSent}`;
      return [station, id, kind, host, outcome ?? "none yet", events.join(",")];
    });
    if (args.has("json")) console.log(JSON.stringify(shown, null, 2));
    else console.log(alignColumns([["Station", "Alert", "Kind", "Host", "Last try", "Events"], ...table]));
    return 0;
  });
}

/** The named destination, or else all of the station's. */
async function choose(store: Store, [id, alert]: string[]): Promise<[Station, AlertRow[]]> {
  const station = await requireStation(store, id);
  const all = await destinations.listDestinations(store.records, station.id);
  const chosen = all.filter((destination) => alert === undefined || destination.id === alert);
  if (chosen.length > 0) return [station, chosen];
  const known = all.length > 0 ? `; its alerts are ${all.map(({ id }) => id).join(", ")}` : "";
  throw new Error(`${station.publicId} has no ${all.length > 0 ? "such " : ""}alert${known}`);
}

function test(args: Arguments, ids: string[]): Promise<number> {
  return withStore(args, async (store) => sendTests(store, ...await choose(store, ids)));
}

function remove(args: Arguments, ids: string[]): Promise<number> {
  return withStore(args, async (store) => {
    const [station, chosen] = await choose(store, ids);
    if (chosen.length > 1) throw new UsageError(`say which alert: ${chosen.map(({ id }) => id).join(", ")}`);
    await destinations.removeDestination(store, chosen[0]);
    console.log(`Removed alert ${chosen[0].id} of ${station.publicId}.`);
    return 0;
  });
}

interface Action {
  run(args: Arguments, ids: string[]): Promise<number>;
  ids: [least: number, most: number];
  flags: string[];
}

const ACTIONS: Record<string, Action> = {
  add: { run: add, ids: [1, 1], flags: ["url", "kind", "events", "summary", "no-test"] },
  list: { run: list, ids: [0, 1], flags: ["json"] },
  test: { run: test, ids: [1, 2], flags: [] },
  remove: { run: remove, ids: [1, 2], flags: [] },
};

export const command: Command = {
  summary: "Send a message when the sky clears or clouds over, or a station needs attention",
  usage: [
    "skygauge alert add ID --url URL --data DIR [--kind KIND] [--events LIST] [--summary]",
    "skygauge alert list [ID] --data DIR [--json]",
    "skygauge alert test ID [ALERT] --data DIR",
    "skygauge alert remove ID [ALERT] --data DIR",
  ].join("\n"),
  example: "skygauge alert add home --url https://ntfy.sh/a-topic-that-nobody-can-guess --data data",
  options: {
    ...storeOptions,
    url: { value: "URL", help: "add: where messages go (or SKYGAUGE_ALERT_URL); it is never shown again" },
    kind: { value: "KIND", help: `add: ${ALERT_KINDS.join(", ")} (default: by the host, or else webhook)` },
    events: { value: "LIST", help: `add: only these, with commas (default ${USUAL_EVENTS.join(", ")})` },
    summary: { help: "add: also a summary of the night, each morning" },
    "no-test": { help: "add: send no test message" },
    json: { help: "list: as JSON" },
  },
  actions: ACTIONS,
  run(args) {
    const { action, words: ids } = chooseAction(args, "alert", ACTIONS);
    // Not quoted, as it may be a secret address.
    if (ids.some((id) => id.includes("/"))) throw new UsageError("an address goes after --url");
    if (ids.length < action.ids[0]) throw new UsageError("give the station's ID");
    if (ids.length > action.ids[1]) throw new UsageError(`unexpected argument "${ids[action.ids[1]]}"`);
    return action.run(args, ids);
  },
};
