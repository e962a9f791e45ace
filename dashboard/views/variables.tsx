/** The known variables that the station measures: `variables?search=TEXT`, and one of them at `variables/HIP`. */
import { surveyPaths } from "../../functions/api/survey-paths.ts";
import type { VariableEntry } from "../../lib/survey/schema.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { Empty, Loaded } from "../components/states.tsx";
import { stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { VariableList } from "./variables/list.tsx";
import { Star } from "./variables/star.tsx";

export function VariablesView({ station, segments: [hip], query }: ViewProps) {
  const variables = useJson<VariableEntry[]>(surveyPaths.variables(station.id), REFRESH_MS);
  return (
    <Loaded resource={variables} what="the variable stars">
      {(all) => {
        if (all.length === 0) {
          return (
            <Empty title="No variable stars measured yet">
              <p>Light curves start with the first frame that has a true time and enough stars.</p>
            </Empty>
          );
        }
        if (hip === undefined) return <VariableList stationId={station.id} variables={all} query={query} />;
        const variable = all.find((each) => String(each.hip) === hip);
        return variable
          ? <Star key={hip} {...{ station, variable, query }} />
          : (
            <Empty title="This station has not measured that star">
              <a href={stationLink(station.id, "variables")}>See those that it has</a>
            </Empty>
          );
      }}
    </Loaded>
  );
}
