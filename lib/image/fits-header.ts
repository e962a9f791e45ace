/** FITS headers (FITS Standard 4.0, section 4), read as leniently as real cameras need. */
import { parseDecimal } from "../text/number.ts";
import { textOf } from "./bytes.ts";
import { cutShort, damaged } from "./errors.ts";

const BLOCK_BYTES = 2880;
export const CARD_BYTES = 80;
/** Far more than any camera writes; it stops the search for END in a file that has none. */
const MAX_CARDS = 36_000;
/** For a string that is continued from card to card. */
const MAX_TEXT_LENGTH = 4096;

export type FitsValue = string | number | boolean;

export interface FitsCard {
  key: string;
  /** Null for COMMENT, HISTORY and a card whose value is left blank. */
  value: FitsValue | null;
  comment: string;
}

export class FitsHeader {
  constructor(readonly cards: FitsCard[]) {}

  /** The first card of that name with a value; a blank string counts as none. */
  card(key: string): FitsCard | undefined {
    return this.cards.find((card) => card.key === key && card.value !== null && card.value !== "");
  }

  value(key: string): FitsValue | undefined {
    return this.card(key)?.value ?? undefined;
  }

  text(key: string): string | undefined {
    return this.value(key)?.toString();
  }

  /** The first of the keys that holds a number, quoted or not. */
  number(...keys: string[]): number | undefined {
    return keys.map((key) => parseDecimal(this.text(key) ?? "")).find((value) => value !== null) ?? undefined;
  }
}

export function paddedLength(byteCount: number): number {
  return Math.ceil(byteCount / BLOCK_BYTES) * BLOCK_BYTES;
}

function parseCard(line: string): FitsCard {
  const key = line.slice(0, 8).trim().toUpperCase();
  const hasValue = (line[8] === "=" && key !== "COMMENT" && key !== "HISTORY") || key === "CONTINUE";
  if (!hasValue) return { key, value: null, comment: line.slice(8).trim() };
  const quoted = /^\s*'((?:[^']|'')*)'?[^/]*\/?(.*)$/s.exec(line.slice(9));
  if (quoted) return { key, value: quoted[1].replaceAll("''", "'").trimEnd(), comment: quoted[2].trim() };
  const [field, ...comment] = line.slice(9).split("/");
  const text = field.trim();
  const value = text === "T" || text === "F" ? text === "T" : parseDecimal(text.replace(/d/i, "e")) ?? (text || null);
  return { key, value, comment: comment.join("/").trim() };
}

/** Reads the header that starts at `offset`; `dataOffset` is where its data start. Throws a `FrameError`. */
export function readFitsHeader(bytes: Uint8Array, offset = 0): { header: FitsHeader; dataOffset: number } {
  const cards: FitsCard[] = [];
  for (let at = offset; at < offset + MAX_CARDS * CARD_BYTES; at += CARD_BYTES) {
    if (at + CARD_BYTES > bytes.length) throw cutShort("FITS", "it ends inside a header");
    const card = parseCard(textOf(bytes, at, CARD_BYTES).replaceAll("\0", " "));
    if (card.key === "END") {
      return { header: new FitsHeader(cards), dataOffset: offset + paddedLength(at + CARD_BYTES - offset) };
    }
    const last = cards.at(-1);
    if (
      card.key === "CONTINUE" && typeof last?.value === "string" && last.value.endsWith("&") &&
      last.value.length < MAX_TEXT_LENGTH
    ) {
      last.value = last.value.slice(0, -1) + (card.value ?? "");
    } else cards.push(card);
  }
  throw damaged("FITS", "its header has no END card");
}
