/**
 * Writes dashboard/data/world.ts from Natural Earth at 1:50 million:
 *
 *     npm install --prefix FOLDER world-atlas@2.0.2 topojson-client@3.1.0 topojson-simplify@3.0.3 d3-geo@1.12.1
 *     deno run -A tests/tools/build-world-map.ts FOLDER
 */
import { createRequire } from "node:module";
import { resolve } from "node:path";

const UNITS_PER_DEG = 20;
/** A corner that cuts off less than this is dropped, in square degrees. */
const LEAST_CORNER_DEG2 = 0.008;

if (!Deno.args[0]) throw new Error("Give the folder in which the packages are installed");
const load = createRequire(resolve(Deno.args[0], "package.json"));
const { feature, mesh } = load("topojson-client"), { presimplify, simplify } = load("topojson-simplify");
const { geoEquirectangular, geoPath } = load("d3-geo");

/** An SVG path in whole units and relative steps. The projection cuts it at the date line. */
function pathOf(shape: unknown, isArea: boolean): string {
  const lines: number[][][] = [];
  const lineTo = (x: number, y: number) => lines.at(-1)!.push([Math.round(x), Math.round(y)]);
  const moveTo = (x: number, y: number) => lines.push([]) && lineTo(x, y);
  const projection = geoEquirectangular().scale(UNITS_PER_DEG * 180 / Math.PI).translate([0, 0]).precision(0);
  geoPath(projection, { moveTo, lineTo, closePath() {} })(shape);
  return lines.map((line) => {
    const steps = line.slice(1).map(([x, y], i) => [x - line[i][0], y - line[i][1]]).filter(([dx, dy]) => dx || dy);
    return steps.length < (isArea ? 2 : 1) ? "" : `M${line[0].join(" ")}l${steps.flat().join(" ")}`;
  }).join("").replaceAll(" -", "-");
}

const world = simplify(presimplify(load("world-atlas/countries-50m.json")), LEAST_CORNER_DEG2);
Deno.writeTextFileSync(
  new URL("../../dashboard/data/world.ts", import.meta.url),
  `// deno-fmt-ignore-file
// Written by tests/tools/build-world-map.ts, from Natural Earth (public domain) as packed in world-atlas.
// SVG paths: x is longitude and y is minus latitude.
export const UNITS_PER_DEG = ${UNITS_PER_DEG};
export const LAND: string = "${pathOf(feature(world, world.objects.land), true)}";
export const BORDERS: string = "${
    pathOf(mesh(world, world.objects.countries, (a: unknown, b: unknown) => a !== b), false)
  }";
`,
);
