/** The five zenithal projections of Yin et al. 2025, table 1, with their FITS codes. */

export interface Projection {
  name: string;
  code: "TAN" | "STG" | "ARC" | "ZEA" | "SIN";
  formula: string;
  /** r/f at an angle from the axis. */
  radius(angleRad: number): number;
  /** The inverse; NaN where there is none. */
  angleRad(radius: number): number;
  /** The radius grows with the angle only this far. */
  limitRad: number;
}

const { sin, tan, asin, atan, PI } = Math;

export const PROJECTIONS: readonly Projection[] = [
  { name: "Gnomonic", code: "TAN", formula: "f tan θ", radius: tan, angleRad: atan, limitRad: PI / 2 },
  {
    name: "Stereographic",
    code: "STG",
    formula: "2f tan θ/2",
    radius: (rad) => 2 * tan(rad / 2),
    angleRad: (radius) => 2 * atan(radius / 2),
    limitRad: PI,
  },
  {
    name: "Equidistant",
    code: "ARC",
    formula: "f θ",
    radius: (rad) => rad,
    angleRad: (radius) => radius,
    limitRad: PI,
  },
  {
    name: "Equisolid",
    code: "ZEA",
    formula: "2f sin θ/2",
    radius: (rad) => 2 * sin(rad / 2),
    angleRad: (radius) => 2 * asin(radius / 2),
    limitRad: PI,
  },
  { name: "Orthographic", code: "SIN", formula: "f sin θ", radius: sin, angleRad: asin, limitRad: PI / 2 },
];
