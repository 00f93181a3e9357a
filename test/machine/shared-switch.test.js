const assert = require("node:assert/strict");
const { bus, input, machine, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

const EDGES = { x: -2000, y: -5000 };
const HOMING = {
  machine: "cell",
  homeInput: "home",
  searchSpeed: -4000,
  searchDistance: 9000,
  releaseDistance: 600,
};

for (const { type, tolerance } of Object.values(VENDORS)) {
  describe(`two ${type} axes whose home switches share an input`, () => {
    const start = useCell();
    let sensor;
    afterEach(() => clearInterval(sensor));

    /** `from` is where each motor stands at first. */
    async function cellWith({ from = {}, settings = {}, isStuck = false } = {}) {
      const cell = await start(
        bus(type, { x: { ...HOMING, ...settings.x }, y: { ...HOMING, ...settings.y } }),
        machine(),
        input("switch", { input: "home" }),
        step("both", "home", { x: {}, y: {} }),
      );
      const { flow, motor, drives } = cell;
      for (const id of "xy") {
        drives[id].track = { home: -Infinity, negativeLimit: -Infinity, positiveLimit: Infinity };
        if (from[id]) await flow.do(id, "moveTo", { position: from[id] });
      }
      let level;
      const look = () => {
        const isOn = isStuck || Object.entries(EDGES).some(([id, edge]) => motor(id).position <= edge);
        if (isOn !== level) flow.node("switch").receive({ payload: (level = isOn) });
      };
      sensor = setInterval(look, 1);
      await cell.clock.pass(5);
      const assertHomed = async () => {
        for (const [id, edge] of Object.entries(EDGES)) {
          const { homed, position } = await flow.do(id, "status");
          const zero = motor(id).position - position;
          assert.ok(homed && Math.abs(zero - edge) <= 5 + tolerance, `${id} has its zero at ${zero}`);
          assert.ok(position > 0 && position < 200, `${id} rests at ${position}`);
        }
      };
      return { ...cell, assertHomed };
    }

    for (const id of ["control", "both"])
      for (const from of [{}, { x: -2300 }, { y: -5300 }, { x: -2300, y: -5300 }])
        it(`each find their own, and end just off it, by "${id}" from ${JSON.stringify(from)}`, async () => {
          const { flow, assertHomed } = await cellWith({ from });
          await flow.do(id, "home");
          await assertHomed();
        });

    it("back off for an axis that is homed later", async () => {
      const { flow, assertHomed } = await cellWith({ from: { y: -5300 }, settings: { y: { homeOrder: 2 } } });
      await flow.do("control", "home");
      await assertHomed();
    });

    it("go no further than releaseDistance when the input is stuck", async () => {
      const { flow, motor } = await cellWith({ isStuck: true, settings: { y: { releaseDistance: 250 } } });
      assert.match(await flow.fails("control", "home", "INPUT_FAULT"), /X, Y have backed off/);
      for (const [id, distance] of Object.entries({ x: 600, y: 250 }))
        assert.ok(Math.abs(motor(id).position - distance) <= tolerance);
      assert.equal((await flow.do("control", "status")).homed, false);
    });

    it("are not homed at once by their own nodes", async () => {
      const { flow, assertHomed } = await cellWith();
      const [first, second] = ["x", "y"].map((id) => flow.send(id, { payload: "home" }));
      await flow.ends(second, "BUSY");
      await flow.ends(first);
      await flow.do("y", "home");
      await assertHomed();
    });

    it("do not move the other when one is homed alone, and say what keeps the input on", async () => {
      const { flow, motor } = await cellWith({ from: { y: -5300 } });
      const { position } = motor("y");
      assert.match(await flow.fails("x", "home", "INPUT_FAULT"), /Another axis may be on its own switch/);
      assert.equal(motor("y").position, position);
    });

    it("leave the second alone after a stop of the first", async () => {
      const { flow, clock, restingAt, endings } = await cellWith();
      const homing = flow.send("both", {});
      await clock.pass(300);
      await flow.do("x", "stop");
      assert.deepEqual([(await restingAt())[1], endings(homing)], [0, ["stopped"]]);
    });
  });
}
