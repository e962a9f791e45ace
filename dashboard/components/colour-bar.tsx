/** The maps' colour scales. They are fixed, so that any two frames or nights can be compared by eye. */
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { cloudiness, type Colour, type ColourMap, magma } from "../../lib/draw/colour-maps.ts";
import { fixed } from "../format.ts";
import { Choice } from "./choice.tsx";

export interface ColourScale {
  /** From left to right, evenly spaced. Values beyond take the end's colour. */
  ticks: number[];
  /** What the two ends mean. */
  ends: [string, string];
  unit: string;
  decimals: number;
  colourAt: ColourMap;
}

const brightnessScale = (ticks: number[]): ColourScale => ({
  ticks,
  ends: ["brighter", "darker"],
  unit: "mag/arcsec²",
  decimals: 2,
  colourAt: (share) => magma(1 - share),
});

/** The first holds any night sky; the second spreads the narrow range of a dark site. */
const BRIGHTNESS_SCALES = [
  { label: "Any sky", value: brightnessScale([17, 18, 19, 20, 21, 22, 23]) },
  { label: "Dark sky", value: brightnessScale([20, 20.5, 21, 21.5, 22, 22.5]) },
];

/** Outlasts a view, so that the next map is drawn on the same scale. */
let chosenScale = BRIGHTNESS_SCALES[0].value;

/** The scale for maps of brightness, and the buttons that choose it. */
export function useBrightnessScale(): [ColourScale, ComponentChildren] {
  const [scale, setScale] = useState(chosenScale), choose = (next: ColourScale) => setScale(chosenScale = next);
  return [
    scale,
    <Choice key="scale" label="Colour scale" options={BRIGHTNESS_SCALES} value={scale} onChange={choose} />,
  ];
}

export const TRANSMISSION_SCALE: ColourScale = {
  ticks: [1, 0.75, 0.5, 0.25, 0],
  ends: ["clear", "opaque"],
  unit: "transmitted",
  decimals: 2,
  colourAt: cloudiness,
};

export function colourOf({ ticks, colourAt }: ColourScale, value: number): Colour {
  return colourAt((value - ticks[0]) / (ticks.at(-1)! - ticks[0]));
}

const BAR_PX = 256;

export function ColourBar({ scale }: { scale: ColourScale }) {
  const canvas = useRef<HTMLCanvasElement | null>(null);
  useLayoutEffect(() => {
    const image = new ImageData(BAR_PX, 1);
    image.data.fill(255);
    for (let x = 0; x < BAR_PX; x++) image.data.set(scale.colourAt(x / (BAR_PX - 1)), 4 * x);
    canvas.current!.getContext("2d")!.putImageData(image, 0, 0);
  }, [scale]);
  const decimals = Math.max(...scale.ticks.map((tick) => String(tick).split(".")[1]?.length ?? 0));
  return (
    <div class="colour-bar">
      <div class="picture">
        <canvas ref={canvas} width={BAR_PX} height={1} aria-hidden="true" />
      </div>
      <div class="ticks">{scale.ticks.map((tick) => <span key={tick}>{fixed(tick, decimals)}</span>)}</div>
      <div class="ends">
        <span>{scale.ends[0]}</span> <span>{scale.unit}</span> <span>{scale.ends[1]}</span>
      </div>
    </div>
  );
}
