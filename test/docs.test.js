const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const { basename, dirname, join } = require("node:path");
const { TRANSITIONS } = require("../dist/lib/axis/state");
const { pages } = require("../scripts/docs");
const { useNodeRed } = require("./support/node-red");
const { simulatedBus } = require("./support/simulated");
const { VENDORS } = require("./support/vendors");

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

  it("draw every state and event of the source, and no transition that it lacks", () => {
    const { text } = FILES.find(({ name }) => name === "docs/architecture.md");
    const arrows = [...text.matchAll(/(\w+) --> (\w+): (\w+)/g)];
    for (const [arrow, from, to, event] of arrows) assert.equal(TRANSITIONS[from][event], to, arrow);
    const names = Object.entries(TRANSITIONS).flatMap(([state, row]) => [state, ...Object.keys(row)]);
    assert.deepEqual(new Set(arrows.flatMap((arrow) => arrow.slice(1))), new Set(names));
  });

  it("link only to files that exist", () => {
    for (const { name, text } of FILES) {
      for (const [, target] of text.matchAll(/]\((?!http|#)([^)#]+)/g)) {
        assert.ok(existsSync(join(ROOT, dirname(name), decodeURI(target))), `${name} links to ${target}`);
      }
    }
  });
});

/** JSON in a code span, or in a help page's `pre`. */
const MESSAGE = /`({"(?:command|payload|topic)".*?})`|<pre>([^]*?)<\/pre>/g;

function messagesIn(text) {
  const shown = [...text.matchAll(MESSAGE)];
  return shown
    .map(([, span, pre]) => JSON.parse(span ?? pre))
    .map((json) => (json.command ? { payload: json } : json));
}

describe("the messages in the docs", () => {
  const load = useNodeRed();
  const help = readdirSync(join(ROOT, "nodes/locales")).map(
    (language) => `nodes/locales/${language}/help/messages.html`,
  );
  const texts = [...FILES, ...help.map((name) => ({ name, text: readFileSync(join(ROOT, name), "utf8") }))];

  it("are all in a form that is tested here", () => {
    for (const { name, text } of texts)
      assert.doesNotMatch(text.replace(MESSAGE, ""), /{\s*"?(command|topic)"?:/, name);
  });

  for (const { name, text } of texts.filter(({ text }) => messagesIn(text).length > 0)) {
    const own = VENDORS[basename(name, ".md")];
    for (const vendor of own ? [own] : Object.values(VENDORS)) {
      it(`of ${name} end in done on a ${vendor.type} node`, async () => {
        const flow = await load([
          simulatedBus(vendor),
          {
            id: "x",
            type: vendor.type,
            bus: "bus",
            stepsPerUnit: own ? 1 : 100,
            ...(vendor.settings && { speed: own ? 4000 : 40 }),
          },
        ]);
        await flow.do("x", "enable");
        await flow.do("x", "setPosition", { position: 0 });
        for (const message of messagesIn(text)) await flow.ends(flow.send("x", message));
      });
    }
  }
});
