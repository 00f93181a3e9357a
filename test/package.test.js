const assert = require("node:assert/strict");
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { parse } = require("espree");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog");
const { version } = require("../package.json");

const ROOT = join(__dirname, "..");

function callsIn(node, name) {
  if (typeof node !== "object" || node === null) return [];
  const inner = Object.values(node).flatMap((child) => callsIn(child, name));
  return node.type === "CallExpression" && node.callee.property?.name === name ? [node, ...inner] : inner;
}

describe("the package", () => {
  it("shows the flow library every node type, without its script being run", () => {
    const html = readFileSync(join(ROOT, "dist/nodes/index.html"), "utf8");
    const [, script] = /<script type="text\/javascript">([^]*?)<\/script>/.exec(html);
    const found = callsIn(parse(script, { ecmaVersion: 2018 }), "registerType").map(
      ({ arguments: [type, body] }) => ({
        ...Object.fromEntries(body.properties.map(({ key, value }) => [key.name, value.value])),
        type: type.value,
      }),
    );
    assert.deepEqual(
      found.map(({ type }) => type).sort(),
      [...BUSES, ...DEVICES, ...MACHINE_NODES]
        .map(({ type }) => type)
        .concat("motion-step")
        .sort(),
    );
    for (const { type, icon, color } of found.filter(({ category }) => category !== "config"))
      assert.ok(color && existsSync(join(ROOT, "dist/nodes/icons", icon)), type);
  });

  it("has an editor page that Node-RED can keep in one byte for each character", () => {
    const html = readFileSync(join(ROOT, "dist/nodes/index.html"), "utf8");
    assert.equal(html.match(/.{0,20}[\u0100-\uffff]/g), null);
  });

  it("has its version at the head of the changelog", () => {
    assert.equal(/^## (\S+)/m.exec(readFileSync(join(ROOT, "CHANGELOG.md"), "utf8"))[1], version);
  });
});
