/** The time scales that FITS's TIMESYS may name (FITS Standard 4.0, section 9.2.1), and their lead over UTC. */

/** The months at whose start TAI − UTC grew by one second, from 10 s in January 1972 (IERS Bulletin C). */
const LEAP_MONTHS = (
  "1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 1983-07 1985-07 1988-01 " +
  "1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
).split(" ").map((month) => Date.parse(month));
const TT_MINUS_TAI_S = 32.184;
const TAI_MINUS_GPS_S = 19;
/** The coordinate times agreed with TT at the start of 1977, and have gained on it since (IAU 2000 B1.9, 2006 B3). */
const COORDINATE_EPOCH_MS = Date.UTC(1977, 0);
const GAIN_ON_TT: Record<string, number> = { TT: 0, TDT: 0, ET: 0, TDB: 0, TCG: 6.969290134e-10, TCB: 1.550519768e-8 };

/** Seconds by which a scale is ahead of UTC at about `timeMs`; null for an unknown scale. UT1 counts as UTC. */
export function leadOverUtcS(timeScale: string, timeMs: number): number | null {
  // A realisation may follow in brackets, as in TT(TAI).
  const scale = timeScale.replace(/\(.*/, "").trim().toUpperCase();
  if (/^(UTC|UT[012]?|GMT)$/.test(scale)) return 0;
  const taiS = 10 + LEAP_MONTHS.filter((startMs) => startMs <= timeMs).length;
  if (scale === "TAI" || scale === "IAT") return taiS;
  if (scale === "GPS") return taiS - TAI_MINUS_GPS_S;
  if (!Object.hasOwn(GAIN_ON_TT, scale)) return null;
  return taiS + TT_MINUS_TAI_S + GAIN_ON_TT[scale] * (timeMs - COORDINATE_EPOCH_MS) / 1000;
}
