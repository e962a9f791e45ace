/** The tallies of the sky without stars: one for each month, and one for all. */
import { skyComposite, skySummary } from "../../../lib/survey/sky/composite.ts";
import { addToTally, type SkySample, type SkyTally } from "../../../lib/survey/sky/tally.ts";
import { ALL_MONTHS } from "../../../lib/survey/survey.ts";
import { monthOf } from "../../../lib/survey/variables/entries.ts";
import { packJson, unpackJson } from "../../store/packed.ts";
import type { Writer } from "../../store/store.ts";

export async function countInSkies(
  writer: Writer,
  station: string,
  timeMs: number,
  sample: SkySample,
  sign: 1 | -1,
): Promise<void> {
  for (const period of [ALL_MONTHS, monthOf(timeMs)]) {
    const before = await writer.selectFrom("survey_skies").select(["revision", "tally"])
      .where("station", "=", station).where("period", "=", period).executeTakeFirst();
    const tally = addToTally(before ? unpackJson<SkyTally>(before.tally) : null, sample, sign);
    const summary = tally.frames > 0 ? JSON.stringify(skySummary(skyComposite(tally, period))) : null;
    const changes = { revision: (before?.revision ?? 0) + 1, summary, tally: packJson(tally) };
    await writer.insertInto("survey_skies").values({ station, period, ...changes })
      .onConflict((on) => on.columns(["station", "period"]).doUpdateSet(changes)).execute();
  }
}
