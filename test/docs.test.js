const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { pages } = require("../scripts/docs");

const ROOT = join(__dirname, "..");
const FILES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith(".md"))
  .map((name) => ({ name, text: readFileSync(join(ROOT, name), "utf8") }));

describe("the docs", () => {
  it("have the tables of the source as it is now", () => {
    for (const { path, current, fresh } of pages())
      assert.ok(current === fresh, `${path} is stale. Run: npm run docs`);
  });

  it("link only to files that exist", () => {
    for (const { name, text } of FILES) {
      for (const [, target] of text.matchAll(/]\((?!http|#)([^)#]+)/g)) {
        assert.ok(existsSync(join(ROOT, dirname(name), decodeURI(target))), `${name} links to ${target}`);
      }
    }
  });
});
