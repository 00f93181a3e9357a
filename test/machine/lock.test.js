const assert = require("node:assert/strict");
const { bus, causesIn, delay, input, machine, step, then, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

const IN_CELL = { machine: "cell" };
const DOOR = machine({ interlocks: ["door"] });
const PAIR = bus("vsmd", { x: IN_CELL, y: IN_CELL });

/** Starts a cell, closes its door, and unlocks it. */
function unlocked(start) {
  return async (...nodes) => {
    const cell = await start(...nodes);
    await cell.setInput("door", true);
    await cell.flow.do("control", "unlock");
    return cell;
  };
}

for (const vendor of Object.values(VENDORS)) {
  const { type, hasBroadcast, isStop } = vendor;
  const DOOR_TAB = { id: "sensors", type: "tab" };
  const NODES = [
    ...bus(type, { x: IN_CELL, ...(hasBroadcast && { all: { address: 0 } }) }),
    ...DOOR.map((node) => (node.id === "door" ? { ...node, z: DOOR_TAB.id } : node)),
    DOOR_TAB,
    step("step", "moveBy", { x: { distance: 500 } }),
  ];

  /** Tries every way in. */
  async function assertLocked({ flow, clock, motor, writesOf }, cause) {
    await clock.pass(3000);
    const before = motor("x").position;
    const motions = [
      { command: "moveTo", position: 500 },
      { command: "moveBy", distance: 500 },
      { command: "run", speed: 2000 },
      { command: "jog", speed: 2000 },
      ...(vendor.lacksHome ? [] : [{ command: "home" }]),
    ];
    const writes = await writesOf(vendor, async () => {
      for (const payload of [...motions, { command: "moveBy", distance: 5, queue: true }])
        assert.match(await flow.fails("x", payload, "LOCKED"), cause);
      await flow.fails("x", { command: "raw", data: vendor.rawMotion }, "LOCKED");
      await flow.fails("step", {}, "LOCKED");
      await flow.fails("control", "home", "LOCKED");
      await flow.fails("control", "unlock", "LOCKED");
      for (const payload of hasBroadcast ? [motions[0], motions[2], motions[3]] : [])
        await flow.fails("all", payload, "LOCKED");
      for (const body of motions) {
        const { code } = await clock.run(flow.sidebar("x", body));
        assert.equal(code, body.command === "run" ? "UNKNOWN_COMMAND" : "LOCKED");
      }
      await clock.pass(2000);
    });
    assert.deepEqual([writes, motor("x").position], [[], before]);
  }

  describe(`a guard door: ${type}`, () => {
    const start = unlocked(useCell());

    it("stops a move, and lets nothing in while it is open", async () => {
      const cell = await start(NODES);
      const { flow, clock, motor, setInput, endings } = cell;
      const tickets = [{}, { queue: true }].map((more) =>
        flow.send("x", { payload: { command: "moveBy", distance: 20_000, speed: 2000, ...more } }),
      );
      await clock.pass(1000);
      const [first] = await cell.writesOf(vendor, async () => {
        await setInput("door", false);
        await clock.pass(50);
      });
      assert.ok(isStop(first), first);
      await assertLocked(cell, /"Cell" is locked: the interlock "door" is open\. Close .* unlock/);
      assert.deepEqual(endings(...tickets), ["locked", "locked"]);

      // Neither closing it nor the unlock moves anything.
      const stoppedAt = motor("x").position;
      await setInput("door", true);
      assert.match(await flow.fails("step", {}, "LOCKED"), /"door" has been open\. Send unlock/);
      assert.deepEqual(await cell.writesOf(vendor, () => flow.do("control", "unlock")), []);
      assert.deepEqual(await cell.restingAt(), [stoppedAt]);
      await flow.do("x", "moveBy", { distance: 500 });
    });

    for (const kind of ["full", "flows", "nodes"]) {
      it(`stays locked over a deploy of the kind "${kind}"`, async () => {
        const cell = await start(NODES);
        await cell.setInput("door", false);
        for (const [index, id] of ["x", "door", "cell", "control", type].entries()) {
          const changed = NODES.map((node) => (node.id === id ? { ...node, info: String(index) } : node));
          await cell.flow.deploy(changed, kind);
          await assertLocked(cell, /"door" is open/);
        }
      });

      it(`locks when the tab of its input is disabled, in a deploy of the kind "${kind}"`, async () => {
        const cell = await start(NODES);
        await cell.flow.do("x", "run", { speed: 2000 });
        await cell.flow.deploy(
          NODES.map((node) => (node === DOOR_TAB ? { ...node, disabled: true } : node)),
          kind,
        );
        await assertLocked(cell, /"door" names no input that is running/);
        assert.equal(cell.motor("x").isMoving, false);
      });
    }

    it("that was open for no time at all has locked the machine", async () => {
      const { flow, restingAt, clock, motor } = await start(NODES);
      await flow.do("x", "run", { speed: 2000 });
      flow.send("door", { payload: false });
      flow.send("door", { payload: true });
      await clock.pass(2000);
      assert.deepEqual(await restingAt(), [motor("x").position]);
      const status = await flow.do("control", "status");
      assert.deepEqual(
        [status.state, causesIn(status), status.inputs],
        ["locked", [{ kind: "interlock", name: "door", level: false }], { door: true }],
      );
    });

    it("leaves reads, enable and setPosition working", async () => {
      const { flow, setInput } = await start(NODES);
      await setInput("door", false);
      for (const command of ["stop", "status", "info", "enable", "clearFault", "pause"])
        await flow.do("x", command);
      assert.equal((await flow.do("x", "setPosition", { position: 70 })).position, 70);
    });
  });
}

describe("the lock of a machine", () => {
  const startAsItIs = useCell();
  const start = unlocked(startAsItIs);

  it("is set from the start only with interlocks", async () => {
    const { flow } = await startAsItIs(PAIR, machine());
    assert.deepEqual(await flow.do("control", "status"), {
      ...{ machine: "Cell", state: "ready", causes: [], inputs: {}, outputs: {} },
      ...{ moving: false, homed: true, override: 100, cycle: null, product: null },
    });
    await flow.deploy([...PAIR, ...DOOR]);
    assert.match(await flow.fails("x", { command: "run", speed: 9 }, "LOCKED"), /"door" is unknown/);
  });

  it("stays open, and keeps its override and its inputs, over a deploy", async () => {
    const { flow } = await start(PAIR, DOOR);
    await flow.do("control", "override", { percent: 30 });
    await flow.deploy([...PAIR, ...DOOR]);
    const { state, override, inputs } = await flow.do("control", "status");
    assert.deepEqual([state, override, inputs], ["ready", 30, { door: true }]);
  });

  it("names an interlock that has no input", async () => {
    const [cell, control] = machine({ interlocks: ["dor"] });
    const { flow, setInput } = await startAsItIs(PAIR, cell, control, input("door"));
    await setInput("door", true);
    assert.match(await flow.fails("control", "unlock", "LOCKED"), /"dor" names no input/);
    assert.match(flow.logged("warn").join(), /stays locked, because the interlock "dor" names no input/);
  });

  it("does not remember an unlock, or take one from a button that is let go or from a broker", async () => {
    const { flow, setInput, endings, clock } = await start(PAIR, DOOR);
    await setInput("door", false);
    await flow.fails("control", "unlock", "LOCKED");
    await setInput("door", true);
    const tickets = [
      ...[false, 0, "off", "0", Buffer.from("false")].map((payload) =>
        flow.send("control", { topic: "unlock", payload }),
      ),
      flow.send("control", { payload: "unlock", retain: true }),
    ];
    await clock.pass(1000);
    assert.deepEqual(endings(...tickets), [...Array(5).fill("INVALID_ARGUMENT"), "retained"]);
    assert.equal((await flow.do("control", "status")).state, "locked");
  });

  for (const [what, node, payload] of [
    ["a stop of the machine", "control", "stop"],
    ["a retained quickStop of the machine", "control", "quickStop"],
    ["a step's stop of every axis", "all", {}],
  ]) {
    it(`comes with ${what}, so that one pulse of a photo-eye restarts nothing`, async () => {
      const { flow, restingAt, endings, clock } = await startAsItIs(PAIR, machine(), [
        step("all", "stop", {}, { allAxes: true, name: "Panel" }),
        step("feed", "moveBy", { x: { distance: 90_000 } }),
      ]);
      const fed = flow.send("feed", {});
      await clock.pass(500);
      const stop = flow.send(node, { payload, retain: payload === "quickStop" });
      const early = flow.send("feed", {});
      await flow.ends(stop);
      const stoppedAt = await restingAt(0);
      assert.match(await flow.fails("feed", {}, "LOCKED"), /"Panel" has stopped it/);
      assert.deepEqual([await restingAt(), endings(fed, early)], [stoppedAt, ["stopped", "LOCKED"]]);
    });
  }

  it("does not come with a stop of one axis", async () => {
    const { flow, clock } = await start(PAIR, DOOR);
    await flow.do("x", "stop");
    await clock.run(flow.sidebar("y", { command: "stop" }));
    assert.equal((await flow.do("control", "status")).state, "ready");
  });

  it("ends a sequence whose message is in a delay until after the unlock", async () => {
    const { flow, clock, setInput, restingAt, endings } = await start(PAIR, DOOR, [
      step("first", "moveTo", { x: { position: 100 } }, then("wait")),
      delay("wait", 5000, "second"),
      step("second", "moveTo", { y: { position: 100 } }),
    ]);
    const ticket = flow.send("first", {});
    await clock.pass(1000);
    await setInput("door", false);
    await setInput("door", true);
    await flow.do("control", "unlock");
    assert.deepEqual([await restingAt(), endings(ticket)], [[100, 0], ["stopped"]]);
  });

  it("bars a step that has arrived just before the unlock, and takes its time over its values", async () => {
    const distance = { type: "jsonata", value: "100" };
    const { flow, restingAt, endings } = await start(PAIR, DOOR, step("slow", "moveBy", { x: { distance } }));
    await flow.do("control", "stop");
    const tickets = [flow.send("slow", {}), flow.send("control", { payload: "unlock" })];
    assert.deepEqual(
      [await restingAt(), endings(...tickets)],
      [
        [0, 0],
        ["LOCKED", "done"],
      ],
    );
  });

  it("is not undone by an unlock whose sequence began before it", async () => {
    const { flow, clock, endings } = await start(PAIR, DOOR);
    const earlier = await flow.ends(flow.send("x", { payload: "status" }));
    await flow.do("control", "stop");
    const ticket = flow.send("control", { ...earlier, payload: "unlock" });
    await clock.pass(100);
    assert.deepEqual([endings(ticket), (await flow.do("control", "status")).state], [["stopped"], "locked"]);
  });

  it("does not let a button that is still held jog again after the unlock", async () => {
    const { flow, clock, setInput, motor } = await start(PAIR, DOOR);
    const hold = async (ms) => {
      for (let left = ms; left > 0; left -= 150) {
        flow.send("x", { topic: "jog", payload: 1000 });
        await clock.pass(150);
      }
    };
    await hold(600);
    await setInput("door", false);
    await hold(3000);
    const stoppedAt = motor("x").position;
    await setInput("door", true);
    flow.send("control", { payload: "unlock" });
    await hold(3000);
    assert.equal(motor("x").position, stoppedAt);
    await clock.pass(600);
    await hold(600);
    assert.ok(motor("x").position > stoppedAt);
  });

  it("stops those of 32 axes first that move", async () => {
    const ids = Array.from({ length: 32 }, (_, index) => `a${index + 1}`);
    const { flow, clock, setInput, writesOf } = await start(
      bus("vsmd", Object.fromEntries(ids.map((id) => [id, IN_CELL]))),
      DOOR,
    );
    for (const id of ["a17", "a30", "a32"]) await flow.do(id, "run", { speed: 2000 });
    const stops = await writesOf(VENDORS.vsmd, async () => {
      await setInput("door", false);
      await clock.pass(2000);
    });
    assert.deepEqual(stops.slice(0, 3), ["17 stp", "30 stp", "32 stp"]);
    assert.equal(new Set(stops.filter((text) => text.endsWith("stp"))).size, 32);
  });

  it("stops at once with interlockStop quickStop", async () => {
    const { flow, clock, setInput, writesOf } = await start(
      bus("vsmd", { x: IN_CELL }),
      machine({ interlocks: ["door"], interlockStop: "quickStop" }),
    );
    await flow.do("x", "run", { speed: 2000 });
    const stops = await writesOf(VENDORS.vsmd, () => setInput("door", 0).then(() => clock.pass(500)));
    assert.deepEqual(stops, ["1 stp 1"]);
  });

  for (const stopOnFault of [true, false]) {
    it(`${stopOnFault ? "comes" : "does not come"} with a fault if stopOnFault is ${stopOnFault}`, async () => {
      const { flow, clock, drives, endings } = await startAsItIs(PAIR, machine({ stopOnFault }));
      const tickets = ["x", "y"].map((id) => flow.send(id, { topic: "moveBy", payload: 20_000 }));
      await clock.pass(500);
      drives.x.raise("overCurrent");
      await clock.pass(10_000);
      assert.deepEqual(endings(...tickets), ["DRIVE_FAULT", stopOnFault ? "locked" : "done"]);
      assert.deepEqual(
        causesIn(await flow.do("control", "status")),
        stopOnFault ? [{ kind: "fault", name: "X" }] : [],
      );

      // The fault stands, and bars neither the unlock nor the other axis.
      await flow.do("control", "unlock");
      await flow.do("y", "moveTo", { position: 0 });
      assert.equal((await flow.do("x", "status")).state, "fault");
    });
  }

  it("comes when a run, whose message has long ended, meets a limit switch", async () => {
    const { flow, clock, drives } = await startAsItIs(PAIR, machine());
    drives.x.track = { ...drives.x.track, positiveLimit: 3000 };
    await flow.do("x", "setParams", { params: { psr: 3, psv: 0 } });
    await flow.do("x", "run", { speed: 4000 });
    await clock.pass(5000);
    assert.deepEqual(causesIn(await flow.do("control", "status")), [{ kind: "fault", name: "X" }]);
  });

  it("cannot guard an axis whose node is invalid, so that no broadcast may move it", async () => {
    const nodes = (speed) => [...bus("vsmd", { x: { ...IN_CELL, speed }, all: { address: 0 } }), ...DOOR];
    const { flow } = await start(nodes(100));
    await flow.deploy(nodes("fast"), "nodes");
    for (const payload of [
      { command: "run", speed: 300 },
      { command: "setOutput", output: "nmos1", value: 9 },
    ])
      assert.match(await flow.fails("all", payload, "INVALID_CONFIG"), /no lock guards. X: .*speed/);
    await flow.do("all", "stop");
    await flow.deploy(nodes(100), "nodes");
    await flow.do("all", "run", { speed: 300 });
  });

  it("comes when a moving drive falls silent, but not when a command is bad", async () => {
    const { flow, clock, drives, endings } = await startAsItIs(PAIR, machine());
    await flow.fails("x", { command: "moveTo", position: 1e12 }, "OUT_OF_RANGE");
    const tickets = ["x", "y"].map((id) => flow.send(id, { topic: "moveBy", payload: 90_000 }));
    await clock.pass(500);
    drives.x.powerOff();
    await clock.pass(10_000);
    assert.deepEqual(endings(...tickets), ["NO_REPLY", "locked"]);
  });

  it("is shown and opened by the sidebar", async () => {
    const { flow, clock, setInput } = await start(PAIR, DOOR);
    await setInput("door", false);
    assert.equal((await clock.run(flow.sidebar("x", { command: "unlock" }))).code, "LOCKED");
    await setInput("door", true);
    assert.deepEqual(await clock.run(flow.sidebar("x", { command: "unlock" })), { end: "done" });
    await flow.do("x", "moveTo", { position: 10 });
  });

  it("leaves axes alone that are in no machine, but keeps a step with one of its own from moving them", async () => {
    const { flow, setInput, restingAt } = await start(bus("vsmd", { x: IN_CELL, y: {} }), DOOR, [
      step("both", "moveBy", { y: { distance: 500 }, x: { distance: 500 } }),
    ]);
    const free = flow.send("y", { topic: "moveTo", payload: 9000 });
    await setInput("door", false);
    await flow.ends(free);
    await flow.fails("both", {}, "LOCKED");
    assert.deepEqual(await restingAt(), [0, 9000]);
  });
});
