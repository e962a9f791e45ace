/** The stations on outlines that come with the page. A hidden one is a square: all that its rounded position says. */
import type { StationEntry } from "../../../functions/api/read.ts";
import { sum } from "../../../lib/math/statistics.ts";
import { useWidth } from "../../hooks.ts";
import { useLazy } from "../../lazy.ts";
import { stationLink } from "../../router.ts";
import { type MapFrame, mapFrame } from "./map-frame.ts";

const HEIGHT_SHARE = 0.72;
/** Pins that are closer than this stand in one row. */
const PIN_REACH_PX = { x: 44, y: 28 };
const MOST_PINS_IN_A_ROW = 3;

const loadWorld = () => import("../../data/world.ts");

function Outlines({ frame: { centre, pxPerLongitudeDeg, pxPerLatitudeDeg, pixelOf } }: { frame: MapFrame }) {
  const world = useLazy(loadWorld).data, { x, y } = pixelOf(centre);
  if (!world) return null;
  const placed = (turnDeg: number) =>
    `translate(${x} ${y}) scale(${pxPerLongitudeDeg} ${pxPerLatitudeDeg}) ` +
    `translate(${turnDeg - centre.longitudeDeg} ${centre.latitudeDeg}) scale(${1 / world.UNITS_PER_DEG})`;
  return (
    <>
      {[0, centre.longitudeDeg > 0 ? 360 : -360].map((turnDeg) => (
        <g key={turnDeg} transform={placed(turnDeg)}>
          <path class="land" d={world.LAND} />
          <path class="borders" d={world.BORDERS} />
        </g>
      ))}
    </>
  );
}

/** A row stands above the middle of its stations. */
function pinRows(stations: StationEntry[], { pixelOf }: MapFrame) {
  const rows: { x: number; y: number; members: number[] }[] = [];
  stations.forEach(({ site }, i) => {
    const { x, y } = pixelOf(site);
    const row = rows.find((other) => Math.abs(other.x - x) < PIN_REACH_PX.x && Math.abs(other.y - y) < PIN_REACH_PX.y);
    if (row) row.members.push(i);
    else rows.push({ x, y, members: [i] });
  });
  return rows.map(({ members }) => {
    const pixels = members.map((i) => pixelOf(stations[i].site));
    return { members, x: sum(pixels.map(({ x }) => x)) / pixels.length, y: Math.min(...pixels.map(({ y }) => y)) };
  });
}

function Drawn({ stations, widthPx }: { stations: StationEntry[]; widthPx: number }) {
  const heightPx = widthPx * HEIGHT_SHARE, frame = mapFrame(stations.map(({ site }) => site), widthPx, heightPx);
  const [width, height] = [frame.pxPerLongitudeDeg, frame.pxPerLatitudeDeg].map((px) => Math.max(px, 7));
  return (
    <>
      <svg viewBox={`0 0 ${widthPx} ${heightPx}`} aria-hidden="true">
        <Outlines frame={frame} />
        {stations.map(({ id, site, positionHidden }) => {
          const { x, y } = frame.pixelOf(site);
          return positionHidden
            ? <rect key={id} x={x - width / 2} y={y - height / 2} {...{ width, height }} />
            : <circle key={id} cx={x} cy={y} r={3} />;
        })}
      </svg>
      {pinRows(stations, frame).map(({ x, y, members }) => (
        <div key={members[0]} class="pins" style={{ left: `clamp(2.5rem, ${x}px, 100% - 2.5rem)`, top: `${y}px` }}>
          {members.slice(0, MOST_PINS_IN_A_ROW).map((i) => (
            <a
              key={i}
              class="pin"
              href={stationLink(stations[i].id)}
              title={stations[i].name}
              aria-label={`${i + 1}: ${stations[i].name}`}
            >
              {i + 1}
            </a>
          ))}
          {members.length > MOST_PINS_IN_A_ROW && <span>+{members.length - MOST_PINS_IN_A_ROW}</span>}
        </div>
      ))}
    </>
  );
}

/** The pins are numbered in the order of `stations`. */
export function StationMap({ stations }: { stations: StationEntry[] }) {
  const [box, widthPx] = useWidth<HTMLDivElement>();
  return (
    <figure class="station-map">
      <div ref={box} role="group" aria-label="Map of the stations" style={{ aspectRatio: String(1 / HEIGHT_SHARE) }}>
        {widthPx > 0 && <Drawn {...{ stations, widthPx }} />}
      </div>
      <figcaption class="note">
        {stations.some(({ positionHidden }) => positionHidden) &&
          "A square marks a station whose exact place is private. "}
        Outlines from Natural Earth.
      </figcaption>
    </figure>
  );
}
