/** Choosing a place on a sky disc, with a pointer or with the arrow keys. */
import type { HTMLAttributes } from "preact";
import { clamp } from "../../lib/math/statistics.ts";
import { toAltAz } from "../../lib/math/vector.ts";
import { discDirection, discPoint } from "./sky-disc.tsx";

const KEY_STEP_DEG = 5;

export interface SkyPlace {
  altitudeDeg: number;
  azimuthDeg: number;
}

/** Null outside the horizon of the disc whose canvas is in the event's element. */
export function placePointedAt(event: MouseEvent & { currentTarget: HTMLElement }): SkyPlace | null {
  const box = event.currentTarget.querySelector("canvas")!.getBoundingClientRect();
  const x = 2 * (event.clientX - box.left) / box.width - 1;
  const y = 2 * (event.clientY - box.top) / box.height - 1;
  return Math.hypot(x, y) <= 1 ? toAltAz(discDirection(x, y)) : null;
}

export function Marker({ place, radiusPx }: { place: SkyPlace; radiusPx: number }) {
  const { x, y } = discPoint(place.altitudeDeg, place.azimuthDeg);
  return <circle class="marker" cx={x * radiusPx} cy={y * radiusPx} r={5} />;
}

/** For the element around the disc. */
export function arrowKeyProps(
  label: string,
  place: SkyPlace | null,
  setPlace: (place: SkyPlace) => void,
): HTMLAttributes<HTMLDivElement> {
  return {
    role: "application",
    tabIndex: 0,
    "aria-label": `${label}. Up and down change the altitude, left and right the azimuth.`,
    onKeyDown(event) {
      const step = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
      if (!step || event.altKey || event.metaKey) return;
      event.preventDefault();
      const { altitudeDeg, azimuthDeg } = place ?? { altitudeDeg: 90, azimuthDeg: 0 };
      setPlace({
        altitudeDeg: clamp(altitudeDeg + step[0] * KEY_STEP_DEG, 0, 90),
        azimuthDeg: (azimuthDeg + step[1] * 3 * KEY_STEP_DEG + 360) % 360,
      });
    },
  };
}
