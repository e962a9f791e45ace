/** The site's own darkness, from the long-run record and never from the latest frame. */
import type { StationDetail } from "../../../functions/api/read.ts";
import { recordPaths } from "../../../functions/api/record-paths.ts";
import type { Trend } from "../../../functions/api/trend.ts";
import { darknessStep } from "../../../lib/brightness/darkness-scale.ts";
import { useJson } from "../../api.ts";
import { DarknessScale, StepNames } from "../../components/darkness-scale.tsx";
import { counted, MINUTE_MS, shortDate } from "../../format.ts";
import { BORTLE_NIGHTS, darkSkySentence, eyeSentence, stepDoubt } from "../../plain-words.ts";
import { BRIGHTNESS, inWords } from "../../quantities.ts";
import { stationLink } from "../../router.ts";
import { Question } from "./question.tsx";

const ASKS = "How dark is this place?";
/** The record changes by the night, except while a queue of frames is being measured. */
const RECORD_REFRESH_MS = { settled: 10 * MINUTE_MS, filling: 5000 };

export function HowDark({ station }: { station: StationDetail }) {
  const refreshMs = RECORD_REFRESH_MS[station.queuedFrames > 0 ? "filling" : "settled"];
  const { data, failure, retry } = useJson<Trend>(recordPaths.trend(station.id), refreshMs);
  const { brightness = null, brightnessError: error = null } = data?.darkness ?? {};
  const step = brightness === null ? null : darknessStep(brightness);
  const scale = (
    <div>
      <DarknessScale {...{ brightness, error }} />
      <StepNames current={step?.name} />
    </div>
  );
  if (!data) {
    return (
      <Question asks={ASKS} answer={failure ? "Could not load the record" : undefined} open>
        {failure
          ? (
            <p>
              {failure.message} <button type="button" onClick={retry}>Try again</button>
            </p>
          )
          : scale}
      </Question>
    );
  }
  if (brightness === null || !step) {
    return (
      <Question asks={ASKS} answer="Not known yet" open>
        {scale}
        <p>{data.darkness.reason}</p>
      </Question>
    );
  }
  const { nights, nearV, to } = data.darkness, dark = { brightness, error, nights, nearV };
  return (
    <Question asks={ASKS} answer={step.sky}>
      {scale}
      <p>{step.milkyWay} {eyeSentence(dark)}</p>
      <p class="note">
        {inWords(BRIGHTNESS, { value: brightness, error })} overhead, from {counted(nights, "clear, moonless night")}
        {to && ` ${nights > 1 ? "up to" : "on"} ${shortDate(Date.parse(to))}`}. {stepDoubt(dark)}{" "}
        {nearV && nights >= BORTLE_NIGHTS && darkSkySentence(dark)}{" "}
        <a href={stationLink(station.id, "darkness")}>See the record&nbsp;›</a>
      </p>
    </Question>
  );
}
