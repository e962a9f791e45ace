/** The upload options of astrometry.net's web API, checked and turned into arguments of solve-field. */
import { z } from "zod";

export const MOST_STARS = 10_000;
/** Larger than any sensor. */
export const LARGEST_SIDE_PX = 100_000;

/** Some clients quote their numbers, which the public server accepts. */
function numeric(rule: z.ZodNumber) {
  return z.preprocess((value) => typeof value === "string" && value.trim() ? Number(value) : value, rule).optional();
}

const coordinates = z.array(z.number().min(-LARGEST_SIDE_PX).max(LARGEST_SIDE_PX)).min(1).max(MOST_STARS).optional();

const optionsSchema = z.strictObject({
  session: z.string(),
  apikey: z.string().optional(),
  // Nothing is published here, so these four have no effect.
  publicly_visible: z.enum(["y", "n"]).optional(),
  allow_commercial_use: z.enum(["d", "y", "n"]).optional(),
  allow_modifications: z.enum(["d", "y", "n", "sa"]).optional(),
  album: z.string().max(200).optional(),
  scale_units: z.enum(["degwidth", "arcminwidth", "arcsecperpix", "focalmm"]).default("degwidth"),
  scale_type: z.enum(["ul", "ev"]).default("ul"),
  scale_lower: numeric(z.number().positive()),
  scale_upper: numeric(z.number().positive()),
  scale_est: numeric(z.number().positive()),
  scale_err: numeric(z.number().min(0).lt(100)),
  center_ra: numeric(z.number().min(0).max(360)),
  center_dec: numeric(z.number().min(-90).max(90)),
  radius: numeric(z.number().positive().max(180)),
  downsample_factor: numeric(z.int().min(1).max(64)),
  tweak_order: numeric(z.int().min(0).max(9)),
  crpix_center: z.boolean().optional(),
  use_sextractor: z.literal(false, "Source Extractor is not offered here").optional(),
  invert: z.boolean().optional(),
  parity: numeric(z.int().min(0).max(2)),
  positional_error: numeric(z.number().positive().max(1000)),
  image_width: numeric(z.int().min(0).max(LARGEST_SIDE_PX)),
  image_height: numeric(z.int().min(0).max(LARGEST_SIDE_PX)),
  x: coordinates,
  y: coordinates,
});
export type UploadOptions = z.infer<typeof optionsSchema>;

/** A request that the API turns down, with HTTP 200 and this message. */
export class Refusal extends Error {}

export function parseOptions(values: unknown): UploadOptions {
  const parsed = optionsSchema.safeParse(values);
  if (!parsed.success) {
    const { path, message } = parsed.error.issues[0];
    if (path.length > 1) throw new Refusal('Failed to parse JSON "x" and "y" values -- should be lists of floats');
    throw new Refusal(path.length ? `invalid "${String(path[0])}": ${message}` : message);
  }
  const options = parsed.data;
  if (options.x?.length !== options.y?.length) throw new Refusal('"x" and "y" lists must be the same length');
  if (new Set([options.center_ra, options.center_dec, options.radius].map((value) => value === undefined)).size > 1) {
    throw new Refusal('"center_ra", "center_dec" and "radius" must be given together');
  }
  const [lower, upper] = scaleBounds(options);
  if (lower > upper) throw new Refusal(`"scale_lower" (${lower}) is above "scale_upper" (${upper})`);
  return options;
}

function scaleBounds({ scale_type, scale_lower = 0.1, scale_upper = 180, scale_est, scale_err }: UploadOptions) {
  if (scale_type === "ul") return [scale_lower, scale_upper];
  if (scale_est === undefined || scale_err === undefined) {
    throw new Refusal('"scale_type" "ev" needs "scale_est" and "scale_err"');
  }
  return [scale_est * (1 - scale_err / 100), scale_est * (1 + scale_err / 100)];
}

/** Only checked numbers and fixed words reach the command line. */
export function solveFieldArguments(options: UploadOptions): string[] {
  const [lower, upper] = scaleBounds(options), { tweak_order = 2, parity = 2 } = options;
  const valued = {
    "scale-units": options.scale_units,
    "scale-low": lower,
    "scale-high": upper,
    "ra": options.center_ra,
    "dec": options.center_dec,
    "radius": options.radius,
    "downsample": options.downsample_factor ?? 2,
    "tweak-order": tweak_order || undefined,
    "parity": ["pos", "neg", undefined][parity],
    "pixel-error": options.positional_error,
  };
  const switches = { "no-tweak": tweak_order === 0, "crpix-center": options.crpix_center, "invert": options.invert };
  return [
    ...Object.entries(valued).flatMap(([name, value]) => value === undefined ? [] : [`--${name}=${value}`]),
    ...Object.entries(switches).flatMap(([name, on]) => on ? [`--${name}`] : []),
  ];
}
