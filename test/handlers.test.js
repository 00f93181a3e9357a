const assert = require("node:assert/strict");
const { join, relative } = require("node:path");
const ts = require("typescript");

const ROOT = join(__dirname, "..");

/** The files that do not compile when these rows are put into the tables of these files. Nothing is written. */
function filesThatFail(additions) {
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    { ...config, include: ["lib/axis", "lib/machine", "lib/drives"] },
    ts.sys,
    ROOT,
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => {
    const rows = additions[relative(ROOT, path)];
    return rows
      ? ts.sys.readFile(path).replace(/const (COMMON_)?COMMANDS = {/, `$& ${rows},`)
      : ts.sys.readFile(path);
  };
  const errors = ts.createProgram(fileNames, options, host).getSemanticDiagnostics();
  return [...new Set(errors.map(({ file }) => relative(ROOT, file.fileName)))].sort();
}

const row = (name, role) => `${name}: { role: "${role}", arguments: {} }`;
const eachVendor = (rows) =>
  Object.fromEntries(
    ["hanstar", "modbus-stepper", "robomodule", "vsmd"].map((name) => [
      `lib/drives/${name}/capabilities.ts`,
      rows,
    ]),
  );
const vendorsIn = (files) => [
  ...new Set(files.flatMap((file) => /^lib\/drives\/(.*)\//.exec(file)?.[1] ?? [])),
];

describe("a command with no handler does not compile:", () => {
  it("a motion", () => {
    const files = filesThatFail({
      "lib/axis/commands/table.ts": row("dance", "motion"),
      ...eachVendor(row("spin", "motion")),
    });
    assert.deepEqual(
      files.filter((file) => !file.startsWith("lib/drives")),
      ["lib/axis/procedures/plan.ts"],
    );
    assert.equal(vendorsIn(files).length, 4);
  });

  it("a stop, or any other", () => {
    const files = filesThatFail({
      "lib/axis/commands/table.ts": [row("freeze", "stop"), row("beep", "action")],
      ...eachVendor(row("blink", "action")),
    });
    assert.deepEqual(
      files.filter((file) => !file.startsWith("lib/drives")),
      ["lib/axis/commands/job.ts", "lib/axis/commands/operations.ts", "lib/machine/broadcast/broadcast.ts"],
    );
    assert.equal(vendorsIn(files).length, 4);
  });
});
