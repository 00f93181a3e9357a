const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

const LIMITS = { unit: "mm", stepsPerUnit: 100, speed: 20, min: -5, max: 10.007 };

eachVendor("soft limits", ({ vendor, makeRig, start }) => {
  it("refuses a target outside them, and names them", async () => {
    const { axis } = await start(LIMITS);
    await axis.refuses("moveTo", { position: 10.008 }, "OUT_OF_RANGE", /10\.008 mm.*min -5, max 10\.007/);
    await axis.refuses("moveBy", { distance: -5.01 }, "OUT_OF_RANGE");
  });

  it("does not round past them", async () => {
    const { axis } = await start(LIMITS);
    await axis.do("moveTo", { position: 10.007 });
    assert.equal(axis.motor.position, 1000);
    await axis.do("moveTo", { position: 0 });
    await axis.do("moveBy", { distance: 10.007 });
    assert.equal(axis.motor.position, 1000);
  });

  for (const invert of [false, true]) {
    it(`ends run and jog at the limit${invert ? " of an inverted axis" : ""}`, async () => {
      const { axis, clock } = await start({ ...LIMITS, invert });
      await axis.do("run", { speed: 20 });
      await clock.pass(3000);
      assert.deepEqual([axis.status.position, axis.status.state], [10, "idle"]);
      await axis.refuses("jog", { speed: 20 }, "OUT_OF_RANGE");
      await axis.do("jog", { speed: -20, holdMs: 5000 });
      await clock.pass(3000);
      assert.deepEqual([axis.status.position, axis.motor.position], [-5, invert ? 500 : -500]);
    });
  }

  it("holds them on an axis that is not homed", async () => {
    const rig = makeRig();
    const axis = rig.add(LIMITS);
    await axis.do("enable");
    await axis.do("run", { speed: 20 });
    await rig.clock.pass(3000);
    assert.deepEqual([axis.motor.position, axis.motor.isMoving], [1000, false]);
  });

  it("runs freely on the side that has no limit", async () => {
    const { axis, clock } = await start({ ...LIMITS, max: "" });
    await axis.do("run", { speed: 20 });
    await clock.pass(3000);
    assert.ok(axis.motor.position > 3000 && axis.motor.isMoving);
  });

  it("lets an axis outside them move back in, but no further out", async () => {
    const { axis, clock } = await start(LIMITS);
    await axis.do("setPosition", { position: 15 });
    await axis.refuses("moveBy", { distance: 0.1 }, "OUT_OF_RANGE");
    await axis.refuses("run", { speed: 5 }, "OUT_OF_RANGE");
    assert.equal((await axis.do("moveBy", { distance: -1 })).position, 14);
    const back = axis.send("moveTo", { position: 9 });
    await clock.pass(100);
    await axis.refuses("moveBy", { distance: -0.1 }, "OUT_OF_RANGE");
    assert.equal((await back.ends("done")).payload.position, 9);
  });

  if (!vendor.lacksHome) {
    it("does not hold them for homing", async () => {
      const { axis } = await start(LIMITS);
      assert.equal((await axis.do("home")).position, 0);
      assert.ok(axis.motor.position < -1000);
    });
  }
});
