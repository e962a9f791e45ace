import type { FramePoint } from "../../../functions/api/read.ts";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { Facts } from "../../components/panel.tsx";
import { fixed, sentence } from "../../format.ts";
import { EXTINCTION_BASES } from "../../plain-words.ts";
import { inWords, ofFrame, QUANTITIES } from "../../quantities.ts";

function limitInWords({ limitingMag: value, limitingMagError: error, limitingMagReason }: FrameResult["photometry"]) {
  const reason = sentence(limitingMagReason ?? "no reason was recorded");
  return inWords({ decimals: 1, unit: "mag (half of such stars are found)" }, { value, error, reason });
}

export function FrameFacts({ point, result }: { point: FramePoint; result?: FrameResult | null }) {
  const { exposureS, iso, gain, fNumber, stars } = point;
  const settings = [
    exposureS !== null && `${Number(exposureS.toPrecision(3))} s`,
    iso !== null && `ISO ${iso}`,
    gain !== null && `gain ${Number(gain.toPrecision(4))}`,
    fNumber !== null && `f/${Number(fNumber.toPrecision(2))}`,
  ].filter(Boolean).join(", ");
  const moon = `${fixed(point.moonAltitudeDeg, 0)}°, ${fixed(100 * point.moonIlluminatedFraction, 0)} % lit`;
  const basis = result?.photometry.extinctionBasis;
  const measured = point.status === "daylight" ? [] : QUANTITIES;
  return (
    <Facts
      rows={[
        ...measured.map((quantity): [string, string] => [quantity.title, inWords(quantity, ofFrame(quantity, point))]),
        ["Extinction rests on", basis ? EXTINCTION_BASES[basis] : null],
        ["Limiting magnitude", result && measured.length > 0 ? limitInWords(result.photometry) : null],
        ["Stars identified", stars > 0 && stars.toLocaleString("en")],
        ["Sun’s altitude", `${fixed(point.sunAltitudeDeg, 0)}°`],
        ["Moon’s altitude", moon],
        ["Exposure", settings || null],
        ["Clock", point.clockDoubtful && "Doubtful: this frame’s time may be wrong."],
      ]}
    />
  );
}
