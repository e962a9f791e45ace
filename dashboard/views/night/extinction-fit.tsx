/** Stars against airmass, with the line whose slope is the extinction. */
import { useMemo } from "preact/hooks";
import type { FitStars, FrameDocument } from "../../../functions/api/read.ts";
import { Chart, Legend } from "../../components/chart.tsx";
import { tableDownload } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { counted, fixed } from "../../format.ts";
import { EXTINCTION, inWords, ZERO_POINT } from "../../quantities.ts";

/** Stars that the fit left out may lie far from it; the chart keeps this margin round the ones that it used. */
const MARGIN_MAG = 0.25;

function byAirmass({ hip, airmass, mag, used }: FitStars) {
  return airmass.map((x, i) => ({ airmass: x, mag: mag[i], used: used[i], hip: hip?.[i] ?? null }))
    .sort((a, b) => a.airmass - b.airmass);
}

export function ExtinctionFit({ frame, at }: { frame: FrameDocument; at: string }) {
  const photometry = frame.result?.photometry;
  const stars = useMemo(() => frame.fitStars ? byAirmass(frame.fitStars) : [], [frame]);
  const plot = useMemo((): Plot | null => {
    const { extinction = null, zeroPoint = null } = photometry ?? {};
    const usedStars = stars.filter(({ used }) => used), usedMags = usedStars.map(({ mag }) => mag);
    if (extinction === null || usedMags.length === 0) return null;
    const onLine = (airmass: number) => zeroPoint === null ? null : zeroPoint - extinction * airmass;
    return {
      x: stars.map(({ airmass }) => airmass),
      series: [
        { style: "points", tone: "muted", values: stars.map(({ mag, used }) => used ? null : mag) },
        { style: "points", values: stars.map(({ mag, used }) => used ? mag : null) },
        { style: "trend", tone: "second", values: stars.map(({ airmass }) => onLine(airmass)) },
      ],
      xAxis: { label: "Airmass", range: [0.85, 1.05 * usedStars.at(-1)!.airmass] },
      yAxis: { range: [Math.min(...usedMags) - MARGIN_MAG, Math.max(...usedMags) + MARGIN_MAG] },
    };
  }, [stars]);

  if (!photometry || !plot) return null;
  const { extinction, extinctionError, zeroPoint, zeroPointError, plainFit } = photometry;
  const slope = (value: number | null, error: number | null) => inWords(EXTINCTION, { value, error });
  const table = () => ({
    columns: ["hip", "airmass", "v_minus_instrumental_mag", "used_in_fit"],
    rows: stars.map(({ hip, airmass, mag, used }) => [hip, airmass, mag, Number(used)]),
  });
  const describe = (i: number) => {
    const { hip, airmass, mag, used } = stars[i];
    return `${hip === null ? "" : `HIP ${hip} · `}airmass ${fixed(airmass, 2)} · ${fixed(mag, 2)} mag` +
      (used ? "" : " · left out");
  };
  return (
    <Panel
      title="Extinction fit"
      unit={`at ${at}`}
      downloads={[tableDownload(`${frame.name}.fit.csv`, table)]}
      note={`Fitted to ${
        counted(photometry.stars, "star")
      }; a sample is shown, with vignetting and colour taken out. ` +
        `Extinction ${slope(extinction, extinctionError)}. ` +
        `Zero point: ${inWords(ZERO_POINT, { value: zeroPoint, error: zeroPointError }).replace(/\.$/, "")}. ` +
        (plainFit
          ? `Ignoring vignetting and colour gives ${slope(plainFit.extinction, plainFit.extinctionError)}.`
          : "")}
    >
      <Chart
        label="Stars’ catalogue minus instrumental magnitude against airmass"
        idleText="Catalogue V minus instrumental magnitude"
        heightPx={280}
        {...{ plot, describe }}
      />
      <Legend
        entries={[
          { swatch: "series-main", label: "Star in the fit" },
          { swatch: "series-muted", label: "Left out" },
          { swatch: "series-second", label: "Fit" },
        ]}
      />
    </Panel>
  );
}
