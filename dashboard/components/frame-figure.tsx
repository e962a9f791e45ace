/** A frame's picture with the switches of its layers. */
import { useState } from "preact/hooks";
import type { FrameDocument } from "../../functions/api/read.ts";
import { dateAndTime } from "../format.ts";
import { type Layers, SkyPicture } from "./sky-picture.tsx";
import type { SkyPlace } from "./sky-pointer.tsx";
import { Switches } from "./switches.tsx";
import { TargetReadout } from "./target-readout.tsx";

const LAYER_LABELS = [["compass", "Compass"], ["constellations", "Constellations"], ["planets", "Planets"]] as const;

interface FrameFigureProps {
  frame: FrameDocument;
  timeZone: string;
  /** The station's ID, if this is its latest frame. */
  latestOf?: string;
}

export function FrameFigure({ frame, timeZone, latestOf }: FrameFigureProps) {
  const [place, setPlace] = useState<SkyPlace | null>(null);
  const [layers, setLayers] = useState<Layers>({ compass: true, constellations: true, planets: true });
  const time = frame.result?.time, model = frame.overlay;
  const label = `The sky${time ? ` on ${dateAndTime(Date.parse(time), timeZone)}` : ""}, seen by the all-sky camera`;
  return (
    <figure class="frame-figure">
      <SkyPicture {...{ frame, layers, label, place, setPlace }} />
      {model && frame.preview && frame.result && <TargetReadout {...{ frame, place, latestOf }} />}
      <figcaption>
        {model && (
          <Switches
            names={LAYER_LABELS.filter(([layer]) => model.horizonKnown || layer === "constellations")}
            values={layers}
            onChange={setLayers}
          />
        )}
        {frame.preview && (
          <p class="note">
            {!model && "Shown as the camera took it: there is no calibration for this frame."}
            {model &&
              (model.horizonKnown ? "Looking up: north at the top, east on the left. " : "North is not known. ")}
            {model && <a href={frame.preview.path}>As the camera took it</a>}
          </p>
        )}
      </figcaption>
    </figure>
  );
}
