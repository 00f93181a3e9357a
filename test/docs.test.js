const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const { dirname, join, parse } = require("node:path");
const { TRANSITIONS } = require("../dist/lib/axis/state");
const { profileOf } = require("../dist/nodes/axis/profile/read");
const { pages } = require("../scripts/docs");
const { bus, machine, machineStep } = require("./support/cell");
const { useNodeRed } = require("./support/node-red");
const { simulatedBus } = require("./support/simulated");
const { INVERTER, VENDORS } = require("./support/vendors");

const ROOT = join(__dirname, "..");
const FILES = [
  "README.md",
  "CHANGELOG.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith(".md"))
  .map((name) => ({ name, text: readFileSync(join(ROOT, name), "utf8") }));

describe("the docs", () => {
  it("have the tables of the source as it is now", () => {
    for (const { path, current, fresh } of pages())
      assert.ok(current === fresh, `${path} is stale. Run: npm run docs`);
  });

  it("draw every state and event of the source, and no transition that it lacks", () => {
    const { text } = FILES.find(({ name }) => name === "docs/architecture.md");
    const arrows = [...text.matchAll(/(\w+) --> (\w+): (\w+)/g)];
    for (const [arrow, from, to, event] of arrows) assert.equal(TRANSITIONS[from][event], to, arrow);
    const names = Object.entries(TRANSITIONS).flatMap(([state, row]) => [state, ...Object.keys(row)]);
    assert.deepEqual(new Set(arrows.flatMap((arrow) => arrow.slice(1))), new Set(names));
  });

  it("have a worked example of a profile that opens", () => {
    const [, json] = /```json([^]*?)```/.exec(FILES.find(({ name }) => name.endsWith("profiles.md")).text);
    assert.deepEqual(Object.keys(profileOf(json).commands), ["forward", "reverse", "stop", "clearFault"]);
  });

  it("link only to files and headings that exist", () => {
    const anchorsOf = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    for (const { name, text } of FILES) {
      for (const [link, file, anchor] of text.matchAll(/]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
        const path = file ? join(ROOT, dirname(name), decodeURI(file)) : join(ROOT, name);
        assert.ok(existsSync(path), `${name} has ${link}`);
        assert.ok(!anchor || anchorsOf(readFileSync(path, "utf8")).includes(anchor), `${name} has ${link}`);
      }
    }
  });

  it("show every picture, and name only examples that exist", () => {
    const all = FILES.map(({ text }) => text).join();
    for (const picture of readdirSync(join(ROOT, "docs/images")))
      assert.ok(all.includes(`images/${picture})`), picture);
    for (const [, title] of all.matchAll(/examples? \*([^*]+)\*/g)) {
      const path = join(ROOT, "examples", title.replace(" → ", "/"));
      assert.ok(existsSync(path) || existsSync(`${path}.json`), title);
    }
  });
});

/** JSON in a code span, in a help page's `pre`, or on the lines of a block whose opening names the node that gets it. */
const MESSAGE =
  /`({"(?:command|payload|topic)".*?})`|<pre(?: data-to="(\w+)")?>([^]*?)<\/pre>|```json (\w+)\n([^]*?)```/g;

/** Those for "axis" work on any axis. */
function messagesIn(text, isForAny) {
  return [...text.matchAll(MESSAGE)]
    .flatMap(([, span, preTo, pre, blockTo, block]) =>
      (span ?? pre ?? block)
        .trim()
        .split("\n")
        .map((line) => ({ to: preTo ?? blockTo ?? "axis", json: JSON.parse(line) })),
    )
    .filter(({ to }) => (to === "axis") === isForAny)
    .map(({ to, json }) => ({ to, message: json.command ? { payload: json } : json }));
}

describe("the messages in the docs", () => {
  const load = useNodeRed();
  const help = readdirSync(join(ROOT, "nodes/locales"), { recursive: true })
    .filter((name) => name.endsWith(".html"))
    .map((name) => `nodes/locales/${name}`);
  const texts = [...FILES, ...help.map((name) => ({ name, text: readFileSync(join(ROOT, name), "utf8") }))];

  it("are all in a form that is tested here", () => {
    for (const { name, text } of texts)
      assert.doesNotMatch(
        text.replace(/```json\n[^]*?```/, "").replace(MESSAGE, ""),
        /{\s*"?(command|topic)"?:/,
        name,
      );
  });

  for (const { name, text } of texts.filter(({ text }) => messagesIn(text, true).length > 0)) {
    const own = { ...VENDORS, "modbus-axis": INVERTER }[parse(name).name];
    for (const vendor of own ? [own] : Object.values(VENDORS)) {
      it(`of ${name} end in done on a ${vendor.type} node`, async () => {
        const flow = await load([
          simulatedBus(vendor),
          {
            id: "x",
            type: vendor.type,
            profile: vendor.profile,
            bus: "bus",
            stepsPerUnit: own ? 1 : 100,
            ...(vendor.settings?.speed && { speed: own ? 4000 : 40 }),
          },
        ]);
        await flow.do("x", "enable");
        if (!vendor.isInverter) await flow.do("x", "setPosition", { position: 0 });
        for (const { message } of messagesIn(text, true)) await flow.ends(flow.send("x", message));
      });
    }
  }

  const inMm = { machine: "cell", unit: "mm", stepsPerUnit: 100, speed: 40 };
  const homing = { homeInput: "s5", searchSpeed: -10, searchDistance: 50 };
  const switches = [
    { input: "s5", to: -20 },
    { input: "eye", from: 50, to: 55 },
  ];
  const values = [
    { name: "glue", table: "coil", register: 0, safe: false },
    { name: "clamp", table: "coil", register: 1, safe: "keep" },
    { name: "clamped", table: "discrete", register: 10, follows: "clamp" },
  ];
  const CELL = [
    ...bus("vsmd", { X: { ...inMm, ...homing, switches } }),
    ...bus("modbus-axis", { Belt: { profile: "delta-vfd" } }),
    { id: "Rack", type: "motion-modbus-io", bus: "modbus-axis", address: 9, machine: "cell", values },
    ...machine(),
    { id: "cycle", type: "motion-cycle", machine: "cell", wires: [["work"], [], []] },
    { ...machineStep("work", "wait", { ms: 100 }), wires: [["cycle"], []] },
  ];

  for (const { name, text } of texts.filter(({ text }) => messagesIn(text, false).length > 0))
    it(`of ${name} end in done in a machine`, async () => {
      const flow = await load(CELL);
      await flow.do("X", "enable");
      await flow.do("X", "setPosition", { position: 0 });
      for (const { to, message } of messagesIn(text, false)) await flow.ends(flow.send(to, message));
    });
});
