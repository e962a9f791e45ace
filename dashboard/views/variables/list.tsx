import { useState } from "preact/hooks";
import { surveyPaths } from "../../../functions/api/survey-paths.ts";
import { isMarked } from "../../../lib/survey/panorama/marks.ts";
import type { VariableEntry } from "../../../lib/survey/schema.ts";
import { fullName, searchVariables } from "../../../lib/survey/variables/names.ts";
import { Choice } from "../../components/choice.tsx";
import { Panel, ViewHeading } from "../../components/panel.tsx";
import { Empty } from "../../components/states.tsx";
import { type Column, Table } from "../../components/table.tsx";
import { counted, fixed } from "../../format.ts";
import { changeSetting, rememberInAddress, stationLink } from "../../router.ts";
import { kindOf, rangeOf } from "./words.ts";

const PAGE_ROWS = 40;
/** A change that an all-sky camera shows at a glance. */
const PLAIN_RANGE_MAG = 0.4;
const SELECTIONS = [{ value: null, label: "Bright and changing" }, { value: "all", label: "All" }];

const isStriking = (variable: VariableEntry) =>
  isMarked(variable) && variable.cleanPoints > 0 && (variable.minMag ?? 0) - variable.maxMag! >= PLAIN_RANGE_MAG;

function columnsFor(stationId: string): Column<VariableEntry>[] {
  const link = ({ hip }: VariableEntry) => stationLink(stationId, "variables", String(hip));
  return [
    { title: "Star", cell: (star) => <a href={link(star)}>{fullName(star)}</a> },
    { title: "Type", cell: kindOf, kind: "wide" },
    { title: "Catalogue, mag", cell: rangeOf, kind: "number" },
    {
      title: "Period, days",
      cell: ({ periodDays }) => periodDays ? Number(periodDays.toPrecision(5)) : "None given",
      kind: "number wide",
    },
    {
      title: "Mean here, mag",
      cell: ({ meanMag }) => meanMag === null ? "No clean point" : fixed(meanMag, 2),
      kind: "number wide",
    },
    {
      title: "Scatter, mag",
      cell: ({ scatterMag }) => scatterMag === null ? "Too few points" : fixed(scatterMag, 2),
      kind: "number wide",
    },
    { title: "Clean points", cell: ({ cleanPoints }) => cleanPoints.toLocaleString("en"), kind: "number" },
  ];
}

interface VariableListProps {
  stationId: string;
  variables: VariableEntry[];
  query: URLSearchParams;
}

export function VariableList({ stationId, variables, query }: VariableListProps) {
  const [search, setSearch] = useState(() => query.get("search") ?? ""), [shown, setShown] = useState(PAGE_ROWS);
  const striking = variables.filter(isStriking), all = query.get("show") === "all" || striking.length === 0;
  const searching = search.trim() !== "";
  const found = searching ? searchVariables(variables, search) : all ? variables : striking;
  return (
    <>
      <ViewHeading title="Variable stars">
        <div class="controls">
          {!searching && striking.length > 0 && (
            <Choice
              label="Show"
              options={SELECTIONS}
              value={all ? "all" : null}
              onChange={(value) => changeSetting("show", value)}
            />
          )}
          <input
            type="search"
            aria-label="Find a variable by its name or type"
            placeholder="Algol, delta Cep, EA…"
            value={search}
            onInput={({ currentTarget: { value } }) => {
              setSearch(value);
              rememberInAddress("search", value);
            }}
          />
        </div>
      </ViewHeading>
      <Panel
        title={counted(found.length, "star")}
        unit={found === variables ? "brightest first" : `of ${variables.length.toLocaleString("en")} measured`}
        downloads={[{ label: "JSON", href: surveyPaths.variables(stationId), fileName: `${stationId}-variables.json` }]}
        note="Types, ranges and periods are from the General Catalogue of Variable Stars. A clean point is not saturated, blended, low, behind cloud or on a bad pixel."
      >
        {found.length > 0
          ? <Table label="Variable stars" columns={columnsFor(stationId)} rows={found.slice(0, shown)} />
          : (
            <Empty title="No such star">
              <p>Try a name (Algol, bet Per), a Hipparcos number or a type (DCEP). Some stars never rise here.</p>
            </Empty>
          )}
        {found.length > shown && (
          <button type="button" class="more" onClick={() => setShown(3 * shown)}>Show more</button>
        )}
      </Panel>
    </>
  );
}
