// Builds dist/: the runtime with tsc, the panels' script, and the editor's one HTML file with its help, strings and icons.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build, transform } from "esbuild";
import { formTemplate } from "./forms.mjs";
import { registrations } from "./registrations.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);
const read = (path) => readFileSync(path, "utf8");
const flatten = (tree, prefix = "") =>
  Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? [[prefix + key, value]] : flatten(value, `${prefix}${key}.`),
  );

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { stdio: "inherit" });

const { STEP_TYPE } = require("../dist/nodes/step/source.js");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog.js");
const { VERSION } = require("../dist/nodes/settings/read.js");
const types = [
  ...BUSES.map(({ type, fields }) => ({ type, fields, isConfig: true })),
  ...MACHINE_NODES,
  ...DEVICES.map(({ type, fields }) => ({ type, fields, isConfig: false })),
];

// Node-RED looks for these beside the node's own file.
cpSync("icons", "dist/nodes/icons", { recursive: true });
/** By language, and then by reader. */
const catalogues = {};
const panelTexts = {};
for (const language of readdirSync("nodes/locales")) {
  const [from, to] = [`nodes/locales/${language}`, `dist/nodes/locales/${language}`];
  const help = (name) =>
    read(`${from}/help/${name}.html`).replace(/<!-- include (\S+) -->/g, (_, part) => help(part));
  const pages = [...types.map(({ type }) => type), STEP_TYPE].map(
    (type) => `<script type="text/html" data-help-name="${type}">\n${help(type)}</script>\n`,
  );
  mkdirSync(to, { recursive: true });
  cpSync(`${from}/motion.json`, `${to}/index.json`);
  writeFileSync(`${to}/index.html`, pages.join(""));
  const json = (name) => JSON.parse(read(`${from}/${name}.json`));
  const { panel, state, setting, argument, command, fault } = json("motion").motion;
  panelTexts[language] = Object.fromEntries(flatten({ ...panel, state }));
  const faults = Object.fromEntries(Object.entries(fault).map(([name, label]) => [`<${name}>`, label]));
  const labels = [
    ...Object.entries(setting).map(([name, { label }]) => [name, label]),
    ...Object.entries({ ...argument, ...command }),
  ].flatMap(([name, label]) => (label ? [[`<${name}>`, `“${label}”`]] : []));
  const flow = language === "en-US" ? {} : { ...json("parameters"), ...json("messages"), ...faults };
  const screen = Object.entries({ ...flow, ...faults, ...Object.fromEntries(labels), ...json("screens") });
  // Chinese has spaces around a Latin name, but none around its label.
  const close = (words) => words.replace(/(?<=\p{Script=Han}) (?=<)|(?<=>) (?=\p{Script=Han})/gu, "");
  catalogues[language] = {
    flow,
    screen: Object.fromEntries(screen.map(([key, words]) => [key, close(words)])),
  };
}
writeFileSync("dist/nodes/locales/catalogues.json", JSON.stringify(catalogues));
const forScreens = Object.fromEntries(Object.entries(catalogues).map(([name, { screen }]) => [name, screen]));

await build({
  entryPoints: ["nodes/browser/panel/index.ts"],
  outfile: "dist/nodes/panel/page.js",
  ...{ bundle: true, minify: true, target: "es2020", globalName: "page", charset: "utf8" },
  define: {
    TEXTS: JSON.stringify(panelTexts),
    CATALOGUES: JSON.stringify(forScreens),
    STYLE: JSON.stringify(
      (
        await transform(read("nodes/browser/panel/style.css") + read("nodes/browser/map.css"), {
          loader: "css",
          minify: true,
        })
      ).code,
    ),
  },
});

const catalogue = `${JSON.parse(read("package.json")).name}/motion`;
const {
  outputFiles: [script],
} = await build({
  entryPoints: ["nodes/browser/editor/index.ts"],
  bundle: true,
  write: false,
  // Node-RED keeps the page in memory.
  minify: true,
  globalName: "editor",
  alias: { papaparse: require.resolve("papaparse/papaparse.min.js") },
  // The flow library parses this script too, with a parser of unknown age.
  target: "es2018",
  mainFields: ["module", "main"],
  define: {
    // A library must not take the module loader of Node-RED's code editor for its own.
    define: "undefined",
    MOTION: JSON.stringify({ catalogue, version: VERSION, types, catalogues: forScreens }),
  },
});
const strings = JSON.parse(read("nodes/locales/en-US/motion.json")).motion;
// One wide character doubles the page's size in Node-RED's memory, and esbuild leaves those in regular expressions.
const code = script.text.replace(
  /[^\0-\x7f]/g,
  (wide) => `\\u${wide.charCodeAt(0).toString(16).padStart(4, "0")}`,
);
const page = [
  `<style>\n${["editor/style", "sidebar/style", "map"].map((name) => read(`nodes/browser/${name}.css`)).join("")}</style>`,
  ...types.map((type) => formTemplate(type, strings)),
  `<script type="text/html" data-template-name="${STEP_TYPE}">\n${read("nodes/browser/editor/step/form.html")}</script>`,
  `<script type="text/javascript">\n(function () {\n${code}${registrations(code)}})();\n</script>\n`,
];
// Written last, so that its time tells whether a build is whole and fresh.
writeFileSync("dist/nodes/index.html", page.join("\n"));
