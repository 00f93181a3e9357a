const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { eachVendor } = require("../support/rig");
const { putCountAt, travelOf } = require("../support/travel");

const TABLE = { unit: "°", stepsPerUnit: "3600/360", modulo: 360, speed: 400 };
const END = 2 ** 31 - 1;

eachVendor("an axis with modulo", ({ vendor, start, makeRig }) => {
  for (const invert of [false, true]) {
    it(`takes the way that it is told, and reads from 0 to below a turn${invert ? ", inverted" : ""}`, async () => {
      const { axis } = await start({ ...TABLE, invert });
      for (const [position, direction, degrees, reads = position] of [
        [350, undefined, -10],
        [10, "shortest", 20],
        [190, undefined, 180],
        [10, undefined, 180],
        [0, "positive", 350],
        [0, "positive", 0],
        [360, "negative", 0, 0],
        [90, "negative", -270],
        [-90, "Positive", 180, 270],
        [725, undefined, 95, 5],
      ]) {
        const before = axis.motor.position;
        const status = await axis.do("moveTo", { position, ...(direction && { direction }) });
        const turned = ((invert ? -1 : 1) * (axis.motor.position - before)) / 10 + 0;
        assert.deepEqual([turned, status.position], [degrees, reads], `${position} ${direction}`);
      }
      assert.equal((await axis.do("moveBy", { distance: -725 })).position, 0);
    });
  }

  // A servo's stop pulls it back to where it was told to stop.
  if (!vendor.isServo) {
    it("never turns the other way for a target that it brakes past", async () => {
      const { axis, clock } = await start(TABLE);
      await axis.do("run", { speed: 400 });
      await clock.pass(1500);
      const position = (axis.motor.position / 10 + 2) % 360;
      const { stops } = await travelOf(axis, () => axis.do("moveTo", { position, direction: "positive" }));
      assert.equal(stops.length, 1);
      assert.ok(Math.abs(axis.status.position - position) <= 0.05);
    });
  }

  it("is the only kind that takes a direction, and has no soft limits", async () => {
    const rig = makeRig();
    await (
      await rig.add().ready()
    ).refuses("moveTo", { position: 5, direction: "positive" }, "INVALID_ARGUMENT", /modulo/);
    assert.throws(
      () => rig.add({ ...TABLE, address: vendor.firstAddress + 1, max: 90 }),
      /"modulo" does not go with soft limits/,
    );
  });

  it("must be homed again when that changes", async () => {
    const { axis } = await start(TABLE);
    await axis.redeploy({ modulo: 100 });
    await axis.refuses("moveTo", { position: 5 }, "NOT_HOMED", /"modulo" has changed/);
  });

  const passesEnd = !vendor.isServo;

  const moves = effort({ quick: 500, thorough: 2500 });
  const nearEnd = END - 200 * moves;
  it(`ends ${moves} sevenths of a turn on the exact step${passesEnd ? ", across the end of its count" : ""}`, async function () {
    this.timeout(180_000);
    const fast = vendor.ramps && { acceleration: 1e5, deceleration: 1e5 };
    const { axis } = await start({
      unit: "station",
      stepsPerUnit: "3200/7",
      modulo: 7,
      speed: 100,
      pollMs: 1000,
      feedbackMs: 50,
      ...fast,
    });
    if (vendor.type === "hanstar") await axis.do("setParams", { params: { rampSteps: 10 } });
    if (passesEnd) await putCountAt(axis, nearEnd);
    await axis.do("setPosition", { position: 0 });
    // These drives set their count, so it is the host that must be misled.
    if (/vsmd|modbus-stepper/.test(vendor.type)) await putCountAt(axis, nearEnd - (nearEnd % 3200));
    const zero = axis.motor.position;
    for (let index = 1; index <= moves; index++) {
      const [command, values] =
        index % 100 < 90 ? ["moveBy", { distance: 1 }] : ["moveTo", { position: index % 7 }];
      const { position } = await axis.do(command, values);
      assert.equal(axis.motor.position - zero, Math.round((index * 3200) / 7), `index ${index}`);
      if (index % 7 === 0) assert.equal(position, 0);
      axis.rig.wire.sent.length = axis.statuses.length = 0;
    }
    assert.deepEqual(
      [axis.status.homed, axis.drive.count < END - 3_000_000, axis.rig.warnings],
      [true, true, []],
    );
  });

  for (const sign of [1, -1]) {
    it(`keeps its place in a run past the ${sign > 0 ? "upper" : "lower"} end of its count`, async () => {
      const { axis, clock } = await start({
        ...TABLE,
        ...(vendor.isServo && { mode: "velocity", speed: undefined }),
      });
      await putCountAt(axis, sign * (END - (END % 3600)));
      await axis.do("run", { speed: sign * 400 });
      await clock.pass(3000);
      const { position, homed, vendor: own } = await axis.do("stop");
      const turned = Math.round(axis.motor.position) / 10;
      assert.ok(Math.abs(position - (((turned % 360) + 360) % 360)) < 1e-6, `${position} after ${turned}`);
      assert.deepEqual([homed, own.steps, Math.sign(own.steps)], [true, axis.drive.count, -sign]);
      if (passesEnd) await axis.do("moveTo", { position: 0 });
      if (passesEnd) assert.equal(Math.abs(axis.motor.position % 3600), 0);
    });
  }
});

