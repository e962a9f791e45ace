/** A frame's preview. With a calibration it is redrawn like the maps, so that every camera's sky looks the same way. */
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { FrameDocument } from "../../functions/api/read.ts";
import { type SkyProjector, skyProjector } from "../../lib/geometry/sky-model.ts";
import { discDirection, SkyDisc } from "./sky-disc.tsx";
import { Empty } from "./states.tsx";
import { SkyOverlay } from "./sky-overlay.tsx";
import { arrowKeyProps, Marker, placePointedAt, type SkyPlace } from "./sky-pointer.tsx";

/** The lens is evaluated on a grid of this many steps, and is straight to a tenth of a pixel between them. */
const GRID_STEPS = 96;
/** More than a preview holds. */
const MAX_CANVAS_PX = 1100;

/** Reads `source` through the lens into a square whose inscribed circle is the horizon. */
function redraw(source: ImageData, projector: SkyProjector, framePx: [number, number], sizePx: number): ImageData {
  const { width, height, data } = source, nodes = GRID_STEPS + 1;
  const grid = Array.from({ length: nodes * nodes }, (_, i) => {
    const pixel = projector.localToPixel(
      discDirection(2 * (i % nodes) / GRID_STEPS - 1, 2 * Math.floor(i / nodes) / GRID_STEPS - 1),
    ) ?? { x: NaN, y: NaN };
    return [(pixel.x + 0.5) * width / framePx[0] - 0.5, (pixel.y + 0.5) * height / framePx[1] - 0.5];
  });
  const [gridX, gridY] = [0, 1].map((axis) => Float32Array.from(grid, (node) => node[axis]));
  const blend = (values: ArrayLike<number>, at: number, right: number, down: number, u: number, v: number) =>
    (values[at] * (1 - u) + values[at + right] * u) * (1 - v) +
    (values[at + down] * (1 - u) + values[at + down + right] * u) * v;

  const target = new ImageData(sizePx, sizePx), out = target.data;
  for (let row = 0, at = 0; row < sizePx; row++) {
    const gridRow = (row + 0.5) * GRID_STEPS / sizePx, v = gridRow % 1;
    for (let column = 0; column < sizePx; column++, at += 4) {
      const gridColumn = (column + 0.5) * GRID_STEPS / sizePx, u = gridColumn % 1;
      const node = (gridRow | 0) * nodes + (gridColumn | 0);
      const x = blend(gridX, node, 1, nodes, u, v), y = blend(gridY, node, 1, nodes, u, v);
      out[at + 3] = 255;
      if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) continue;
      const from = 4 * ((y | 0) * width + (x | 0)), across = x - (x | 0), down = y - (y | 0);
      for (let channel = 0; channel < 3; channel++) {
        out[at + channel] = blend(data, from + channel, 4, 4 * width, across, down);
      }
    }
  }
  return target;
}

async function loadPixels(path: string): Promise<ImageData> {
  const image = new Image();
  image.src = path;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  const context = canvas.getContext("2d", { willReadFrequently: true })!;
  context.drawImage(image, 0, 0);
  return context.getImageData(0, 0, image.width, image.height);
}

interface RedrawnProps {
  path: string;
  projector: SkyProjector;
  framePx: [number, number];
  diameterPx: number;
  label: string;
  onFailure(): void;
}

function Redrawn({ path, projector, framePx, diameterPx, label, onFailure }: RedrawnProps) {
  const canvas = useRef<HTMLCanvasElement | null>(null);
  const [loaded, setLoaded] = useState<{ path: string; pixels: ImageData }>();
  const sizePx = Math.min(MAX_CANVAS_PX, Math.round(diameterPx * devicePixelRatio));
  useEffect(() => {
    let wanted = true;
    loadPixels(path).then((pixels) => wanted && setLoaded({ path, pixels }), () => wanted && onFailure());
    return () => void (wanted = false);
  }, [path]);
  const ready = loaded?.path === path;
  useLayoutEffect(() => {
    if (ready) canvas.current!.getContext("2d")!.putImageData(redraw(loaded.pixels, projector, framePx, sizePx), 0, 0);
  }, [ready, loaded, projector, sizePx]);
  return <canvas ref={canvas} width={sizePx} height={sizePx} role="img" aria-label={label} aria-busy={!ready} />;
}

export interface Layers {
  compass: boolean;
  constellations: boolean;
  planets: boolean;
}

interface SkyPictureProps {
  frame: FrameDocument;
  layers: Layers;
  label: string;
  /** The place that the visitor has chosen. */
  place: SkyPlace | null;
  setPlace(place: SkyPlace | null): void;
}

export function SkyPicture({ frame, layers, label, place, setPlace }: SkyPictureProps) {
  const { preview, overlay: model, result } = frame, [failedPath, setFailedPath] = useState<string>();
  const projector = useMemo(() => model && skyProjector(model), [model]);
  if (!preview) return <Empty title="This frame has no picture">{frame.reason && <p>{frame.reason}</p>}</Empty>;
  if (failedPath === preview.path) {
    return (
      <Empty title="Could not load the picture">
        <button type="button" onClick={() => setFailedPath(undefined)}>Try again</button>
      </Empty>
    );
  }
  const onFailure = () => setFailedPath(preview.path);
  if (!model || !projector) {
    return (
      <div class="picture plain">
        <img src={preview.path} width={preview.widthPx} height={preview.heightPx} alt={label} onError={onFailure} />
      </div>
    );
  }
  const framePx: [number, number] = [model.lens.widthPx, model.lens.heightPx];
  return (
    <div
      {...arrowKeyProps("Choose a direction", place, setPlace)}
      onClick={(event) => setPlace(placePointedAt(event))}
    >
      <SkyDisc
        compass={layers.compass && model.horizonKnown}
        picture={(diameterPx) => (
          <Redrawn
            {...{ path: preview.path, projector, framePx, diameterPx, label, onFailure }}
          />
        )}
        overlay={(radiusPx) => (
          <>
            <SkyOverlay
              {...{ projector, radiusPx }}
              showFigures={layers.constellations}
              bodiesOf={layers.planets && model.horizonKnown ? result : null}
            />
            {place && <Marker {...{ place, radiusPx }} />}
          </>
        )}
      />
    </div>
  );
}
