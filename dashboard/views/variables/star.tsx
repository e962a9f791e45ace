/** One variable: `variables/HIP?night=DATE&period=found&against=polaris&points=all&months=all`. */
import { useMemo } from "preact/hooks";
import type { StationDetail } from "../../../functions/api/read.ts";
import { surveyPaths } from "../../../functions/api/survey-paths.ts";
import type { Curve, VariableEntry } from "../../../lib/survey/schema.ts";
import { curveCsv } from "../../../lib/survey/variables/files.ts";
import { fullName } from "../../../lib/survey/variables/names.ts";
import { corrected, type CurvePoint, toRows } from "../../../lib/survey/variables/points.ts";
import { useAllJson } from "../../api.ts";
import { Choice } from "../../components/choice.tsx";
import { Facts, Panel, ViewHeading } from "../../components/panel.tsx";
import { Empty, Loaded, Notice } from "../../components/states.tsx";
import { counted, fixed, skyPlace } from "../../format.ts";
import { changeSetting, stationLink } from "../../router.ts";
import { AavsoReport } from "./aavso.tsx";
import { doubtsInWords, isSound } from "./curve-plot.ts";
import { Folded } from "./folded.tsx";
import { LightCurve } from "./light-curve.tsx";
import { kindOf, rangeOf } from "./words.ts";

/** Each month is a request, and may hold ten thousand points. */
const USUAL_MONTHS = 12;

interface StarProps {
  station: StationDetail;
  variable: VariableEntry;
  query: URLSearchParams;
}

interface SettingProps {
  query: URLSearchParams;
  name: string;
  label: string;
  /** The default's label, then the other choice's value in the address and its label. */
  choices: [string, string, string];
}

function Setting({ query, name, label, choices: [usual, value, other] }: SettingProps) {
  return (
    <Choice
      label={label}
      options={[{ value: null, label: usual }, { value, label: other }]}
      value={query.get(name) === value ? value : null}
      onChange={(chosen) => changeSetting(name, chosen)}
    />
  );
}

function StarFacts({ variable }: { variable: VariableEntry }) {
  const { hip, meanMag, scatterMag, points, cleanPoints } = variable;
  const scatter = scatterMag === null ? "" : `, scatter ${fixed(scatterMag, 2)}`;
  return (
    <Facts
      rows={[
        ["Type", kindOf(variable)],
        ["Catalogue range", rangeOf(variable) + (variable.maxMag === null ? "" : " mag")],
        ["Measured here", meanMag === null ? "No clean point" : `Mean ${fixed(meanMag, 2)} mag${scatter}`],
        ["Points", `${points.toLocaleString("en")}, of which ${cleanPoints.toLocaleString("en")} clean`],
        ["Place (ICRS)", `${skyPlace(variable)} · HIP\u00a0${hip}`],
      ]}
    />
  );
}

function Curves({ station, variable, query, months }: StarProps & { months: Curve[] }) {
  const correction = query.get("against") === "polaris" ? "polaris" : "ensemble", every = query.get("points") === "all";
  const measured = useMemo(() => months.flatMap(({ points }) => toRows<CurvePoint>(points)), [months]);
  const points = useMemo(() => {
    const all = corrected(measured, correction);
    return every || !all.some(isSound) ? all : all.filter(isSound);
  }, [measured, correction, every]);
  if (points.length === 0) {
    return (
      <Empty title="No points on this scale">
        <p>The standards round Polaris were not measured in the frames that show this star.</p>
      </Empty>
    );
  }
  const fileStem = `${station.id}-hip${variable.hip}`;
  const downloads = [{ label: "CSV", fileName: `${fileStem}.csv`, text: () => curveCsv(measured) }];
  return (
    <>
      {!points.some(isSound) && (
        <Notice>
          Every point of this star is doubtful ({doubtsInWords(points).join(", ")}), so its magnitudes may be far off.
        </Notice>
      )}
      <div class="halves">
        <LightCurve {...{ station, points, downloads }} night={query.get("night")} />
        <div class="stack">
          <Folded {...{ variable, points, fileStem }} found={query.get("period") === "found"} />
          <Panel title="The star">
            <StarFacts variable={variable} />
          </Panel>
          <AavsoReport {...{ variable, correction, fileStem }} points={measured} />
        </div>
      </div>
    </>
  );
}

export function Star(props: StarProps) {
  const { station, variable, query } = props, { hip, months } = variable;
  const shown = query.get("months") === "all" ? months : months.slice(-USUAL_MONTHS);
  const curves = useAllJson<Curve>(
    shown.map((month) => surveyPaths.curveMonth(station.id, hip, month)),
    variable.points,
  );
  return (
    <>
      <div>
        <a class="eyebrow" href={stationLink(station.id, "variables")}>‹ Variable stars</a>
        <ViewHeading title={fullName(variable)}>
          <div class="controls packed">
            {months.length > USUAL_MONTHS && (
              <Setting
                {...{ query, name: "months", label: "Span" }}
                choices={[`Last ${counted(USUAL_MONTHS, "month")}`, "all", "All months"]}
              />
            )}
            <Setting
              {...{ query, name: "points", label: "Points" }}
              choices={["Clean points", "all", "Doubtful too"]}
            />
            <Setting
              {...{ query, name: "against", label: "Measured against" }}
              choices={["Against nearby stars", "polaris", "Polaris standards"]}
            />
          </div>
        </ViewHeading>
      </div>
      <Loaded resource={curves} what="the light curve">{(data) => <Curves {...props} months={data} />}</Loaded>
    </>
  );
}
