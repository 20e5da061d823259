// Fills dist/ with the bundled code and the grammars, and gathers the licences of what was bundled.
import { buildSync } from "esbuild";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { comp, markdown } from "./grammar";

rmSync("dist", { recursive: true, force: true });

const shared = { bundle: true, minify: true, outdir: "dist" };
buildSync({ ...shared, entryPoints: ["webview/diagram.ts", "webview/diagram.css"], target: "es2022" });
const { metafile } = buildSync({
  ...shared,
  entryPoints: ["src/extension.ts"],
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

writeFileSync("dist/comp.tmLanguage.json", JSON.stringify(comp));
writeFileSync("dist/markdown.tmLanguage.json", JSON.stringify(markdown));

const packages = new Set(Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
const notices = [...packages].flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => `${folder.replace(/.*\//, "")}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`),
);
const own = ["MIT", "APACHE"].map((name) => readFileSync(`../../LICENSE-${name}`, "utf8"));
const sections = [
  "Compsim is under either of the next two licences. Those of bundled packages follow.\n",
  ...own,
  ...notices,
];
writeFileSync("LICENSE.txt", sections.join(`\n${"-".repeat(80)}\n\n`));
