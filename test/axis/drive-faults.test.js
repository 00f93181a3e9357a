const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

eachVendor("an axis whose drive goes wrong", ({ vendor, start }) => {
  if (vendor.hasLimits) {
    it("fails a move at a limit switch, ends what is queued, goes no further, and can leave the switch", async () => {
      const { axis, clock } = await start();
      axis.drive.track = { home: -2000, negativeLimit: -9000, positiveLimit: 2000 };
      const sent = [
        axis.send("moveBy", { distance: 20_000 }),
        axis.send("moveBy", { distance: 5, queue: true }),
      ];
      await sent[0].ends("LIMIT_SWITCH");
      await clock.pass(1000);
      const { position } = axis.motor;
      assert.equal(sent[1].end, "stopped");
      await axis.send("moveBy", { distance: 100 }).ends("LIMIT_SWITCH");
      assert.equal(axis.motor.position, position);
      assert.equal((await axis.do("moveBy", { distance: -1500 })).state, "idle");
    });
  }

  if (!vendor.isServo) {
    it("fails a move that makes no progress, and sends a stop", async () => {
      const { rig, axis, clock } = await start();
      await axis.do("moveBy", { distance: 100 });
      const move = axis.send("moveTo", { position: 90_000 });
      await clock.pass(500);
      axis.motor.jammed = true;
      await move.ends("TIMEOUT", /no progress for 3 s/);
      assert.ok(rig.frames(-6).some(vendor.isStop));
    });
  }

  it("fails a move that something else stops short of its target", async () => {
    const { axis, clock } = await start();
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    axis.motor.stop();
    await move.ends(vendor.isServo ? "TIMEOUT" : "NOT_REACHED");
  });

  it("fails a stop that the drive does not obey, and says to cut its power", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(100);
    const { motor } = axis;
    motor.stop = motor.halt = motor.moveTo = () => {};
    await axis.send("stop").ends("TIMEOUT", /Cut its power/);
  });

  it("sends a stop again that the drive has acknowledged and ignored", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(100);
    const { motor } = axis;
    const ignored = ["stop", "halt", "moveTo", "run"];
    for (const name of ignored) motor[name] = () => {};
    const stop = axis.send("stop");
    await clock.pass(900);
    assert.equal(axis.motor.isMoving, true);
    for (const name of ignored) delete motor[name];
    assert.ok((await stop.ends("done")).elapsedMs < 2500);
  });

  it("closes in time for Node-RED although the drive does not obey its last stop, and warns", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(100);
    const { motor } = axis;
    motor.stop = motor.halt = motor.moveTo = motor.run = () => {};
    const closedAt = performance.now();
    await axis.close();
    assert.ok(performance.now() - closedAt < 15_000);
    assert.match(rig.warnings.join(), /has not confirmed its last stop/);
  });

  if (!vendor.fault) return;
  it("fails and stops a move at a stall or a fault, is no longer homed, and refuses the next", async () => {
    const { rig, axis, clock } = await start();
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    vendor.fault(axis.drive);
    await move.ends("DRIVE_FAULT", /overCurrent|stall|alarm/);
    // A CiA 402 drive in a fault has no torque, and gets its halt with the reset.
    assert.ok(vendor.type === "cia402" || rig.frames(-6).some(vendor.isStop));
    await clock.pass(500);
    assert.deepEqual([axis.status.state, axis.status.homed], ["fault", false]);
    await axis.refuses("moveBy", { distance: 5 }, "DRIVE_FAULT");
    axis.motor.jammed = false;
    await axis.send("clearFault").ends(vendor.clearsFaults ? "done" : "DRIVE_FAULT");
  });

  it("shows a fault during a run, which no message waits for, and warns of it", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(300);
    vendor.fault(axis.drive);
    await clock.pass(1500);
    assert.equal(axis.statuses.at(-1).state, "fault");
    assert.match(rig.warnings.join(), /The motion has ended.*(overCurrent|stall|alarm)/);
  });
});
