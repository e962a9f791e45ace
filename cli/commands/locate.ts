/** `skygauge locate`: places on the sky to pixels and back, through a result's fitted model. */
import { skyProjector } from "../../lib/geometry/mod.ts";
import { parseDeclination, parseRightAscension } from "../../lib/image/coordinates.ts";
import { round } from "../../lib/math/statistics.ts";
import { fromRaDec, toAltAz, toRaDec } from "../../lib/math/vector.ts";
import type { SkyModel } from "../../lib/schema/common.ts";
import { type Cell, formatCsv, parseCsv } from "../../lib/text/csv.ts";
import { parseAmount, parseDecimal } from "../../lib/text/number.ts";
import { type Command, UsageError } from "../command.ts";
import { describeError } from "../errors.ts";
import { readModel } from "../read-model.ts";
import { plural, printable } from "../terminal.ts";
import type { Arguments } from "../arguments.ts";

const PAIRS = { sky: ["ra_deg", "dec_deg"], pixel: ["x", "y"] };
const HORIZONTAL = ["alt_deg", "az_deg"];
/** What catalogues and people call the columns, without case, spaces and punctuation. */
const TITLES: Record<string, RegExp> = {
  ra_deg: /^(ra|rightascension|alpha|α)(icrs|j?2000|0|d|deg|degrees?|h|hrs?|hours?|hms|hhmmss)*$/,
  dec_deg: /^(dec?|decl|declination|delta|δ)(icrs|j?2000|0|d|deg|degrees?|dms|ddmmss)*$/,
  x: /^x(px|pix|pixels?)?$/,
  y: /^y(px|pix|pixels?)?$/,
};
const MAX_REPORTED_ROWS = 10;

type Pair = keyof typeof PAIRS;

function columnKey(title: string): string {
  return title.toLowerCase().replace(/[^\p{L}\d]/gu, "");
}

/** A column with our own title goes before any other that could be meant. */
function findColumns(header: string[], pair: Pair): number[] | null {
  const keys = header.map(columnKey);
  const columns = PAIRS[pair].map((name) =>
    keys.includes(columnKey(name)) ? keys.indexOf(columnKey(name)) : keys.findIndex((key) => TITLES[name].test(key))
  );
  return columns.includes(-1) ? null : columns;
}

function readValue(text: string, name: string, title: string): number {
  try {
    if (name === "ra_deg") return parseRightAscension(text, /(h|hrs?|hours?)(icrs|j2000)?$/.test(columnKey(title)));
    return name === "dec_deg" ? parseDeclination(text) : parseAmount(text);
  } catch (error) {
    throw new RangeError(`${title}: ${describeError(error)}`);
  }
}

/** A bare "RA" is in degrees in most catalogues and in hours in some, which only the values can hint at. */
function mayBeHours(title: string, texts: string[]): boolean {
  const values = texts.filter(Boolean).map(parseDecimal);
  const statesUnit = /(d|deg|degrees?|h|hrs?|hours?)(icrs|j2000)?$/.test(columnKey(title));
  return !statesUnit && values.length > 0 && values.every((value) => value !== null && value < 24);
}

/** Gives the other pair, altitude and azimuth; each is null where the model has no answer. */
function locator(model: SkyModel, from: Pair): (first: number, second: number) => Cell[] {
  const projector = skyProjector(model);
  return (first, second) => {
    const local = from === "sky"
      ? projector.icrsToLocal(fromRaDec(first, second))
      : projector.pixelToLocal(first, second);
    if (!local) return [];
    const horizontal = model.horizonKnown ? toAltAz(local) : null;
    const angles = horizontal ? [round(horizontal.altitudeDeg, 6), round(horizontal.azimuthDeg, 6)] : [];
    if (from === "sky") {
      const pixel = projector.localToPixel(local);
      return [pixel && round(pixel.x, 4), pixel && round(pixel.y, 4), ...angles];
    }
    const { raDeg, decDeg } = toRaDec(projector.localToIcrs(local));
    return [round(raDeg, 7), round(decDeg, 7), ...angles];
  };
}

function pairsToTry(args: Arguments): Pair[] {
  const from = args.text("from");
  if (from !== undefined && from !== "sky" && from !== "pixel") throw new UsageError("--from is sky or pixel");
  return from ? [from] : ["sky", "pixel"];
}

async function run(args: Arguments): Promise<number> {
  if (args.positionals.length !== 1) throw new UsageError("name one result file; the places come on standard input");
  if (Deno.stdin.isTerminal()) throw new UsageError("the places come on standard input: add < places.csv");
  const pairs = pairsToTry(args);
  const model = await readModel(args.positionals[0]);
  const input = new Uint8Array(await new Response(Deno.stdin.readable).arrayBuffer());
  const table = parseCsv(input, (cells) => pairs.some((pair) => findColumns(cells, pair)));
  if (!table) throw new Error(`the input has no header line with ${pairs.map((pair) => PAIRS[pair]).join(" or ")}`);

  const { header, rows } = table;
  const from = pairs.find((pair) => findColumns(header, pair))!;
  const columns = findColumns(header, from)!;
  const added = [...PAIRS[from === "sky" ? "pixel" : "sky"], ...HORIZONTAL]
    .map((name) => header.map(columnKey).includes(columnKey(name)) ? `model_${name}` : name);
  const title = header[columns[0]];
  if (from === "sky" && mayBeHours(title, rows.map(({ cells }) => cells[columns[0]]))) {
    console.error(
      printable(`${title} is read as degrees, though all are under 24; for hours, call the column ra_hours`),
    );
  }
  const locate = locator(model, from);
  const problems: string[] = [];
  const located = rows.map(({ line, cells }) => {
    const texts = columns.map((column) => cells[column] ?? "");
    let values: Cell[] = [];
    try {
      if (cells.slice(header.length).some(Boolean)) {
        throw new RangeError(`${cells.length} fields under ${header.length} titles; a decimal comma needs quotes`);
      }
      const [first, second] = texts.some(Boolean)
        ? texts.map((text, i) => readValue(text, PAIRS[from][i], header[columns[i]]))
        : [];
      if (first !== undefined) values = locate(first, second);
      // The output has decimal points throughout.
      for (const column of columns) {
        const text = cells[column] ?? "";
        cells[column] = from === "pixel" && text && parseDecimal(text) === null
          ? `${parseAmount(text)}`
          : text.replace(",", ".");
      }
    } catch (error) {
      problems.push(printable(`line ${line}: ${describeError(error)}`));
    }
    return [...header.map((_, i) => cells[i]), ...added.map((_, i) => values[i])];
  });

  console.log(formatCsv([...header, ...added], located).replace(/\n$/, ""));
  for (const problem of problems.slice(0, MAX_REPORTED_ROWS)) console.error(problem);
  if (problems.length) console.error(`${plural(problems.length, "row")} could not be read, and got no place`);
  return problems.length ? 1 : 0;
}

export const command: Command = {
  summary: "Turn places on the sky into pixels of a measured frame, or pixels into places",
  usage: "skygauge locate RESULT.json < places.csv",
  example: "printf 'ra_deg,dec_deg\\n279.2347,38.7837\\n' | skygauge locate results/frame.jpg.result.json",
  options: {
    from: {
      value: "sky|pixel",
      help: "The pair to read when the input has both ra_deg,dec_deg and x,y (default: sky)",
    },
  },
  run,
};
