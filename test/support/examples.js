const { readdirSync } = require("node:fs");
const { join } = require("node:path");

const FOLDER = join(__dirname, "../../examples");

/** The names of the import menu, such as "First move/VSMD". */
const EXAMPLES = readdirSync(FOLDER, { recursive: true })
  .filter((name) => name.endsWith(".json"))
  .map((name) => name.replace(/\.json$/, "").replaceAll("\\", "/"));

/** A copy of an example, with these settings of its nodes changed. */
function example(name, changes = {}) {
  return structuredClone(require(join(FOLDER, `${name}.json`))).map((node) => ({
    ...node,
    ...changes[node.id],
  }));
}

module.exports = { example, EXAMPLES };
