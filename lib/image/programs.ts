/** One name for each capture program, whichever version signed the file. */

const PROGRAMS: [RegExp, string][] = [
  [/indi-allsky/i, "indi-allsky"],
  [/sharpcap/i, "SharpCap"],
  [/^n\.?i\.?n\.?a\b/i, "NINA"],
  [/maxim ?dl/i, "MaxIm DL"],
  [/freeture/i, "FreeTure"],
  [/picamera2/i, "Picamera2"],
  [/(rpicam|libcamera)-/i, "rpicam"],
];

/** The usual name of a known program; for any other, its signature as it stands. */
export function programName(signature: string | undefined): string | undefined {
  return signature ? PROGRAMS.find(([pattern]) => pattern.test(signature))?.[1] ?? signature : undefined;
}
