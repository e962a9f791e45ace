/** `skygauge wcs`: a result's model as a FITS header, and as images of altitude and azimuth. */
import { type CardToWrite, encodeFits } from "../../lib/image/fits-write.ts";
import { horizontalImages } from "../../lib/report/horizontal-images.ts";
import { describeZone, PROMISED_PX, wcsOf } from "../../lib/report/wcs.ts";
import { callerPath, type Command, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";
import { readModel } from "../read-model.ts";
import { printable } from "../terminal.ts";
import type { Arguments } from "../arguments.ts";

const IMAGES = {
  altitude: { field: "altitudeDeg", meaning: "Apparent altitude, refraction included" },
  azimuth: { field: "azimuthDeg", meaning: "Azimuth, from north through east" },
} as const;

async function run(args: Arguments): Promise<void> {
  if (args.positionals.length !== 1) throw new UsageError("name one result file");
  const [given] = args.positionals, out = args.text("out") ?? `${given.replace(/(\.result)?\.json$/i, "")}.wcs.fits`;
  const images = Object.entries(IMAGES).filter(([name]) => args.has(name));
  const paths = [given, out, ...images.map(([name]) => args.required(name))].map(callerPath);
  if (new Set(paths).size < paths.length) throw new UsageError("the result and each output need a file of their own");
  const model = await readModel(given);
  if (images.length && !model.horizonKnown) {
    throw new Error(`${given} has no altitudes or azimuths: measure its frame with the true site and time`);
  }

  const { cards, projection, order, zones } = wcsOf(model);
  await writeAtomically(callerPath(out), encodeFits(null, cards));
  console.log(printable(`${out}: ${projection} with SIP of order ${order}. Distance from "skygauge locate":`));
  for (const zone of zones) console.log(`  ${describeZone(zone)}`);
  if (!model.horizonKnown) console.error("warning: without a true site and time, the axis stands in for the zenith");
  if ((zones[0].worstPx ?? 0) > PROMISED_PX) {
    console.error(`warning: SIP cannot follow this model to ${PROMISED_PX} px; "skygauge locate" is exact`);
  }

  const horizontal = images.length ? horizontalImages(model) : null;
  for (const [name, { field, meaning }] of images) {
    const image = { width: model.lens.widthPx, height: model.lens.heightPx, samples: horizontal![field] };
    const about: CardToWrite[] = [["BUNIT", "deg", meaning], ["COMMENT", "NaN below the horizon."]];
    await writeAtomically(args.requiredPath(name), encodeFits(image, [...about, ...cards]));
    console.log(printable(`${args.text(name)}: ${name} of every pixel, in degrees`));
  }
}

export const command: Command = {
  summary: "Write a measured frame's FITS WCS header, and images of altitude and azimuth",
  usage: "skygauge wcs RESULT.json [--out FILE] [--altitude FILE] [--azimuth FILE]",
  example: "skygauge wcs results/frame.jpg.result.json --altitude altitude.fits --azimuth azimuth.fits",
  options: {
    out: { value: "FILE", help: "The header, as a FITS file without data (default: beside the result, as .wcs.fits)" },
    altitude: { value: "FILE", help: "Also write the altitude of every pixel, as a FITS image" },
    azimuth: { value: "FILE", help: "Also write the azimuth of every pixel, as a FITS image" },
  },
  run,
};
