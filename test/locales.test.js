const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { commandsOf } = require("../dist/lib/axis/commands/table");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog");
const { translator } = require("../dist/nodes/runtime/translation");
const { englishPhrases } = require("../scripts/messages");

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

    it("has each phrase of the source's messages, and none that the source has lost", () => {
      const phrases = englishPhrases();
      assert.deepEqual(
        phrases.filter((phrase) => !(phrase in messages)),
        [],
      );
      // The others join two values, or spell out a value that is a single word.
      const shapes = phrases.map(
        (phrase) =>
          new RegExp(`^${phrase.replace(/[\\^$.*+?()[\]|]/g, "\\$&").replaceAll("{}", "(\\{\\}|[a-z]+)")}$`),
      );
      const isUsed = (key) => /^"?\{\}.{0,7}(\{\})?$/.test(key) || shapes.some((shape) => shape.test(key));
      assert.deepEqual(
        Object.keys(messages).filter((key) => !isUsed(key)),
        [],
      );
    });

    it("takes no phrase for another, and keeps all of its values", () => {
      const translate = translator(messages);
      for (const [english, translation] of Object.entries(messages).filter(([key]) => /[a-z]/.test(key))) {
        let count = 0;
        const translated = translate(english.replaceAll("{}", () => `V${count++}`));
        assert.equal(translated, translation.replace(/\{(\d)\}/g, "V$1").trimEnd(), english);
        assert.equal(new Set(translated.match(/V\d/g)).size, count, english);
      }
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

describe("a message in Chinese", () => {
  const translate = translator(require("../dist/nodes/locales/phrases.json")["zh-CN"]);

  for (const [what, english, chinese] of [
    [
      "is put together from its phrases",
      'Go to pick: X: The machine "Cell. One" is locked: the interlock "door" is open; "Stop or go" has stopped it. Close every interlock, then send unlock to its motion-control node.',
      "Go to pick：X：机器“Cell. One”已锁定：联锁“door”已断开；“Stop or go”使其停止。请闭合所有联锁，然后发送 unlock（发给它的 motion-control 节点）。",
    ],
    [
      "has its values in their places",
      'X: "position" of moveTo must be a number, not "a list".',
      'X：moveTo 的“position” 必须是 数字，而不是 "a list"。',
    ],
    [
      "leaves the names of commands alone",
      "The commands are run, stop, home.",
      "可用的命令有 run、stop、home。",
    ],
    [
      "leaves other people's words alone",
      "Cannot write /a: ENOENT: no such file or directory. Check the disk and the folder's rights.",
      "无法写入 /a：ENOENT: no such file or directory。请检查磁盘和文件夹的权限。",
    ],
    [
      "stays as it is if it is none of ours",
      "Unable to cast the value. Why?",
      "Unable to cast the value. Why?",
    ],
  ])
    it(what, () => assert.equal(translate(english), chinese));
});
