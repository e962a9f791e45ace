/** A HEALPix map of the sky, with its colour bar. The pointer or the arrow keys read its values. */
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { DEG_PER_RAD, fromAltAz } from "../../lib/math/vector.ts";
import type { SkyMap as MapData } from "../../lib/schema/common.ts";
import { cellCentre, cellOfDirection } from "../../lib/sky/healpix.ts";
import { compassPoint, fixed } from "../format.ts";
import { ColourBar, colourOf, type ColourScale } from "./colour-bar.tsx";
import type { NumberTable } from "./downloads.tsx";
import { discDirection, SkyDisc } from "./sky-disc.tsx";
import { arrowKeyProps, Marker, placePointedAt, type SkyPlace } from "./sky-pointer.tsx";

const MAP_PX = 480;
const HATCH_PX = 8;
const cellTables = new Map<number, Int32Array>();

/** The cell under each pixel of the canvas. */
function cellTable(nside: number): Int32Array {
  if (!cellTables.has(nside)) {
    const across = (pixel: number) => 2 * (pixel + 0.5) / MAP_PX - 1;
    const cellOf = (i: number) => cellOfDirection(nside, discDirection(across(i % MAP_PX), across(i / MAP_PX | 0)));
    cellTables.set(nside, new Int32Array(MAP_PX * MAP_PX).map((_, i) => cellOf(i)));
  }
  return cellTables.get(nside)!;
}

/** Cells without a value are hatched, so that no theme can make them look like a value. */
function paint(canvas: HTMLCanvasElement, { nside, values }: MapData, scale: ColourScale): void {
  const colours = values.map((value) => value === null ? null : colourOf(scale, value));
  const image = new ImageData(MAP_PX, MAP_PX), hatching = [[122, 125, 132], [52, 55, 62]];
  cellTable(nside).forEach((cell, i) => {
    const colour = colours[cell] ?? hatching[(i + (i / MAP_PX | 0)) % HATCH_PX < 2 ? 0 : 1];
    for (let channel = 0; channel < 3; channel++) image.data[4 * i + channel] = colour[channel];
    image.data[4 * i + 3] = 255;
  });
  canvas.getContext("2d")!.putImageData(image, 0, 0);
}

function MapCanvas({ map, scale }: { map: MapData; scale: ColourScale }) {
  const canvas = useRef<HTMLCanvasElement | null>(null);
  useLayoutEffect(() => paint(canvas.current!, map, scale), [map, scale]);
  return <canvas ref={canvas} width={MAP_PX} height={MAP_PX} />;
}

/** A map as a download: one row for each cell. */
export function mapTable({ nside, values }: MapData, valueColumn: string): NumberTable {
  const rows = values.map((value, cell) => {
    const { colatitudeRad, longitudeRad } = cellCentre(nside, cell);
    const angles = [90 - colatitudeRad * DEG_PER_RAD, longitudeRad * DEG_PER_RAD];
    return [cell, ...angles.map((deg) => Number(deg.toFixed(2))), value];
  });
  return { columns: ["healpix_ring", "alt_deg", "az_deg", valueColumn], rows };
}

interface SkyMapProps {
  label: string;
  map: MapData;
  scale: ColourScale;
  /** Directions to point out on the rim. */
  bearingsDeg?: number[];
}

export function SkyMap({ label, map, scale, bearingsDeg = [] }: SkyMapProps) {
  const [place, setPlace] = useState<SkyPlace | null>(null);

  function describe({ altitudeDeg, azimuthDeg }: SkyPlace): string {
    const value = map.values[cellOfDirection(map.nside, fromAltAz(altitudeDeg, azimuthDeg))] ?? null;
    const reading = value === null ? "masked or not measured" : `${fixed(value, scale.decimals)} ${scale.unit}`;
    const azimuth = `${Math.round(azimuthDeg) % 360}° (${compassPoint(azimuthDeg)})`;
    return `Altitude ${fixed(altitudeDeg, 0)}°, azimuth ${azimuth}: ${reading}`;
  }

  return (
    <div class="sky-map">
      <div
        {...arrowKeyProps(label, place, setPlace)}
        onPointerMove={(event) => setPlace(placePointedAt(event))}
        onPointerDown={(event) => setPlace(placePointedAt(event))}
        onPointerLeave={(event) => event.pointerType === "mouse" && setPlace(null)}
        onBlur={() => setPlace(null)}
      >
        <SkyDisc
          compass
          picture={() => <MapCanvas map={map} scale={scale} />}
          overlay={(radiusPx) => (
            <>
              {bearingsDeg.map((deg) => (
                <path key={deg} class="bearing" d={`M0 ${6 - radiusPx}l6 -11h-12z`} transform={`rotate(${-deg})`} />
              ))}
              {place && <Marker {...{ place, radiusPx }} />}
            </>
          )}
        />
      </div>
      <p class="readout" aria-live="polite">
        {place ? describe(place) : "Point at the map to read it. Hatched: no value."}
      </p>
      <ColourBar scale={scale} />
    </div>
  );
}
