const assert = require("node:assert/strict");
const { mkdtempSync, rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { bus, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");
const { useRig } = require("../support/rig");

const BRAKING = {
  vsmd: { dec: 1000 },
  "modbus-stepper": { deceleration: 100 },
  hanstar: { rampSteps: 3000 },
};
const STEP_SIZE = { vsmd: { mcs: 3 }, "modbus-stepper": { microsteps: 800 }, hanstar: { microsteps: 8 } };

for (const { type, lacksHome } of Object.values(VENDORS)) {
  describe(`the reference of a ${type}`, () => {
    const start = useCell();
    const nodes = (settings) => bus(type, { x: { speed: 3000, ...settings } });
    const moveTo = (position) => ({ command: "moveTo", position });

    /** `travel` gives the motor's distance from where it was homed. */
    async function homed(settings) {
      const cell = await start(nodes(settings));
      if (!lacksHome) await cell.flow.do("x", "home");
      const zero = cell.motor("x").position;
      return { ...cell, travel: () => cell.motor("x").position - zero };
    }

    async function runOut({ flow, clock, travel }, speed) {
      await flow.do("x", "run", { speed });
      await clock.pass(10_000);
      return travel();
    }

    for (const change of [{ invert: true }, { stepsPerUnit: 2 }]) {
      it(`is not homed after a deploy with ${JSON.stringify(change)}, and refuses a moveTo until it has a new zero`, async () => {
        const { flow, travel } = await homed();
        await flow.do("x", "moveTo", { position: 50 });
        await flow.deploy(nodes(change), "nodes");
        assert.equal((await flow.do("x", "status")).homed, false);
        assert.match(await flow.fails("x", moveTo(50), "NOT_HOMED"), /"invert" or "modulo" has changed/);
        assert.deepEqual([travel(), flow.logged("warn").length], [50, 1]);
        await flow.do("x", "moveBy", { distance: change.invert ? -100 : 50 });
        await flow.do("x", "setPosition", { position: 0 });
        await flow.do("x", "moveTo", { position: 0 });
        assert.equal(travel(), 150);
      });
    }

    it("refuses a jog after a deploy that would turn its soft limits round", async () => {
      const { flow } = await homed({ min: 0, max: 5000 });
      await flow.deploy(nodes({ min: 0, max: 5000, invert: true }), "nodes");
      assert.match(
        await flow.fails("x", { command: "jog", speed: 500 }, "NOT_HOMED"),
        /where the soft limits are/,
      );
    });

    const LOSSES = {
      "a power cycle": async ({ drives, clock }) => {
        drives.x.powerOn();
        await clock.pass(2000);
      },
      ...((type === "vsmd" || type === "robomodule") && { disable: ({ flow }) => flow.do("x", "disable") }),
    };
    for (const [cause, lose] of Object.entries(LOSSES)) {
      for (const invert of [false, true]) {
        it(`keeps the soft limits of ${invert ? "an inverted" : "an"} axis at their place on the track after ${cause}`, async () => {
          const cell = await start(nodes({ min: 100, max: 10_000, invert }));
          const { flow, drives, motor } = cell;
          drives.x.track = { home: -99_000, negativeLimit: -99_000, positiveLimit: 99_000 };
          const travel = () => 500 + (invert ? -1 : 1) * motor("x").position;
          await flow.do("x", "setPosition", { position: 500 });
          await flow.do("x", "moveTo", { position: 9000 });
          await lose(cell);
          const { position, homed } = await flow.do("x", "enable");
          assert.deepEqual([position, homed], [0, false]);
          assert.match(
            await flow.fails("x", { command: "moveBy", distance: 9000 }, "OUT_OF_RANGE"),
            /min -8900, max 1000 .*lost its count/,
          );
          assert.equal(await runOut({ ...cell, travel }, 3000), 10_000);

          await lose(cell);
          await flow.do("x", "enable");
          assert.equal(await runOut({ ...cell, travel }, -3000), 100);
          const tickets = [{ command: "setPosition", position: 100 }, moveTo(9000)].map((payload) =>
            flow.send("x", { payload }),
          );
          await flow.ends(tickets[1]);
          assert.equal(travel(), 9000);
        });
      }
    }

    if (LOSSES.disable) {
      it("refuses a second move to 9000 after a disable, which would end 18000 from the switch", async () => {
        const { flow, travel } = await homed({ max: 10_000 });
        await flow.do("x", "moveTo", { position: 9000 });
        await flow.do("x", "disable");
        await flow.do("x", "enable");
        await flow.fails("x", moveTo(9000), "OUT_OF_RANGE");
        await flow.do("x", "moveTo", { position: -9000 });
        assert.equal(travel(), 0);
      });

      for (const ms of [20, 1090]) {
        it(`does not guess where its soft limits are after a disable ${ms} ms into a run`, async () => {
          const { flow, clock } = await homed({ max: 10_000 });
          await flow.do("x", "run", { speed: 3000 });
          await clock.pass(ms);
          for (const command of ["disable", "enable"]) await flow.do("x", command);
          assert.match(await flow.fails("x", moveTo(5), "NOT_HOMED"), /where the soft limits are/);
        });
      }
    }

    it("does not guess where its soft limits are after it has lost power in motion", async () => {
      const { flow, clock, drives } = await homed({ max: 10_000 });
      await flow.do("x", "run", { speed: 3000 });
      await clock.pass(1000);
      drives.x.powerOff();
      await clock.pass(3000);
      drives.x.powerOn();
      await clock.pass(3000);
      await flow.do("x", "enable");
      await flow.fails("x", { command: "moveBy", distance: 5 }, "NOT_HOMED");
    });

    if (!lacksHome) {
      it("still allows a move after a homing that was stopped long before the switch", async () => {
        const { flow, clock } = await start(nodes({ max: 10_000 }));
        await flow.do("x", "moveTo", { position: 9000 });
        flow.send("x", { payload: "home" });
        await clock.pass(500);
        await flow.do("x", "stop");
        await flow.do("x", "moveBy", { distance: 5 });
      });
    }

    if (!BRAKING[type]) return;
    it("refuses a lower deceleration on the way to a soft limit, and does not pass that limit", async () => {
      const { flow, clock, travel } = await homed({ max: 3000 });
      await flow.do("x", "run", { speed: 2000 });
      await clock.pass(1000);
      await flow.fails("x", { command: "setParams", params: BRAKING[type] }, "BUSY");
      let farthest = 0;
      for (let ms = 0; ms < 5000; ms += 10) farthest = (await clock.pass(10), Math.max(farthest, travel()));
      assert.equal(farthest, 3000);
      await flow.do("x", "setParams", { params: BRAKING[type] });
    });

    it("with no soft limits takes another deceleration in a run, but not in a move", async () => {
      const { flow, clock } = await homed();
      flow.send("x", { payload: moveTo(90_000) });
      await clock.pass(500);
      await flow.fails("x", { command: "setParams", params: BRAKING[type] }, "BUSY");
      await flow.do("x", "run", { speed: 200 });
      await flow.do("x", "setParams", { params: BRAKING[type] });
      await flow.do("x", "quickStop");
    });

    it("refuses to move within soft limits after a change of the step size, unless that is made at zero", async () => {
      const { flow } = await homed({ max: 3000 });
      const before = await flow.do("x", "getParams", { names: Object.keys(STEP_SIZE[type]) });
      await flow.do("x", "setParams", { params: STEP_SIZE[type] });
      await flow.do("x", "moveBy", { distance: 500 });
      await flow.do("x", "setParams", { params: before });
      await flow.fails("x", { command: "moveBy", distance: 5 }, "NOT_HOMED");
    });
  });
}

describe("the soft limits of a vsmd", () => {
  const start = useCell();
  const nodes = bus("vsmd", { x: { max: 10_000, pollMs: 1 }, all: { address: 0 } });

  it("bar a broadcast that would lower the deceleration on the way", async () => {
    const { flow } = await start(nodes);
    await flow.do("x", "run", { speed: 3000 });
    await flow.fails("all", { command: "setParams", params: BRAKING.vsmd }, "BUSY");
  });

  for (const isHeard of [true, false]) {
    it(`${isHeard ? "follow a broadcast setPosition, also past the next disable" : "do not follow a broadcast setPosition that the drive has not heard"}`, async () => {
      const { flow, drives, restingAt } = await start(nodes);
      const loseCount = async () => {
        for (const command of ["disable", "enable"]) await flow.do("x", command);
      };
      await flow.do("x", "moveTo", { position: 9000 });
      await loseCount();
      const receive = drives.x.receive.bind(drives.x);
      drives.x.receive = (line) => (isHeard || !/org/.test(line) ? receive(line) : []);
      await flow.do("all", "setPosition", { position: 8000 });
      await flow.do("x", "moveBy", { distance: 500 });
      await loseCount();
      await flow.do("x", "run", { speed: 3000 });
      assert.deepEqual(await restingAt(2000), [isHeard ? 11_000 : 10_000]);
    });
  }

  it("are not guessed after a homing that was stopped as it parked", async () => {
    const { flow, clock, motor } = await start(nodes);
    await flow.do("x", "setParams", { params: { zmd: 2, zsp: 5000 } });
    flow.send("x", { payload: "home" });
    await clock.until(() => motor("x").position < 0 && motor("x").velocity > 0);
    await flow.do("x", "stop");
    assert.match(
      await flow.fails("x", { command: "moveBy", distance: 5 }, "NOT_HOMED"),
      /homing has not ended/,
    );
  });
});

/** Raw requests that set the count, and that change the size of a step. */
const RAW = {
  vsmd: ["org -500", "cfg mcs=3"],
  "modbus-stepper": ["06 00 28 00 01", "10 00 00 00 02 04 07 D0 03 20"],
};

for (const [type, [recount, rescale]] of Object.entries(RAW)) {
  for (const node of ["x", "all"]) {
    describe(`a raw request to the ${type} node "${node}"`, () => {
      const start = useCell();
      const nodes = bus(type, { x: { max: 10_000, pollMs: 1 }, all: { address: 0 } });

      it("that sets the count leaves the soft limits at their place on the track", async () => {
        const { flow, restingAt } = await start(nodes);
        await flow.do("x", "moveTo", { position: 9000 });
        await flow.do(node, "raw", { data: recount });
        assert.ok((await flow.do("x", "status")).position <= 0);
        await flow.do("x", "run", { speed: 3000 });
        assert.deepEqual(await restingAt(3000), [10_000]);
      });

      it("that changes the size of a step bars a run, because the soft limits are then unknown", async () => {
        const { flow } = await start(nodes);
        await flow.do("x", "moveTo", { position: 100 });
        await flow.do(node, "raw", { data: rescale });
        await flow.fails("x", { command: "run", speed: 3000 }, "NOT_HOMED");
      });
    });
  }
}

describe("an axis whose bus gets another path", () => {
  const makeRig = useRig("modbus-stepper");
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "motion-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  async function movedTo(name) {
    const rig = makeRig();
    const usePath = (path) =>
      rig.registry.setPort(rig.busNode, {
        bus: rig.bus,
        portName: join(folder, path),
        simulated: rig.network.devices,
      });
    for (const port of ["port", "other"]) writeFileSync(join(folder, port), "");
    symlinkSync(join(folder, "port"), join(folder, "link"));
    usePath("port");
    const axis = rig.add({ max: 6000 });
    await axis.do("setPosition", { position: 5000 });
    usePath(name);
    await axis.redeploy();
    return axis;
  }

  it("keeps its zero if that is a link to the same port", async () => {
    const axis = await movedTo("link");
    assert.equal((await axis.do("moveTo", { position: 5500 })).homed, true);
    assert.equal(axis.motor.position, 500);
  });

  it("goes nowhere until it is homed again if that may be the same drive or another", async () => {
    const axis = await movedTo("other");
    await axis.refuses("moveTo", { position: 5500 }, "NOT_HOMED", /another port/);
    await axis.do("setPosition", { position: 0 });
    await axis.do("moveTo", { position: 100 });
  });
});
