/** The owner's logo and link as flags. */
import { ownerLink } from "../../functions/api/settings.ts";
import type { StationSettings } from "../../functions/records/stations.ts";
import type { Arguments } from "../arguments.ts";
import type { Option } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit } from "../files.ts";

export const ownerOptions: Record<string, Option> = {
  logo: { value: "FILE|none", help: "A PNG or JPEG that the page shows beside the name" },
  link: { value: "URL|none", help: "The owner's own site, which the page links to" },
};

/** "example.org/sky" is taken as a browser takes it. */
function parseLink(text: string): string {
  const given = text.trim(), hasScheme = /^[a-z][a-z\d+.-]*:(?!\d)/i.test(given);
  const { data, error } = ownerLink.safeParse(URL.parse(hasScheme ? given : `https://${given}`)?.href);
  if (error) {
    throw new Error("give a web address such as https://example.org, without a password, of at most 500 characters");
  }
  return data;
}

async function readLogo(args: Arguments): Promise<StationSettings["logo"]> {
  const path = args.requiredPath("logo"), { redrawLogo } = await import("../../lib/draw/logo.ts");
  try {
    return await redrawLogo(await readFileWithinLimit(path));
  } catch (error) {
    throw new Error(`--logo ${args.text("logo")}: ${describeError(error)}`);
  }
}

/** The changes that `--logo` and `--link` ask for, if any. */
export async function ownerChanges(args: Arguments): Promise<Pick<StationSettings, "logo" | "link">> {
  return {
    ...args.has("link") && { link: args.text("link") === "none" ? null : args.parsed("link", parseLink) },
    ...args.has("logo") && { logo: args.text("logo") === "none" ? null : await readLogo(args) },
  };
}
