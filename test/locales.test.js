const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { commandsOf } = require("../dist/lib/axis/commands/table");
const { MACHINE_COMMANDS } = require("../dist/lib/machine/commands");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog");
const { BUILT_IN, profileOf } = require("../dist/nodes/axis/profile/read");
const catalogues = require("../dist/nodes/locales/catalogues.json");
const { inWords, t } = require("../dist/lib/common/text");
const { messageKeys } = require("../scripts/messages");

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

const KEYS = messageKeys();

describe("the English catalogue", () => {
  it("has a text for every setting, choice, command and argument", () => {
    const settings = [...BUSES, ...DEVICES, ...MACHINE_NODES].flatMap(({ fields }) => Object.entries(fields));
    const { setOutput, waitForInput, wait } = MACHINE_COMMANDS;
    const commands = [
      ...DEVICES.flatMap(({ capabilities }) => Object.entries(commandsOf(capabilities))),
      ...Object.entries({ setOutput, waitForInput, wait }),
    ];
    const needed = [
      ...settings.flatMap(([name, { type, choices }]) => [
        `setting.${name}.label`,
        ...(type === "choice" ? choices : []).map((choice) => `setting.${name}.choice.${choice}`),
      ]),
      ...commands.flatMap(([name, spec]) => [
        `command.${name}`,
        ...Object.keys(spec.arguments).map((each) => `argument.${each}`),
        ...Object.entries(spec.arguments).flatMap(([each, { optional }]) =>
          optional ? `step.ifBlank.${each}` : [],
        ),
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

    const messages = JSON.parse(read(language, "messages.json"));

    it("has each key of the source's messages, and none that the source has lost", () => {
      assert.deepEqual(Object.keys(messages).sort(), KEYS.toSorted());
    });

    it("keeps all values of each message, and the names that it marks", () => {
      for (const [key, wording] of Object.entries(messages)) {
        const numbers = Array.from(key.matchAll(/\{\}/g), (_, index) => `{${index}}`);
        assert.deepEqual([...new Set(found(wording, /\{\d\}/g))], numbers, key);
        assert.deepEqual(new Set(found(wording, /<\w+>/g)), new Set(found(key, /<\w+>/g)), key);
      }
    });

    it("has the texts of the parameter tables, and no others", () => {
      const texts = [
        ...DEVICES.map(({ capabilities }) => capabilities),
        ...Object.keys(BUILT_IN).map(profileOf),
      ]
        .flatMap(({ parameters = [] }) => parameters)
        .flatMap(({ meaning, values }) => [meaning, ...Object.values(values.choices ?? {})])
        .filter((text) => !/^(1\/\d+|S\d)$/.test(text));
      assert.deepEqual(
        Object.keys(JSON.parse(read(language, "parameters.json"))).sort(),
        [...new Set(texts)].sort(),
      );
    });
  });
}

for (const language of readdirSync(LOCALES)) {
  describe(`a screen in ${language}`, () => {
    const wordings = JSON.parse(read(language, "screens.json"));

    it("has its own words for each message that tells a flow what to send, and for no key that is gone", () => {
      assert.deepEqual(
        KEYS.filter((key) => /[Ss]end </.test(key) && !(key in wordings)),
        [],
      );
      assert.deepEqual(
        Object.keys(wordings).filter((key) => !KEYS.includes(key)),
        [],
      );
    });

    it("shows no setting, command or argument by the name that a flow uses", () => {
      const catalogue = catalogues[language].screen;
      const names = Object.keys(catalogue).flatMap((key) => /^<([a-z]+[A-Z]\w*)>$/.exec(key)?.[1] ?? []);
      const named = new RegExp(`\\b(${names.join("|")})\\b`);
      assert.ok(names.includes("maxSpeed"));
      assert.deepEqual(
        KEYS.map((key) => inWords({ key, values: [] }, catalogue)).filter((words) => named.test(words)),
        [],
      );
    });
  });
}

describe("a message", () => {
  const tooFast = t`The speed ${50} ${"mm/s"} is above the axis's <maxSpeed> of ${40}. Give a lower one.`;
  const released = t`${t`The motor is not enabled.`} Send <enable> first.`;
  const foreign = t`Cannot write ${"/a <speed> {}"}: ${"Send enable first."}.`;

  for (const [text, language, reader, expected] of [
    [tooFast, "en-US", "flow", "The speed 50 mm/s is above the axis's maxSpeed of 40. Give a lower one."],
    [
      tooFast,
      "en-US",
      "screen",
      "The speed 50 mm/s is above the axis's “Top speed” of 40. Give a lower one.",
    ],
    [released, "en-US", "flow", "The motor is not enabled. Send enable first."],
    [released, "en-US", "screen", "The motor is not enabled. Press Enable first."],
    [released, "zh-CN", "flow", "电机未使能。请先发送 enable。"],
    [released, "zh-CN", "screen", "电机未使能。请先按“使能”。"],
    [foreign, "zh-CN", "screen", "无法写入 /a <speed> {}：Send enable first.。"],
  ])
    it(`reads "${expected}" for a ${reader}, also after its way to a browser`, () => {
      assert.equal(inWords(JSON.parse(JSON.stringify(text)), catalogues[language][reader]), expected);
    });
});
