const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");

const FOLDER = join(__dirname, "../frozen");

/** The folders of test/frozen. */
const RELEASES = readdirSync(FOLDER)
  .filter((name) => !name.endsWith(".md"))
  .map((name) => {
    const bytes = (file) => readFileSync(join(FOLDER, name, file));
    return { name, files: readdirSync(join(FOLDER, name)), bytes, json: (file) => JSON.parse(bytes(file)) };
  });

module.exports = { RELEASES };
