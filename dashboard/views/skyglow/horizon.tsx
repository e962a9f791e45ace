/** Brightness round the horizon, and the light domes that stand out of it. */
import { useMemo } from "preact/hooks";
import type { Dome, SkyComposite } from "../../../lib/survey/schema.ts";
import { Chart } from "../../components/chart.tsx";
import { tableDownload } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { Empty } from "../../components/states.tsx";
import { type Column, Table } from "../../components/table.tsx";
import { compassPoint, fixed, plusMinus, sentence } from "../../format.ts";
import { BRIGHTNESS, chartUnit } from "../../quantities.ts";

const COMPASS_TICKS = Array.from({ length: 9 }, (_, i) => ({ at: 45 * i, label: compassPoint(45 * i) }));

const DOME_COLUMNS: Column<Dome>[] = [
  { title: "Towards", cell: ({ direction }) => direction },
  {
    title: "Azimuth",
    cell: ({ azimuthDeg, azimuthError }) => `${fixed(azimuthDeg, 1)}° ${plusMinus(azimuthError, 1)}°`,
    kind: "number",
  },
  { title: "Width", cell: ({ widthDeg }) => `${fixed(widthDeg, 0)}°`, kind: "number" },
  {
    title: "Excess, mag",
    cell: ({ excessMag, excessError }) => `${fixed(excessMag, 2)} ${plusMinus(excessError, 2)}`,
    kind: "number",
  },
];

const why = (reason: string | null) => <p>{sentence(reason ?? "no reason was recorded")}</p>;

export function Domes({ domes, domesReason }: Pick<SkyComposite, "domes" | "domesReason">) {
  if (!domes) return <Empty title="Not measured">{why(domesReason)}</Empty>;
  if (domes.length === 0) return <Empty title="No light dome stands out" />;
  return <Table label="Light domes" columns={DOME_COLUMNS} rows={domes} />;
}

export function Horizon({ sky: { horizon, domes, domesReason }, fileStem }: { sky: SkyComposite; fileStem: string }) {
  const { azimuthDeg, brightness, fromAltitudeDeg, toAltitudeDeg } = horizon;
  const plot = useMemo((): Plot => ({
    x: azimuthDeg,
    series: [{ style: "line", values: brightness }],
    xAxis: { label: "Azimuth", range: [0, 360], ticks: COMPASS_TICKS },
    yAxis: BRIGHTNESS,
  }), [horizon]);
  if (brightness.every((value) => value === null)) {
    return (
      <Panel title="Round the horizon">
        <Empty title="No profile">{why(domesReason)}</Empty>
      </Panel>
    );
  }
  const table = () => ({
    columns: ["az_deg", "mag_per_arcsec2"],
    rows: azimuthDeg.map((az, i) => [az, brightness[i]]),
  });
  const describe = (i: number) =>
    `Azimuth ${fixed(azimuthDeg[i], 0)}° (${compassPoint(azimuthDeg[i])}) · ` +
    (brightness[i] === null ? "hidden or outside the frame" : `${fixed(brightness[i], 2)} ${BRIGHTNESS.unit}`);
  return (
    <div class="stack">
      <Panel
        title="Round the horizon"
        unit={chartUnit(BRIGHTNESS)}
        downloads={[tableDownload(`${fileStem}-horizon.csv`, table)]}
      >
        <Chart
          label="Brightness near the horizon against azimuth"
          idleText={`At altitudes of ${fromAltitudeDeg}° to ${toAltitudeDeg}°`}
          heightPx={280}
          {...{ plot, describe }}
        />
      </Panel>
      <Panel
        title="Light domes"
        unit={domes?.length ? "marked on the map’s rim" : undefined}
        note={domes?.length ? "The excess is over the horizon’s median, and the width is at half the height." : null}
      >
        <Domes {...{ domes, domesReason }} />
      </Panel>
    </div>
  );
}
