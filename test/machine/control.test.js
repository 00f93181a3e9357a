const assert = require("node:assert/strict");
const { bus, machine, useCell } = require("../support/cell");
const { useNodeRed } = require("../support/node-red");

const IN_CELL = { machine: "cell" };
const X = bus("vsmd", { x: IN_CELL });

describe("motion-control", () => {
  const start = useCell();
  const load = useNodeRed();
  const everyVendor = (settings = {}) => [
    ...bus("vsmd", { x: { ...IN_CELL, ...settings.x } }),
    ...bus("modbus-stepper", { y: { ...IN_CELL, ...settings.y } }),
    ...bus("hanstar", { z: { ...IN_CELL, ...settings.z } }),
    ...bus("robomodule", { r: { ...IN_CELL, ...settings.r } }),
    ...machine(),
  ];

  it("enables, clears and disables each axis that has need to", async () => {
    const flow = await load(everyVendor());
    const enabled = () =>
      Promise.all(["x", "y", "z", "r"].map(async (id) => (await flow.do(id, "status")).enabled));
    await flow.do("control", "enable");
    await flow.do("control", "clearFault");
    assert.deepEqual(await enabled(), [true, true, true, true]);
    await flow.ends(flow.send("control", { topic: "cell/enable", payload: "off" }));
    assert.deepEqual(await enabled(), [false, true, true, false]);
  });

  it("homes equal orders together, lower ones first, and leaves 0 out", async () => {
    const { flow, motor } = await start(
      everyVendor({ x: { homeOrder: 2 }, y: { homeOrder: "2" }, r: { homeOrder: 0 } }),
    );
    await flow.do("r", "moveTo", { position: 300 });
    flow.statuses.length = 0;
    assert.equal((await flow.do("control", "home")).homed, true);
    const homing = new Set();
    const phases = new Set();
    for (const { axis, state } of flow.statuses.map(({ payload }) => payload).filter(({ axis }) => axis)) {
      homing[state === "homing" ? "add" : "delete"](axis);
      if (state === "homing") phases.add([...homing].sort().join(""));
    }
    assert.deepEqual(
      [[...phases][0], phases.has("XY"), [...phases].filter((each) => each.includes("Z"))],
      ["Z", true, ["Z"]],
    );
    assert.ok(Math.abs(motor("r").position - 300) <= 10);
  });

  it("homes no further after a failure", async () => {
    const { flow, drives, restingAt } = await start(
      everyVendor({ x: { homeOrder: 2 }, y: { homeOrder: 1 }, z: { homeOrder: 2 } }),
    );
    drives.y.raise("overCurrent");
    await flow.do("y", "status");
    await flow.do("control", "unlock");
    assert.match(await flow.fails("control", "home", "DRIVE_FAULT"), /Y/);
    assert.deepEqual(await restingAt(), [0, 0, 0, 0]);
  });

  it("homes nothing if one axis is not homed and cannot be", async () => {
    const flow = await load(everyVendor());
    await flow.do("control", "enable");
    assert.match(await flow.fails("control", "home", "UNSUPPORTED"), /R: .*homeOrder to 0/);
    assert.ok(flow.statuses.every(({ payload }) => payload.state !== "homing"));
  });

  it("ends its homing when it is deployed", async () => {
    const nodes = [...bus("vsmd", { x: IN_CELL, y: { ...IN_CELL, homeOrder: 2 } }), ...machine()];
    const { flow, clock, restingAt } = await start(nodes);
    await flow.do("x", "moveTo", { position: 20_000 });
    flow.send("control", { payload: "home" });
    await clock.pass(500);
    await flow.deploy(
      nodes.map((node) => (node.id === "control" ? { ...node, name: "New" } : node)),
      "nodes",
    );
    const [x, y] = await restingAt();
    assert.deepEqual([x > 10_000, y], [true, 0]);
  });

  it("sends its status once for each change, and shows it", async () => {
    const { flow, clock, setInput } = await start(X, machine({ interlocks: ["door"] }));
    for (const act of [
      () => setInput("door", true),
      () => flow.do("control", "unlock"),
      () => flow.do("x", "moveTo", { position: 5000 }),
      () => flow.do("control", "pause"),
    ]) {
      await act();
      await clock.pass(500);
    }
    const seen = flow.statuses.filter(({ topic }) => topic === "Cell").map(({ payload }) => payload);
    assert.deepEqual(
      seen.slice(-5).map(({ state, moving }) => `${state}${moving ? ", moving" : ""}`),
      ["locked", "ready", "ready, moving", "ready", "paused"],
    );
    assert.equal(flow.badges("control").length, seen.length);
  });

  it("refuses what is no command of a machine", async () => {
    const { flow } = await start(X, machine());
    await flow.fails("control", { command: "moveTo", position: 1 }, "UNSUPPORTED");
    await flow.fails("x", "unlock", "UNSUPPORTED");
    for (const percent of [101, -1])
      await flow.fails("control", { command: "override", percent }, "OUT_OF_RANGE");
    for (const percent of ["", null, "1,5"])
      await flow.fails("control", { command: "override", percent }, "INVALID_ARGUMENT");
  });
});

describe("a machine that is set up wrongly", () => {
  const load = useNodeRed();
  const run = { command: "run", speed: 100 };

  it("with two axes of one name starts only the first, and stops that but is not done", async () => {
    const flow = await load([...bus("vsmd", { x: IN_CELL, y: { ...IN_CELL, name: "x" } }), ...machine()]);
    assert.match(await flow.fails("y", "status", "INVALID_CONFIG"), /another axis named "x"/);
    await flow.do("x", "enable");
    await flow.do("x", "run", run);
    await flow.fails("control", "stop", "INVALID_CONFIG");
    assert.equal((await flow.do("x", "status")).state, "idle");
  });

  for (const [what, nodes] of [
    ["a machine that is gone", X],
    ["a machine with a bad setting", [...X, ...machine({ interlockStop: "later" })]],
    ["interlocks from a variable that is not set", [...X, ...machine({ interlocks: ["${DOOR}"] })]],
    [
      "an output that the drive lacks",
      [...bus("vsmd", { x: { ...IN_CELL, offOnLock: ["out9"] } }), ...machine()],
    ],
  ]) {
    it(`refuses a run with ${what}`, async () => {
      await (await load(nodes)).fails("x", run, "INVALID_CONFIG");
    });
  }
});
