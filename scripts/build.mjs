// Builds dist/: the runtime with tsc, the panels' script, and the editor's one HTML file with its help, strings and icons.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { buildSync, transformSync } from "esbuild";
import { formTemplate } from "./forms.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);
const read = (path) => readFileSync(path, "utf8");
const flatten = (tree, prefix = "") =>
  Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? [[prefix + key, value]] : flatten(value, `${prefix}${key}.`),
  );

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { stdio: "inherit" });

const { commandsOf } = require("../dist/lib/axis/commands/table.js");
const { STEP_TYPE } = require("../dist/nodes/step/source.js");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/catalog.js");
const { VERSION } = require("../dist/nodes/settings/read.js");
const types = [
  ...BUSES.map(({ type, fields }) => ({ type, fields, isConfig: true })),
  ...MACHINE_NODES,
  ...DEVICES.map(({ type, fields, capabilities }) => {
    const { lacks, terminals, sensors, parameters, rampRange } = capabilities;
    return {
      type,
      fields,
      isConfig: false,
      commands: commandsOf(capabilities),
      lacks,
      terminals,
      sensors,
      parameters,
      rampRange,
    };
  }),
];

// Node-RED looks for these beside the node's own file.
cpSync("icons", "dist/nodes/icons", { recursive: true });
const translations = {};
const panelTexts = {};
for (const language of readdirSync("nodes/locales")) {
  const [from, to] = [`nodes/locales/${language}`, `dist/nodes/locales/${language}`];
  const help = (name) =>
    read(`${from}/help/${name}.html`).replace(/<!-- include (\S+) -->/g, (_, part) => help(part));
  const pages = [...types.map(({ type }) => type), STEP_TYPE].map(
    (type) => `<script type="text/html" data-help-name="${type}">\n${help(type)}</script>\n`,
  );
  mkdirSync(to, { recursive: true });
  cpSync(`${from}/motion.json`, `${to}/motion.json`);
  writeFileSync(`${to}/motion.html`, pages.join(""));
  const { panel, state } = JSON.parse(read(`${from}/motion.json`)).motion;
  panelTexts[language] = Object.fromEntries(flatten({ ...panel, state }));
  if (language !== "en-US") translations[language] = JSON.parse(read(`${from}/parameters.json`));
}

buildSync({
  entryPoints: ["nodes/panel/page/index.ts"],
  outfile: "dist/nodes/panel/page.js",
  ...{ bundle: true, minify: true, target: "es2020", globalName: "page", charset: "utf8" },
  define: {
    TEXTS: JSON.stringify(panelTexts),
    STYLE: JSON.stringify(
      transformSync(read("nodes/panel/page/style.css"), { loader: "css", minify: true }).code,
    ),
  },
});

const catalogue = `${JSON.parse(read("package.json")).name}/motion`;
const [script] = buildSync({
  entryPoints: ["nodes/editor/index.ts"],
  bundle: true,
  write: false,
  target: "es2022",
  define: { MOTION: JSON.stringify({ catalogue, version: VERSION, types, translations }) },
}).outputFiles;
const strings = JSON.parse(read("nodes/locales/en-US/motion.json")).motion;
const page = [
  `<style>\n${read("nodes/editor/style.css")}${read("nodes/editor/sidebar/style.css")}</style>`,
  ...types.map((type) => formTemplate(type, strings)),
  `<script type="text/html" data-template-name="${STEP_TYPE}">\n${read("nodes/editor/step/form.html")}</script>`,
  `<script type="text/javascript">\n${script.text}</script>\n`,
];
// Written last, so that its time tells whether a build is whole and fresh.
writeFileSync("dist/nodes/motion.html", page.join("\n"));
