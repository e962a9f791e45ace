import type { FramePoint } from "../../../functions/api/read.ts";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { Gaps } from "../../components/gaps.tsx";
import { Facts } from "../../components/panel.tsx";
import { fixed, sentence } from "../../format.ts";
import { EXTINCTION_BASES, obstacleOf } from "../../plain-words.ts";
import { inWords, ofFrame, QUANTITIES } from "../../quantities.ts";

const LIMIT = { title: "Limiting magnitude", decimals: 1, unit: "mag (half of such stars are found)" };

function limitOf({ limitingMag: value, limitingMagError: error, limitingMagReason }: FrameResult["photometry"]) {
  return { ...LIMIT, value, error, reason: sentence(limitingMagReason ?? "no reason was recorded") };
}

interface FrameFactsProps {
  point: FramePoint;
  result?: FrameResult | null;
  /** The night's remark has said why no stars show. */
  explained: boolean;
}

export function FrameFacts({ point, result, explained }: FrameFactsProps) {
  const { exposureS, iso, gain, fNumber, stars } = point;
  const settings = [
    exposureS !== null && `${Number(exposureS.toPrecision(3))} s`,
    iso !== null && `ISO ${iso}`,
    gain !== null && `gain ${Number(gain.toPrecision(4))}`,
    fNumber !== null && `f/${Number(fNumber.toPrecision(2))}`,
  ].filter(Boolean).join(", ");
  const moon = `${fixed(point.moonAltitudeDeg, 0)}°, ${fixed(100 * point.moonIlluminatedFraction, 0)} % lit`;
  const basis = result?.photometry.extinctionBasis;
  const obstacle = obstacleOf(point);
  const values = [
    ...QUANTITIES.map((quantity) => ({ ...quantity, ...ofFrame(quantity, point) })),
    ...result ? [limitOf(result.photometry)] : [],
  ];
  return (
    <>
      {obstacle && !explained && (
        <p class="obstacle">
          <strong>{obstacle.name}.</strong> {obstacle.says}
        </p>
      )}
      <Facts
        rows={[
          ...values.map((
            each,
          ): [string, string | null] => [each.title, each.value === null ? null : inWords(each, each)]),
          ["Extinction rests on", basis ? EXTINCTION_BASES[basis] : null],
          ["Stars identified", stars > 0 && stars.toLocaleString("en")],
          ["Sun’s altitude", `${fixed(point.sunAltitudeDeg, 0)}°`],
          ["Moon’s altitude", moon],
          ["Exposure", settings || null],
          ["Clock", point.clockDoubtful && "Doubtful: this frame’s time may be wrong."],
        ]}
      />
      {!obstacle && <Gaps values={values} />}
    </>
  );
}
