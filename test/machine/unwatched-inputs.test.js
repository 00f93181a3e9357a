const assert = require("node:assert/strict");
const { once } = require("node:events");
const runtimeNodes = require("@node-red/runtime/lib/nodes");
const { events } = require("@node-red/util");
const { bus, causesIn, machine, step, useCell } = require("../support/cell");

const MOVE = { command: "moveBy", distance: 100 };

describe("an interlock over a deploy", () => {
  const start = useCell();
  const pass = (id, next, more) => ({ id, type: "change", rules: [], wires: [[next]], ...more });
  /** The door's signal comes from "sensor", through "filter". */
  const nodes = ({ cell, filter, x } = {}) => [
    ...bus("vsmd", { x: { machine: "cell", deceleration: 2000, ...x } }),
    ...machine({ interlocks: ["door"], ...cell }),
    pass("sensor", "filter"),
    pass("filter", "door", filter),
  ];

  /** With `isRunning`, a deploy of the axis takes 2 s. */
  async function ready({ isRunning }) {
    const cell = await start(nodes());
    const closeDoor = () => cell.setInput("sensor", true).then(() => cell.clock.pass(5));
    await closeDoor();
    await cell.flow.do("control", "unlock");
    if (isRunning) await cell.flow.do("x", "run", { speed: 4000 }).then(() => cell.clock.pass(500));
    const state = async () => {
      const { state, inputs } = await cell.flow.do("control", "status");
      return [state, inputs.door];
    };
    const sensor = cell.flow.node("sensor");
    const sendIn = (ms, payload) => setTimeout(() => sensor.receive({ payload }), ms);
    return { ...cell, state, sendIn, closeDoor };
  }

  it("takes the message of a door that opens while its node is closed", async () => {
    const { flow, state, sendIn } = await ready({ isRunning: true });
    sendIn(1000, false);
    await flow.deploy(nodes({ cell: { name: "Renamed" } }), "nodes");
    assert.deepEqual(await state(), ["locked", false]);
    await flow.fails("x", MOVE, "LOCKED");
  });

  it("has its lock in the log once, also if the machine's node was closed then", async () => {
    const { flow, clock } = await ready({ isRunning: true });
    const locks = () => flow.logged("info").filter((line) => /was locked/.test(line)).length;
    const before = locks();
    await flow.deploy(nodes());
    await clock.pass(100);
    assert.equal(locks(), before + 1);
  });

  it("takes a message that was on its way as its node closed", async () => {
    const { flow, state } = await ready({ isRunning: false });
    const filter = flow.node("filter");
    // Node-RED delivers it in the next turn of the event loop.
    events.prependOnceListener("flows:stopping", () => filter.send({ payload: false }));
    await flow.deploy(nodes({ cell: { name: "Renamed" } }), "nodes");
    assert.deepEqual(await state(), ["locked", false]);
  });

  it("is unknown after a slow one, until its source speaks", async () => {
    const { flow, state, closeDoor } = await ready({ isRunning: true });
    await flow.deploy(nodes({ cell: { name: "Renamed" } }), "nodes");
    assert.deepEqual(await state(), ["locked", null]);
    await closeDoor();
    await flow.do("control", "unlock");
    await flow.do("x", "moveBy", { distance: 100 });
  });

  it("keeps its value over a quick one, and over a slow one of other nodes", async () => {
    const { flow, state } = await ready({ isRunning: true });
    await flow.deploy(nodes({ x: { pollMs: 50 } }), "nodes");
    assert.deepEqual(await state(), ["ready", true]);
    await flow.deploy(nodes({ cell: { name: "Renamed" } }), "full");
    assert.deepEqual(await state(), ["ready", true]);
  });

  it("is unknown when a node before it has been closed for long", async () => {
    const { flow, state } = await ready({ isRunning: true });
    await flow.deploy(nodes({ x: { pollMs: 50 }, filter: { name: "Changed" } }), "nodes");
    assert.deepEqual(await state(), ["locked", null]);
  });

  it("is unknown when a node before it has dropped a message, however quick the deploy", async () => {
    const { flow, state } = await ready({ isRunning: false });
    const sensor = flow.node("sensor");
    events.once("flows:stopped", () => sensor.send({ payload: false }));
    await flow.deploy(nodes({ filter: { name: "Changed" } }), "nodes");
    assert.deepEqual(await state(), ["locked", null]);
  });

  it("is unknown after the flows have been stopped for 5 s", async () => {
    const { flow, clock, state } = await ready({ isRunning: false });
    await clock.run(runtimeNodes.stopFlows());
    await clock.pass(5000);
    await clock.hold(Promise.all([once(events, "flows:started"), runtimeNodes.startFlows()]));
    flow.listen();
    assert.deepEqual(await state(), ["locked", null]);
    await flow.fails("x", MOVE, "LOCKED");
  });
});

describe("an interlock that is polled", () => {
  const start = useCell();
  const nodes = (more, interlock = "!X.s5") => [
    ...bus("vsmd", { x: { machine: "cell", ...more }, y: { machine: "cell", deceleration: 1000, ...more } }),
    ...machine({ interlocks: [interlock] }),
    step("home", "home", { x: {}, y: {} }),
  ];

  async function ready() {
    const cell = await start(nodes());
    const door = { isOpen: false };
    cell.drives.x.switches = new Map([["s5", () => door.isOpen]]);
    await cell.clock.pass(500);
    await cell.flow.do("control", "unlock");
    await cell.flow.do("y", "run", { speed: 4000 });
    await cell.clock.pass(500);
    return { ...cell, door };
  }

  it("is read while its axis waits in a step for a partner to brake", async () => {
    const { flow, clock, door, endings, motor } = await ready();
    const homing = flow.send("home", {});
    await clock.pass(1000);
    door.isOpen = true;
    await clock.pass(300);
    door.isOpen = false;
    await clock.pass(10_000);
    assert.deepEqual([endings(homing), motor("x").position], [["locked"], 0]);
  });

  it("is unknown while its node is closed for long, and locks the machine", async () => {
    const { flow } = await ready();
    await flow.deploy(nodes({ pollMs: 50 }), "nodes");
    assert.deepEqual(causesIn(await flow.do("control", "status")), [
      { kind: "interlock", name: "X.s5", level: null },
    ]);
  });

  it("stays known between readings that are a minute apart", async () => {
    const { flow, clock } = await start(nodes({ pollMs: 60_000 }, "X.s5"));
    await flow.do("control", "unlock");
    await clock.pass(200_000);
    assert.equal((await flow.do("control", "status")).state, "ready");
  });

  it("is unknown while its drive is silent after a save", async () => {
    const { flow, clock, drives } = await start(
      bus("modbus-stepper", { x: { machine: "cell" } }),
      machine({ interlocks: ["!X.positiveLimit"] }),
    );
    await flow.do("control", "unlock");
    drives.x.quirks.saveSilenceMs = 8000;
    const save = flow.send("x", { payload: "saveParams" });
    await clock.pass(4000);
    assert.equal(flow.statuses.findLast(({ topic }) => topic === "Cell").payload.state, "locked");
    assert.equal((await flow.ends(save)).payload.homed, true);
  });
});
