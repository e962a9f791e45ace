/** The transmission at the place that was chosen on a frame's picture. */
import { livePaths } from "../../functions/api/paths.ts";
import type { FrameDocument } from "../../functions/api/read.ts";
import type { Target } from "../../functions/api/sky-state.ts";
import { noTransmission, type Transmission, transmissionTowards } from "../../functions/api/transmission.ts";
import { skyProjector } from "../../lib/geometry/sky-model.ts";
import { fromAltAz, toRaDec } from "../../lib/math/vector.ts";
import { useJson } from "../api.ts";
import { compassPoint, fixed, plusMinus, sentence, skyPlace } from "../format.ts";
import type { SkyPlace } from "./sky-pointer.tsx";

const WITHHELD = noTransmission("this station hides its position, and with it this frame’s map");

function inWords({ transmission, transmissionError, reason }: Transmission): string {
  if (transmission === null) return `Transmission not known. ${sentence(reason!)}`;
  return `Transmission ${fixed(100 * transmission, 0)} ${plusMinus(100 * transmissionError!, 0)} %`;
}

interface TargetReadoutProps {
  /** With a result and an overlay. */
  frame: FrameDocument;
  place: SkyPlace | null;
  /** A station that withholds its maps still answers for its latest frame: its ID, if this is that frame. */
  latestOf?: string;
}

export function TargetReadout({ frame: { result, overlay }, place, latestOf }: TargetReadoutProps) {
  const local = place && fromAltAz(place.altitudeDeg, place.azimuthDeg);
  const target = local && toRaDec(skyProjector(overlay!).localToIcrs(local));
  const isWithheld = result!.clouds.fraction !== null && result!.clouds.map === null;
  const path = target && isWithheld && latestOf
    ? `${livePaths.target(latestOf)}?ra=${target.raDeg.toFixed(3)}&dec=${target.decDeg.toFixed(3)}`
    : null;
  const { data, failure } = useJson<Target>(path);
  const found = local && (!isWithheld ? transmissionTowards(result!, local) : path && !failure ? data : WITHHELD);
  return (
    <p class="target-readout" aria-live="polite">
      {!place && "Click the picture for the transmission in that direction."}
      {place && <strong>{found ? inWords(found) : "…"}</strong>}
      {place && <span>{skyPlace(target!)}</span>}
      {place && overlay!.horizonKnown && ` · ${fixed(place.altitudeDeg, 0)}° above ${compassPoint(place.azimuthDeg)}`}
    </p>
  );
}
