/** The imports between the project's own source files. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";

const ROOT = new URL("../../", import.meta.url);

/** Each file under a top folder, with the files that it imports. Paths are from the project's root. */
export function importsUnder(top) {
  const files = readdirSync(new URL(top, ROOT), { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  return new Map(files.map((name) => {
    const path = join(top, name.replaceAll("\\", "/")), text = readFileSync(new URL(path, ROOT), "utf8");
    const specifiers = [...text.matchAll(/(?:from |import\(|^import )"(\.[^"]+)"/gm)];
    return [path, specifiers.map(([, specifier]) => join(dirname(path), specifier))];
  }));
}

/** The imports that reach into a folder of the importer's own row, or of a later one. */
export function importsAgainstOrder(imports, rows) {
  const folderOf = (path) => path.split("/").length > 2 ? path.split("/")[1] : null;
  const rowOf = (path) => folderOf(path) ? rows.findIndex((row) => row.includes(folderOf(path))) : rows.length;
  return [...imports].flatMap(([path, targets]) =>
    rowOf(path) < 0
      ? [`${path} is in no row`]
      : targets.filter((target) =>
        target.split("/")[0] === path.split("/")[0] && folderOf(target) !== folderOf(path) &&
        rowOf(target) >= rowOf(path)
      ).map((target) => `${path} imports ${target}`)
  );
}

/** One chain of files for each circle of imports. */
export function circlesIn(imports) {
  const done = new Set(), circles = [];
  const visit = (path, chain) => {
    if (chain.includes(path)) circles.push([...chain.slice(chain.indexOf(path)), path].join(" → "));
    else if (!done.has(path)) {
      for (const target of imports.get(path) ?? []) visit(target, [...chain, path]);
      done.add(path);
    }
  };
  for (const path of imports.keys()) visit(path, []);
  return circles;
}
