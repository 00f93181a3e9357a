const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");

const ROOT = join(__dirname, "..");

/** What each source file imports, types included. */
function importGraph() {
  const files = ["lib", "nodes"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .filter((name) => name.endsWith(".ts"));
  const importsOf = (file) =>
    Array.from(readFileSync(join(ROOT, file), "utf8").matchAll(/ from "(\.[^"]*)(?<!\.json)"/g), ([, path]) =>
      [`${path}.ts`, `${path}/index.ts`]
        .map((name) => join(dirname(file), name))
        .find((name) => files.includes(name)),
    );
  return new Map(files.map((file) => [file, importsOf(file)]));
}

describe("the source", () => {
  it("has no circle of imports", () => {
    const graph = importGraph();
    const cleared = new Set();
    const walk = (file, path) => {
      assert.ok(graph.has(file), `${path.at(-1)} imports a file that this test does not know`);
      assert.ok(!path.includes(file), [...path.slice(path.indexOf(file)), file].join(" → "));
      if (!cleared.has(file)) for (const next of graph.get(file)) walk(next, [...path, file]);
      cleared.add(file);
    };
    for (const file of graph.keys()) walk(file, []);
  });
});
