const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { commandsOf } = require("../dist/lib/axis/commands/table");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/catalog");

const LOCALES = join(__dirname, "../nodes/locales");
const read = (...path) => readFileSync(join(LOCALES, ...path), "utf8");
const found = (text, pattern) => (text.match(pattern) ?? []).sort();

/** The catalogue as `{"state.idle": "idle"}`. */
function catalogueOf(language) {
  const flatten = (tree, prefix) =>
    Object.entries(tree).flatMap(([key, value]) =>
      typeof value === "string" ? [[prefix + key, value]] : flatten(value, `${prefix}${key}.`),
    );
  return Object.fromEntries(flatten(JSON.parse(read(language, "motion.json")).motion, ""));
}

describe("the English catalogue", () => {
  it("has a text for every setting, choice, command and argument", () => {
    const settings = [...BUSES, ...DEVICES, ...MACHINE_NODES].flatMap(({ fields }) => Object.entries(fields));
    const commands = DEVICES.flatMap(({ capabilities }) => Object.entries(commandsOf(capabilities)));
    const needed = [
      ...settings.flatMap(([name, { type, choices }]) => [
        `setting.${name}.label`,
        ...(type === "choice" ? choices : []).map((choice) => `setting.${name}.choice.${choice}`),
      ]),
      ...commands.flatMap(([name, spec]) => [
        `command.${name}`,
        ...Object.keys(spec.arguments).map((each) => `argument.${each}`),
      ]),
    ];
    const catalogue = catalogueOf("en-US");
    assert.deepEqual(
      needed.filter((key) => !(key in catalogue)),
      [],
    );
  });
});

for (const language of readdirSync(LOCALES).filter((name) => name !== "en-US")) {
  describe(`the translation into ${language}`, () => {
    it("has the keys of the English catalogue, each with the same placeholders", () => {
      const shapeOf = (name) =>
        Object.fromEntries(
          Object.entries(catalogueOf(name)).map(([key, text]) => [key, found(text, /__\w+?__/g)]),
        );
      assert.deepEqual(shapeOf(language), shapeOf("en-US"));
    });

    it("has each help page, naming the same commands and arguments", () => {
      const shapeOf = (name) =>
        readdirSync(join(LOCALES, name, "help")).map((page) => [
          page,
          found(read(name, "help", page), /(?<=<code>)[^<]+|<!--.*?-->/g),
        ]);
      assert.deepEqual(shapeOf(language), shapeOf("en-US"));
    });

    it("has the texts of the parameter tables, and no others", () => {
      const texts = DEVICES.flatMap(({ capabilities }) => capabilities.parameters ?? [])
        .flatMap(({ meaning, values }) => [meaning, ...Object.values(values.choices ?? {})])
        .filter((text) => !/^(1\/\d+|S\d)$/.test(text));
      assert.deepEqual(
        Object.keys(JSON.parse(read(language, "parameters.json"))).sort(),
        [...new Set(texts)].sort(),
      );
    });
  });
}
