/** The sky without stars in words, for the figure, the terminal and the page. */
import type { Dome, SkySummary } from "../schema.ts";

/** "October 2020", "2020", or "all months". */
export function periodTitle(period: string): string {
  if (period === "all") return "all months";
  if (/^\d{4}$/.test(period)) return period;
  return new Date(period).toLocaleDateString("en-GB", { month: "long", year: "numeric", timeZone: "UTC" });
}

export function zoneName({ fromZenithDeg, toZenithDeg }: SkySummary["zones"][number]): string {
  if (fromZenithDeg === 0) return "Zenith";
  const narrow = toZenithDeg - fromZenithDeg < 10;
  return narrow ? `Near ${(fromZenithDeg + toZenithDeg) / 2}°` : `${fromZenithDeg}° to ${toZenithDeg}°`;
}

export function domeInWords({ direction, azimuthDeg, azimuthError, excessMag, excessError }: Dome): string {
  return `${direction} at ${azimuthDeg.toFixed(1)}° ± ${azimuthError.toFixed(1)}°, ` +
    `${excessMag.toFixed(2)} ± ${excessError.toFixed(2)} mag above the rest`;
}
