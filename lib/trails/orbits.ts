/** Orbits as CCSDS Orbit Mean-Elements Messages in JSON, the form that CelesTrak and Space-Track give. */
import { z } from "zod";
import { decodeText } from "../text/decode.ts";

/** Space-Track writes its numbers as text. */
const figure = z.union([z.number(), z.string().trim().min(1).transform(Number)]).pipe(z.number());

const orbitSchema = z.object({
  OBJECT_NAME: z.string().trim().max(100).nullish(),
  NORAD_CAT_ID: figure.pipe(z.int()),
  EPOCH: z.string().trim().regex(/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|\+00:00)?$/, "not a time in UTC")
    .transform((text) => `${text.replace(" ", "T").replace(/Z$|\+00:00$/, "")}Z`),
  MEAN_MOTION: figure.pipe(z.number().positive()),
  ECCENTRICITY: figure.pipe(z.number().min(0).lt(1)),
  INCLINATION: figure,
  RA_OF_ASC_NODE: figure,
  ARG_OF_PERICENTER: figure,
  MEAN_ANOMALY: figure,
  BSTAR: figure,
  MEAN_MOTION_DOT: figure.default(0),
  MEAN_MOTION_DDOT: figure.default(0),
});
export type Orbit = z.infer<typeof orbitSchema>;

/** A list of messages, or one. Those that are broken are counted; throws, naming the cause, if none is left. */
export function parseOrbits(bytes: Uint8Array): { orbits: Orbit[]; broken: number } {
  const text = decodeText(bytes).trim();
  if (/^1 [\dA-Z ]{5}\w /m.test(text)) throw new Error("it holds two-line elements; ask for OMM with FORMAT=json");
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(
      text ? `it is not JSON (${(error as Error).message}); ask for OMM with FORMAT=json` : "it is empty",
    );
  }
  const parsed = [value].flat().map((one) => orbitSchema.safeParse(one)),
    orbits = parsed.flatMap(({ data }) => data ?? []);
  if (orbits.length > 0) return { orbits, broken: parsed.length - orbits.length };
  const issue = parsed[0]?.error?.issues[0];
  throw new Error(
    `it holds no orbit${issue ? ` (${issue.path.join(".") || "the first entry"}: ${issue.message})` : ""}`,
  );
}
