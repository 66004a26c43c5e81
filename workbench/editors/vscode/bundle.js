// Puts the extension and its libraries into one file, with the licences beside it.

const { copyFileSync, readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { buildSync } = require("esbuild");

const { metafile } = buildSync({
  entryPoints: ["extension.js"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  external: ["vscode"],
});

const folderOf = (input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [];
const notice = (folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("node_modules/").pop()}\n\n${readFileSync(`${folder}/${licence}`, "utf8")}`;
};
const libraries = new Set(Object.keys(metafile.inputs).flatMap(folderOf));
writeFileSync("dist/LICENSES.txt", [...libraries].sort().map(notice).join("\n\n"));
copyFileSync("../../../LICENSE", "LICENSE");