eachVendor("near the end of its count, an axis", ({ vendor, start }) => {
  async function startNearEnd(settings = vendor.ramps && { modulo: END - 1000 }) {
    const started = await start(settings);
    await putCountAt(started.axis, END - 500);
    if (vendor.isServo) started.axis.device.target.drive.memory.setpoint = undefined;
    if (!vendor.ramps) await started.axis.do("setPosition", { position: 0 });
    return started;
  }

  if (vendor.isServo) {
    it("has warned of it, and names the cure", async () => {
      const { rig, axis } = await startNearEnd();
      assert.match(rig.warnings.join("\n"), /^The drive has used 99% of its count.*Send reset[^\n]*$/);
      await axis.refuses(
        "moveBy",
        { distance: 1000 },
        "OUT_OF_RANGE",
        /end of the drive's count. Send reset/,
      );
      await axis.do("moveBy", { distance: -1000 });
      await axis.do("reset");
      assert.equal((await axis.do("moveBy", { distance: 1000 })).position, 1000);
    });
    return;
  }

  it("moves past it and back, also with a pause on the way", async () => {
    const { axis, clock } = await startNearEnd();
    const { position } = axis.status;
    const move = axis.send("moveBy", { distance: 3000, speed: 1000 });
    await clock.pass(1500);
    await axis.do("pause");
    await clock.pass(1000);
    await axis.do("resume");
    await move.ends("done");
    assert.deepEqual(
      [axis.motor.position, axis.status.position - position, axis.status.homed],
      [3000, 3000, true],
    );
    await axis.do("moveTo", { position: position - 100 });
    assert.deepEqual([axis.motor.position, axis.status.vendor.steps], [-100, axis.drive.count]);
  });

  it("homes across it", async () => {
    const { axis, clock } = await start({ modulo: 3600 });
    axis.drive.origin = axis.motor.position + END - 500;
    await clock.pass(1000);
    const { position, homed } = await axis.do("home");
    assert.deepEqual([position, homed], [0, true]);
  });

  it("is refused a position past it, without modulo", async () => {
    const { axis } = await start();
    await axis.do("moveBy", { distance: 4000 });
    await axis.refuses("moveBy", { distance: END }, "OUT_OF_RANGE", /needs "modulo"/);
  });

  if (vendor.type === "vsmd") {
    it("does not shift the drive's own travel limit", async () => {
      const { axis } = await startNearEnd();
      await axis.do("setParams", { params: { sml: -5 } });
      await axis.refuses("moveBy", { distance: 1000 }, "OUT_OF_RANGE", /"sml"/);
    });
  }

  it("takes a target just behind it while it runs past the end", async () => {
    const { axis, clock } = await startNearEnd();
    const { position } = axis.status;
    await axis.do("run", { speed: 3000 });
    await clock.pass(150);
    await axis.do("moveTo", { position: position + 400 });
    assert.equal(axis.motor.position, 400);
  });
});
