/** Writes a module of lib/sky/data. Each key is a declaration, such as `STAR_COUNT: number`. */
export function writeSkyData(name: string, constants: Record<string, unknown>, tool = "build-sky-data"): void {
  const lines = Object.entries(constants).map(([key, value]) => `export const ${key} = ${JSON.stringify(value)};\n`);
  const heading = `// deno-fmt-ignore-file\n// Written by tests/tools/${tool}.ts. Sources and terms: NOTICE.md.\n`;
  Deno.writeTextFileSync(new URL(`../../lib/sky/data/${name}.ts`, import.meta.url), heading + lines.join(""));
}
