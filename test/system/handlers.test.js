const assert = require("node:assert/strict");
const { join, relative } = require("node:path");
const ts = require("typescript");

const ROOT = join(__dirname, "../..");

/** The files that do not compile when these rows are put into the tables of these files. Nothing is written. */
function filesThatFail(additions) {
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    { ...config, include: ["lib/axis", "lib/dispatch", "lib/machine", "lib/drives"] },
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

const rows = (...roles) => roles.map((role) => `new_${role}: { role: "${role}", arguments: {} }`);

describe("a command with no handler", () => {
  it("does not compile, whatever its role and whichever table it is in", () => {
    const vendors = ["hanstar", "modbus-stepper", "robomodule", "vsmd"];
    const files = filesThatFail({
      "lib/axis/commands/table.ts": rows("motion", "stop", "action"),
      ...Object.fromEntries(
        vendors.map((name) => [`lib/drives/${name}/capabilities.ts`, rows("motion", "action")]),
      ),
    });
    const motions = [
      "axis/procedures/plan",
      "drives/hanstar/motions",
      "drives/modbus-stepper/program",
      "drives/robomodule/setpoints",
      "drives/vsmd/instructions",
    ];
    const stops = ["axis/commands/job"];
    const actions = [
      "axis/commands/operations",
      "dispatch/broadcast/broadcast",
      "drives/hanstar/drive",
      ...vendors.slice(1).map((name) => `drives/${name}/sender`),
    ];
    assert.deepEqual(
      [...motions, ...stops, ...actions].filter((name) => !files.includes(`lib/${name}.ts`)),
      [],
    );
  });
});
