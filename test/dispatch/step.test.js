const assert = require("node:assert/strict");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

const num = (value) => ({ type: "num", value: String(value) });
const str = (value) => ({ type: "str", value });
const step = (id, command, axes, values, more) => ({
  id,
  type: "motion-step",
  command,
  axes,
  values,
  ...more,
});
const moveBoth = (x, y, more) => step("s", "moveTo", ["x", "y"], [{ position: x }, { position: y }], more);
const STOP_ALL = step("all", "stop", [], [], { allAxes: true });

describe("motion-step", () => {
  const load = useNodeRed();
  const seen = watchSimulations();
  const axes = (y) => [
    simulatedBus(VENDORS.vsmd, { baudRate: 115_200 }),
    simulatedBus(VENDORS.hanstar, { id: "can" }),
    axisNode(VENDORS.vsmd, { max: 500 }),
    axisNode(VENDORS.hanstar, { id: "y", name: "Y", bus: "can", max: 500, ...y }),
  ];
  const drive = (index) => {
    const [found] = seen.networks[index].devices;
    found.advance();
    return found;
  };
  const motors = () => [0, 1].map((index) => drive(index).motor);

  async function start(...steps) {
    const flow = await load([...axes(), ...steps]);
    for (const id of ["x", "y"]) {
      await flow.do(id, "enable");
      await flow.do(id, "setPosition", { position: 0 });
    }
    return flow;
  }

  it("gives each axis its own target, and is done when all are", async () => {
    const flow = await start(moveBoth(num(2), num(40)));
    const { payload, motion, part } = await flow.ends(flow.send("s", { part: 7 }));
    assert.deepEqual(
      motors().map(({ position, isMoving }) => [position, isMoving]),
      [
        [200, false],
        [4000, false],
      ],
    );
    assert.deepEqual([payload.X.position, payload.Y.position, part], [2, 40, 7]);
    assert.deepEqual([motion.command, motion.axis], ["moveTo", "X, Y"]);
    assert.equal(motion.since + motion.elapsedMs, Date.now());
  });

  const SOURCES = {
    msg: "part.x",
    flow: "target",
    global: "target",
    env: "MOTION_TEST_TARGET",
    jsonata: "part.x / 2 + 1.5",
  };
  for (const [type, value] of Object.entries(SOURCES)) {
    it(`takes a value from ${type}, and refuses one that is not there`, async () => {
      const flow = await start(
        step("s", "moveTo", ["x"], [{ position: num(1), speed: { type, value } }, { ignored: 1 }]),
        step("t", "moveTo", ["x"], [{ position: { type, value }, speed: num("") }]),
      );
      assert.match((await flow.ends(flow.send("s", {}), "INVALID_ARGUMENT")).error.message, /"speed"/);
      for (const store of ["flow", "global"]) flow.node("t").context()[store].set("target", 3);
      process.env.MOTION_TEST_TARGET = "3";
      const ending = flow.ends(flow.send("t", { part: { x: 3 } }));
      assert.equal((await ending.finally(() => delete process.env.MOTION_TEST_TARGET)).payload.position, 3);
      for (const store of ["flow", "global"]) flow.node("t").context()[store].set("target", undefined);
    });
  }

  it("moves no axis when the value of one is wrong", async () => {
    const flow = await start(
      moveBoth(num(5), { type: "msg", value: "payload" }),
      step("t", "moveTo", ["x"], [{ position: { type: "jsonata", value: "1 +" } }]),
    );
    assert.match((await flow.ends(flow.send("s", { payload: 501 }), "OUT_OF_RANGE")).error.message, /Y: /);
    await flow.ends(flow.send("s", { payload: "" }), "INVALID_ARGUMENT");
    await flow.ends(flow.send("t", {}), "INVALID_ARGUMENT");
    await flow.clock.pass(500);
    assert.deepEqual(
      motors().map(({ position }) => position),
      [0, 0],
    );
  });

  const SETBACKS = {
    fails: [() => drive(0).raise("overCurrent"), "DRIVE_FAULT"],
    "is stopped": [(flow) => flow.send("x", { payload: "stop" }), "aborted"],
    "is given another move": [(flow) => flow.send("x", { topic: "moveTo", payload: 1 }), "aborted"],
  };
  for (const [what, [upset, end]] of Object.entries(SETBACKS)) {
    it(`stops the other axes when one ${what}`, async () => {
      const flow = await start(moveBoth(num(400), num(400)));
      const ticket = flow.send("s", {});
      await flow.clock.pass(500);
      upset(flow);
      await flow.ends(ticket, end);
      await flow.clock.pass(1000);
      assert.ok(motors().every(({ isMoving, position }) => !isMoving && position < 3000));
    });
  }

  it("starts no axis when another refuses to run", async () => {
    const flow = await start(step("s", "run", ["y", "x"], [{ speed: num(10) }, { speed: num(10) }]));
    await flow.do("x", "disable");
    await flow.ends(flow.send("s", {}), "NOT_ENABLED");
    await flow.clock.pass(1000);
    assert.equal(drive(1).motor.position, 0);
  });

  it("follows the last of several messages with all its axes", async () => {
    const flow = await start(moveBoth(...Array(2).fill({ type: "msg", value: "payload" })));
    const tickets = [];
    for (const payload of [300, 200, 100, 10]) {
      tickets.push(flow.send("s", { payload }));
      await flow.clock.pass(100);
    }
    await flow.ends(tickets.pop());
    for (const ticket of tickets)
      assert.equal((await flow.ends(ticket, "aborted")).motion.reason, "replaced");
    assert.deepEqual(
      motors().map(({ position }) => position),
      [1000, 1000],
    );
  });

  it("scales the speeds so that the axes arrive together", async () => {
    const flow = await start(moveBoth(num(20), num(120), { together: true }));
    const ticket = flow.send("s", {});
    await flow.clock.pass(2000);
    assert.deepEqual(
      motors().map(({ velocity }) => Math.round(velocity / 10)),
      [50, 300],
    );
    await flow.clock.until(() => !motors().every(({ isMoving }) => isMoving));
    const firstAt = Date.now();
    await flow.ends(ticket);
    assert.ok(Date.now() - firstAt < 350, "only the ramps may keep them apart");
  });

  it("lets an axis arrive early when its drive cannot go slowly enough", async () => {
    const flow = await start(moveBoth(num(300), num(1), { together: true }));
    const ticket = flow.send("s", {});
    await flow.clock.until(() => motors()[1].position === 100);
    assert.ok(motors()[0].position < 20_000);
    await flow.ends(ticket);
    assert.equal(motors()[0].position, 30_000);
  });

  it("stops every axis at once, although one of them cannot be reached", async () => {
    const flow = await start(STOP_ALL, { id: "broken", type: "vsmd", bus: "none" });
    for (const id of ["x", "y"]) await flow.do(id, "run", { speed: 10 });
    assert.deepEqual(Object.keys((await flow.ends(flow.send("all", {}))).payload), ["X", "Y"]);
    await flow.do("y", "run", { speed: 10 });
    drive(0).powerOff();
    await flow.ends(flow.send("all", {}), "NO_REPLY");
    assert.equal(drive(1).motor.isMoving, false);
  });

  it("does not go on with a message that was between two steps when everything was stopped", async () => {
    const flow = await start(STOP_ALL, step("s", "moveBy", ["x"], [{ distance: num(1) }]));
    const { _msgid } = await flow.ends(flow.send("s", {}));
    const stop = await flow.ends(flow.send("all", {}));
    assert.equal((await flow.ends(flow.send("s", { _msgid }), "aborted")).motion.reason, "stopped");
    assert.equal((await flow.ends(flow.send("s", { _msgid: stop._msgid }))).payload.position, 2);
  });

  it("does not go on from a command that is no motion when its axis is stopped meanwhile", async () => {
    const flow = await start(step("s", "setOutput", ["x"], [{ output: str("sv1"), value: str("160") }]));
    const ticket = flow.send("s", {});
    await flow.clock.pass(1);
    flow.send("x", { payload: "stop" });
    await flow.ends(ticket, "aborted");
  });

  it("waits for an input to turn off and on, until its timeout or a stop", async () => {
    const wait = (id, value) =>
      step(id, "waitForInput", ["x"], [{ input: str("s5"), value: str(value), timeoutMs: num(2000) }]);
    const flow = await start(wait("off", "false"), wait("on", "true"));
    await flow.ends(flow.send("on", {}));
    assert.match((await flow.ends(flow.send("off", {}), "TIMEOUT")).error.message, /s5 did not turn off/);
    const stopped = flow.send("off", {});
    await flow.clock.pass(500);
    flow.send("x", { payload: "stop" });
    await flow.ends(stopped, "aborted");

    const ticket = flow.send("off", {});
    await flow.do("x", "moveBy", { distance: 1 });
    assert.deepEqual(flow.endsOf(ticket), []);
    drive(0).levels.set("s5", false);
    assert.equal((await flow.ends(ticket)).payload.inputs.s5, false);
    const unanswered = flow.send("on", {});
    await flow.clock.pass(100);
    drive(0).powerOff();
    await flow.ends(unanswered, "NO_REPLY");
    await flow.fails("y", { command: "waitForInput", input: "up" }, "UNSUPPORTED");
  });

  it("finds an axis that a partial deploy has replaced, and says when one is deleted", async () => {
    const steps = [moveBoth(num(2), num(3)), step("halt", "stop", ["y", "x"])];
    const flow = await start(...steps);
    await flow.deploy([...axes({ name: "Lift" }), ...steps], "nodes");
    assert.equal((await flow.ends(flow.send("s", {}))).payload.Lift.position, 3);

    await flow.deploy([...axes().slice(0, 3), ...steps], "nodes");
    await flow.do("x", "run", { speed: 5 });
    assert.match((await flow.ends(flow.send("s", {}), "INVALID_CONFIG")).error.message, /deleted/);
    await flow.clock.pass(100);
    assert.equal(drive(0).motor.isMoving, true);
    await flow.ends(flow.send("halt", {}), "INVALID_CONFIG");
    assert.equal(drive(0).motor.isMoving, false);
  });

  it("stops the motion that it started when it alone is deployed again", async () => {
    const run = (speed) => step("s", "run", ["x"], [{ speed: num(speed) }]);
    const flow = await start(run(5));
    await flow.ends(flow.send("s", {}));
    await flow.deploy([...axes(), run(6)], "nodes");
    await flow.clock.pass(500);
    assert.equal(drive(0).motor.isMoving, false);
  });

  it("finds the axes of its own instance inside a subflow", async () => {
    const inner = (node) => ({ ...node, z: "sub", wires: [[], [], []] });
    const instance = (id, base) => ({
      id,
      type: "subflow:sub",
      env: [1, 2].map((n) => ({ name: `A${n}`, type: "num", value: `${base + n}` })),
    });
    const flow = await load([
      simulatedBus(VENDORS["modbus-stepper"]),
      {
        id: "sub",
        type: "subflow",
        in: [{ wires: [{ id: "one" }] }],
        out: [{ wires: [{ id: "both", port: 0 }] }],
      },
      ...[1, 2].map((n) => inner({ id: `m${n}`, type: "modbus-stepper", bus: "bus", address: `\${A${n}}` })),
      { ...inner(step("one", "moveBy", ["m1"], [{ distance: num(5) }])), wires: [["both"], []] },
      inner(step("both", "moveBy", ["m1", "m2"], [{ distance: num(10) }, { distance: num(20) }])),
      instance("a", 0),
      instance("b", 10),
    ]);
    await flow.ends(flow.send("b", {}));
    assert.deepEqual(
      [...seen.networks[0].devices].map(({ count }) => count),
      [0, 0, 15, 20],
    );
  });

  for (const settings of [
    { command: "fly" },
    { axes: [] },
    { axes: ["x", "x"] },
    { values: [{ position: 5 }] },
    { values: {} },
  ]) {
    it(`refuses the settings ${JSON.stringify(settings)}`, async () => {
      const flow = await start({ ...step("s", "moveTo", ["x"], []), ...settings });
      await flow.ends(flow.send("s", {}), "INVALID_CONFIG");
    });
  }
});
