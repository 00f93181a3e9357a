const assert = require("node:assert/strict");
const { bus, causesIn, input, machine, machineStep, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

const FAST = { speed: 8000 };
const [UP, DOWN] = [0, 6000];
const RULES = { x: { permit: ["Z<=100"] }, y: { permit: ["z <= 100"] }, z: { clearance: UP } };
const POINTS = {
  a: { X: 4000, Y: 2000, Z: DOWN },
  b: { X: 9000, Y: 2000, Z: 5000 },
  deep: { X: 4000, Y: 2000, Z: 9000 },
};

for (const vendor of Object.values(VENDORS))
  describe(`rules between axes: ${vendor.type}`, () => {
    const load = useCell();
    const tolerance = vendor.type === "robomodule" ? 60 : 0;
    const near = (places, expected) =>
      assert.ok(
        places.every((place, index) => Math.abs(place - expected[index]) <= tolerance),
        `${places}`,
      );

    async function start(rules = RULES, ...more) {
      const axes = Object.entries(rules).map(([id, own]) => [id, { machine: "cell", ...FAST, ...own }]);
      const cell = await load(machine(), bus(vendor.type, Object.fromEntries(axes)), ...more);
      await cell.flow.do("control", "setPoints", { points: POINTS });
      return cell;
    }

    /** Lets a message end, and gives the order in which the axes have moved. Axes that move at once are joined. */
    async function phasesOf({ flow, clock, motor }, ticket) {
      const phases = [];
      while (flow.endsOf(ticket).length === 0) {
        await clock.pass(5);
        const moving = ["x", "y", "z"].filter((id) => motor(id).isMoving).join("");
        const phase = moving.replace(/^(x|y|xy)$/, "table");
        if (phase && phase !== phases.at(-1)) phases.push(phase);
      }
      return phases;
    }

    it("refuses every way of moving X while Z is down, sends nothing, and does not lock", async () => {
      const steps = [
        step("step", "moveBy", { x: { distance: 500 } }),
        step("both", "moveTo", { x: { position: 500 }, z: { position: UP } }),
      ];
      const { flow, writesOf, restingAt } = await start(RULES, steps);
      await flow.do("control", "setPoints", { points: { flat: { X: 900, Y: 900 } } });
      await flow.do("z", "moveTo", { position: DOWN });
      const writes = await writesOf(vendor, async () => {
        for (const payload of [
          { command: "moveTo", position: 500 },
          { command: "moveBy", distance: -500, queue: true },
          { command: "run", speed: 2000 },
          { command: "jog", speed: 2000 },
          { command: "goTo", point: "a" },
          ...(vendor.type === "robomodule" ? [] : [{ command: "home" }]),
        ])
          await flow.fails("x", payload, "NOT_PERMITTED", /only if "Z<=100"\. "Z" is at \d+ steps/);
        await flow.fails("control", { command: "goTo", point: "flat" }, "NOT_PERMITTED");
        for (const id of ["step", "both"]) await flow.ends(flow.send(id, {}), "NOT_PERMITTED");
      });
      assert.deepEqual(writes, []);
      near(await restingAt(), [0, 0, DOWN]);
      assert.equal((await flow.do("control", "status")).state, "ready");
    });

    it("lets no moves within the tolerance add up while Z is down", async () => {
      const { flow, clock, motor } = await start();
      await flow.do("z", "moveTo", { position: DOWN });
      for (let count = 0; count < 10; count++) {
        flow.send("x", { payload: { command: "moveBy", distance: 5 } });
        await clock.pass(500);
      }
      assert.equal(motor("x").position, 0);
    });

    it("keeps Z up while X moves, and X still while Z is on its way down", async () => {
      const both = step("both", "moveTo", { x: { position: 500 }, z: { position: DOWN } });
      const turned = step("turned", "moveTo", { z: { position: DOWN }, x: { position: 500 } });
      const { flow, clock, restingAt, endings } = await start(RULES, both, turned);
      for (const id of ["both", "turned"]) await flow.ends(flow.send(id, {}), "NOT_PERMITTED");
      near(await restingAt(1000), [0, 0, 0]);

      await flow.do("x", "run", { speed: 2000 });
      for (const payload of [
        { command: "moveTo", position: DOWN },
        { command: "run", speed: 2000 },
      ])
        await flow.fails("z", payload, "NOT_PERMITTED", /"X" moves, and its permit needs "Z<=100"/);
      await flow.do("z", "moveTo", { position: -500 });
      await flow.do("x", "stop");

      const tickets = [flow.send("z", { payload: { command: "moveTo", position: DOWN, speed: 1000 } })];
      await clock.pass(100);
      await flow.fails("x", { command: "moveBy", distance: 100 }, "NOT_PERMITTED", /"Z" is to move out/);
      await restingAt();
      assert.deepEqual(endings(...tickets), ["done"]);
    });

    it("lifts Z, travels and lowers Z, and goes straight if only Z has to move", async () => {
      const cell = await start();
      const goTo = (point) => cell.flow.send("control", { payload: { command: "goTo", point } });
      assert.deepEqual(await phasesOf(cell, goTo("a")), ["table", "z"]);
      const straight = goTo("deep");
      await cell.clock.pass(150);
      assert.ok(cell.motor("z").position >= DOWN - tolerance);
      assert.deepEqual(await phasesOf(cell, straight), ["z"]);
      const last = goTo("b");
      assert.deepEqual(await phasesOf(cell, last), ["z", "table", "z"]);
      assert.deepEqual(cell.endings(straight, last), ["done", "done"]);
      near(await cell.restingAt(), Object.values(POINTS.b));
    });

    for (const [ms, stage] of [
      [400, "lift"],
      [1300, "travel"],
      [2000, "approach"],
    ]) {
      it(`goes on in order after a pause in the ${stage}`, async () => {
        const cell = await start();
        const { flow, clock } = cell;
        await flow.do("control", "goTo", { point: "a" });
        const ticket = flow.send("control", { payload: { command: "goTo", point: "b" } });
        await clock.pass(ms);
        await flow.do("control", "pause");
        await clock.pass(2000);
        assert.deepEqual(cell.endings(ticket), []);
        flow.send("control", { payload: "resume" });
        assert.match((await phasesOf(cell, ticket)).join(), /^((z,)?table,)?z$/);
        near(await cell.restingAt(), Object.values(POINTS.b));
      });
    }

    it("leaves Z up when an axis is stopped on its way", async () => {
      const { flow, clock, motor, restingAt } = await start();
      const ticket = flow.send("control", { payload: { command: "goTo", point: "b" } });
      await clock.until(() => motor("x").position > 3000);
      await flow.do("y", "stop");
      await flow.ends(ticket, "aborted");
      near((await restingAt()).slice(2), [UP]);
    });
  });

describe("a permit", () => {
  const load = useCell();
  const vendor = VENDORS.vsmd;
  const start = (axes, ...more) =>
    load(
      machine(),
      input("clamped"),
      bus(
        "vsmd",
        Object.fromEntries(
          Object.entries(axes).map(([id, own]) => [id, { machine: "cell", ...FAST, ...own }]),
        ),
      ),
      ...more,
    );

  it("does not hold with an unknown input, a missing one, or an axis that is not homed", async () => {
    const { flow, setInput, drives, clock } = await start({
      x: { permit: ["!clamped", "Z>=0"] },
      y: { permit: "gone" },
      z: {},
    });
    const move = { command: "moveBy", distance: 100 };
    await flow.fails("x", move, "NOT_PERMITTED", /"!clamped"\. The input is unknown/);
    await flow.fails("y", move, "NOT_PERMITTED", /There is no input "gone"/);
    await setInput("clamped", true);
    await flow.fails("x", move, "NOT_PERMITTED", /The input is on/);
    await setInput("clamped", false);
    await flow.do("x", "moveBy", { distance: 100 });
    drives.z.powerOn();
    await clock.pass(2000);
    await flow.fails("x", move, "NOT_PERMITTED", /"Z" is not homed/);
  });

  it("holds for a broadcast and for raw, on either side", async () => {
    const all = { id: "all", type: "vsmd", bus: "vsmd", address: 0 };
    const { flow, writesOf } = await start({ x: { permit: ["Z<=100"] }, z: {} }, all);
    const [move, raw] = [
      { command: "moveBy", distance: 500 },
      { command: "raw", data: "rmv 500" },
    ];
    const refused = async (...attempts) =>
      assert.deepEqual(
        await writesOf(vendor, async () => {
          for (const [id, payload] of attempts) await flow.fails(id, payload, "NOT_PERMITTED");
        }),
        [],
      );
    await refused(["all", move], ["all", raw]);
    await flow.do("z", "raw", { data: "pos 50" });
    await flow.fails("x", move, "NOT_PERMITTED");
    await flow.clock.pass(1000);
    await flow.do("x", "run", { speed: 2000 });
    await refused(["z", raw]);
    await flow.do("x", "stop");
    await flow.do("z", "moveTo", { position: DOWN });
    await refused(["all", move], ["all", raw], ["x", raw]);
  });

  for (const [how, payload] of Object.entries({
    "a move": { command: "moveBy", distance: 50_000 },
    "a run": { command: "run", speed: 2000 },
    "a raw command": { command: "raw", data: "rmv 50000" },
  }))
    it(`that is lost during ${how} stops the axis and locks the machine`, async () => {
      const { flow, clock, setInput, motor, endings } = await start({ x: { permit: ["clamped"] } });
      await setInput("clamped", true);
      const ticket = flow.send("x", { payload });
      await clock.pass(500);
      assert.ok(motor("x").isMoving);
      await setInput("clamped", false);
      await clock.pass(1000);
      assert.ok(!motor("x").isMoving);
      assert.deepEqual(endings(ticket), [payload.command === "moveBy" ? "NOT_PERMITTED" : "done"]);
      assert.deepEqual(causesIn(await flow.do("control", "status")), [{ kind: "fault", name: "X" }]);
      const [lock] = (await flow.do("control", "getEvents")).filter(({ kind }) => kind === "lock");
      assert.match(lock.text, /lost in motion: the axis moves only if "clamped"/);
    });

  it("is lost when the other axis is given a new position", async () => {
    const { flow, clock } = await start({ x: { permit: ["Z<=100"] }, z: {} });
    await flow.do("x", "run", { speed: 2000 });
    await flow.do("z", "setPosition", { position: 500 });
    await clock.pass(300);
    assert.equal((await flow.do("control", "status")).state, "locked");
  });

  it("does not start a jog that has been held since before it came", async () => {
    const { flow, clock, setInput, motor } = await start({ x: { permit: ["clamped"] } });
    for (const isClamped of [false, true, true]) {
      await setInput("clamped", isClamped);
      flow.send("x", { payload: { command: "jog", speed: 2000 } });
      await clock.pass(200);
    }
    assert.equal(motor("x").position, 0);
  });

  it("has the axis that it names homed first", async () => {
    const homing = {
      homeInput: "s1",
      searchSpeed: -4000,
      searchDistance: 9000,
      switches: [{ input: "s1", to: -1000 }],
    };
    const cell = await start(
      { x: { permit: ["Z<=100"], ...homing }, z: homing },
      step("both", "home", { x: {}, z: {} }),
    );
    for (const [id, payload] of [
      ["control", "home"],
      ["both", null],
    ]) {
      await cell.flow.do("z", "moveTo", { position: 2000 });
      await cell.flow.ends(cell.flow.send(id, { payload }));
    }
  });

  it("is checked for all legs of a goTo before Z is lifted", async () => {
    const until = machineStep("until", "goTo", { point: "a", until: "clamped" });
    const { flow, restingAt, setInput } = await start(
      { x: { permit: ["Z<=100", "clamped"], max: 5000 }, z: { clearance: UP } },
      until,
    );
    await flow.do("control", "setPoints", { points: { a: { X: 4000, Z: 500 }, far: { X: 6000, Z: 500 } } });
    await flow.do("z", "moveTo", { position: DOWN });
    await setInput("clamped", false);
    await flow.fails("control", { command: "goTo", point: "a" }, "NOT_PERMITTED", /"clamped"/);
    await flow.fails("control", { command: "goTo", point: "far" }, "OUT_OF_RANGE");
    await flow.ends(flow.send("until", {}), "INVALID_ARGUMENT");
    assert.deepEqual(await restingAt(), [0, DOWN]);
  });

  it("lets every goTo through on a slow line, where a poll may overlap the reading of an arrival", async () => {
    const own = { machine: "cell", speed: 6000, acceleration: 60_000, deceleration: 60_000 };
    const axes = Object.fromEntries(Object.entries(RULES).map(([id, rule]) => [id, { ...own, ...rule }]));
    const { flow } = await load(machine(), bus("modbus-stepper", axes, { baudRate: 9600 }));
    for (let index = 0; index < 150; index++) {
      const a = {
        X: 700 * (index % 2) + 100 * (index % 5),
        Y: 800 * (index % 2),
        Z: 400 + ((137 * index) % 1400),
      };
      await flow.do("control", "setPoints", { points: { a } });
      await flow.do("control", "goTo", { point: "a" });
    }
  });

  it("lets the other axes of a goTo arrive together", async () => {
    const place = { point: "b", ...FAST };
    const together = step("go", "goTo", { x: place, y: place, z: place }, { together: true });
    const { flow, clock, motor } = await start(RULES, together);
    await flow.do("control", "setPoints", { points: POINTS });
    const ticket = flow.send("go", {});
    await clock.until(() => motor("x").position > 4500);
    assert.ok(Math.abs(motor("y").position - 1000) < 200, `${motor("y").position}`);
    await flow.ends(ticket);
  });
});
