/** A frame's two maps and its extinction fit. */
import { useState } from "preact/hooks";
import { readPaths } from "../../../functions/api/paths.ts";
import type { FrameDocument, NightDocument, StationDetail } from "../../../functions/api/read.ts";
import { Choice } from "../../components/choice.tsx";
import { TRANSMISSION_SCALE, useBrightnessScale } from "../../components/colour-bar.tsx";
import { type Download, tableDownload } from "../../components/downloads.tsx";
import { Panel } from "../../components/panel.tsx";
import { mapTable, SkyMap } from "../../components/sky-map.tsx";
import { counted } from "../../format.ts";
import { ExtinctionFit } from "./extinction-fit.tsx";

const SOURCES = [{ value: false, label: "This frame" }, { value: true, label: "Whole night" }];

interface FrameMapsProps {
  station: StationDetail;
  night: NightDocument;
  frame: FrameDocument;
  /** The frame's time, as it is shown. */
  at: string;
}

function BrightnessMap({ station, night, frame, at }: FrameMapsProps) {
  const [wantsNight, setWholeNight] = useState(false), [scale, scaleChoice] = useBrightnessScale();
  const own = frame.result?.sky.map, wholeNight = !own || (wantsNight && night.map !== null);
  const map = wholeNight ? night.map : own;
  if (!map) return null;
  const download: Download = wholeNight
    ? {
      label: "CSV",
      href: readPaths.nightMapCsv(station.id, night.night),
      fileName: `${station.id}-${night.night}-map.csv`,
    }
    : tableDownload(`${frame.name}.brightness.csv`, () => mapTable(map, "mag_per_arcsec2"));
  const conditions = night.mapConditions === "any" ? "" : `, ${night.mapConditions}`;
  return (
    <Panel
      title="Sky brightness"
      unit={wholeNight ? "all night" : `at ${at}`}
      downloads={[download]}
      note={wholeNight
        ? `Median of ${counted(night.mapFrames, "frame")}${conditions}.`
        : "The light between the stars."}
    >
      <SkyMap label="Map of sky brightness" map={map} scale={scale} />
      <div class="controls">
        {own && night.map && <Choice label="Map of" options={SOURCES} value={wholeNight} onChange={setWholeNight} />}
        {scaleChoice}
      </div>
    </Panel>
  );
}

function TransmissionMap({ frame, at }: FrameMapsProps) {
  const map = frame.result?.clouds.map, fileName = `${frame.name}.transmission.csv`;
  if (!map) return null;
  return (
    <Panel
      title="Transmission"
      unit={`at ${at}`}
      downloads={[tableDownload(fileName, () => mapTable(map, "transmission"))]}
      note="The share of starlight that gets through, beyond what extinction takes. Below 0.63 is cloud."
    >
      <SkyMap label="Map of transmission" map={map} scale={TRANSMISSION_SCALE} />
    </Panel>
  );
}

/** What the frame could not support is left out: the facts beside its picture say why. */
export function FrameMaps(props: FrameMapsProps) {
  return (
    <>
      <div class="halves frame-maps">
        <BrightnessMap {...props} />
        <TransmissionMap {...props} />
      </div>
      {props.station.positionHidden && (
        <p class="note">This station hides its position, which a frame’s maps would give away.</p>
      )}
      <ExtinctionFit frame={props.frame} at={props.at} />
    </>
  );
}
