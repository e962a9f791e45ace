import { gapSentences, type Titled } from "../quantities.ts";

/** Says which of these values are missing, and gives each reason once. */
export function Gaps({ values }: { values: Titled[] }) {
  return <>{gapSentences(values).map((words) => <p key={words} class="note gap">{words}</p>)}</>;
}
