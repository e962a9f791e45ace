/** The night's star trails and timelapse. */
import type { NightDocument, StationDetail } from "../../../functions/api/read.ts";
import { Panel } from "../../components/panel.tsx";
import { clockTime, counted, sentence } from "../../format.ts";

type Made = NonNullable<NightDocument["starTrails"]>;

/** A picture that is renewed keeps its path, and a browser would go on showing the old one. */
const addressOf = ({ path, frames, end }: Made): string => `${path}?${frames}-${Date.parse(end)}`;

export function NightPictures({ station, night }: { station: StationDetail; night: NightDocument }) {
  const { starTrails, starTrailsReason, timelapse, timelapseReason } = night;
  const span = ({ frames, start, end }: Made) =>
    `${counted(frames, "frame")}, ${
      [start, end].map((time) => clockTime(Date.parse(time), station.timeZone)).join(" to ")
    }`;
  const download = (label: string, { path }: Made) => [
    { label, href: path, fileName: `${station.id}_${night.night}_${path.split("/").at(-1)}` },
  ];
  const slider = night.series.length > 1 ? " The slider steps through the night's frames." : "";
  if (!starTrails && !timelapse && starTrailsReason === timelapseReason) {
    return <p class="note">{sentence(`no star trails or timelapse: ${timelapseReason}`)}{slider}</p>;
  }
  return (
    <div class="night-pictures">
      <Panel
        title="Star trails"
        downloads={starTrails ? download("JPEG", starTrails) : undefined}
        note={starTrails ? `The clear parts of ${span(starTrails)}.` : sentence(`none: ${starTrailsReason}`)}
      >
        {starTrails && (
          <a href={starTrails.path}>
            <img
              src={addressOf(starTrails)}
              width={starTrails.widthPx}
              height={starTrails.heightPx}
              alt="The stars drawn out into arcs by the turning of the sky"
            />
          </a>
        )}
      </Panel>
      <Panel
        title="Timelapse"
        downloads={timelapse ? download("MP4", timelapse) : undefined}
        note={timelapse ? `${span(timelapse)}.` : sentence(`none: ${timelapseReason}`) + slider}
      >
        {timelapse && (
          <video
            // The start time makes an iPhone show the first frame.
            src={`${addressOf(timelapse)}#t=0.001`}
            width={timelapse.widthPx}
            height={timelapse.heightPx}
            aria-label="The night as a silent film"
            preload="metadata"
            controls
            loop
            muted
            playsInline
          />
        )}
      </Panel>
    </div>
  );
}
