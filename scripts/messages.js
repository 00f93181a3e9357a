// Finds the keys of the source's errors, warnings and notices.

const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const ts = require("typescript");

const ROOT = join(__dirname, "..");

function keysIn(node) {
  const keys = [];
  if (ts.isTaggedTemplateExpression(node) && node.tag.text === "t") {
    const { head = node.template, templateSpans = [] } = node.template;
    keys.push([head, ...templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join("{}"));
  }
  ts.forEachChild(node, (child) => void keys.push(...keysIn(child)));
  return keys;
}

function messageKeys() {
  const keys = ["lib", "nodes"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(ROOT, folder, file)),
    )
    .filter((file) => file.endsWith(".ts"))
    .sort()
    .flatMap((file) => keysIn(ts.createSourceFile(file, readFileSync(file, "utf8"), "latest")));
  return [...new Set(keys)];
}

module.exports = { messageKeys };
