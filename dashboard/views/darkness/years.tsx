import { recordPaths } from "../../../functions/api/record-paths.ts";
import type { Period } from "../../../functions/api/trend.ts";
import { measured } from "../../../lib/record/words.ts";
import { Panel } from "../../components/panel.tsx";
import { type Column, Table } from "../../components/table.tsx";
import { fixed } from "../../format.ts";

export function Years({ stationId, years }: { stationId: string; years: Period[] }) {
  const cameras = new Set(years.flatMap(({ camera }) => camera ?? []));
  const columns: Column<Period>[] = [
    { title: "Report", cell: ({ period }) => <a href={recordPaths.report(stationId, period)}>{period}</a> },
    { title: "Darkness", cell: (year) => measured(year.brightness, year.brightnessError), kind: "number" },
    ...cameras.size > 1
      ? [{ title: "Camera", cell: ({ camera }: Period) => camera ?? "–", kind: "number" as const }]
      : [],
    { title: "Dark nights", cell: ({ nights }) => nights, kind: "number" },
    {
      title: "Blue − green",
      cell: (year) => measured(year.blueMinusGreen, year.blueMinusGreenError),
      kind: "number wide",
    },
    {
      title: "Clear hours",
      cell: ({ clearHours }) => clearHours === null ? "–" : fixed(clearHours, clearHours < 10 ? 1 : 0),
      kind: "number",
    },
    { title: "Extinction", cell: (year) => measured(year.extinction, year.extinctionError), kind: "number wide" },
  ];
  return (
    <Panel
      title="Year by year"
      note="Each year’s report is one page to print or cite, with its method, its errors and its data."
    >
      <Table label="The record by year" columns={columns} rows={years.toReversed()} />
    </Panel>
  );
}
