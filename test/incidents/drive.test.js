const assert = require("node:assert/strict");
const { Registry } = require("../../dist/nodes/runtime/registry");
const { eachVendor, useRig } = require("../support/rig");

eachVendor("in the drive", ({ vendor, start }) => {
  it("it loses power in mid-move, and its position with it", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("setPosition", { position: 50 });
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    axis.drive.powerOff();
    await move.ends("NO_REPLY");
    await clock.pass(2000);
    const { position } = axis.motor;
    const writes = await rig.writesOf(async () => {
      axis.drive.powerOn();
      await clock.pass(3000);
    });
    assert.deepEqual(
      [axis.status.homed, axis.status.vendor.steps ?? 0, axis.status.position ?? 0],
      [false, 0, 0],
    );
    assert.equal(axis.motor.position, position);
    assert.ok(
      writes.every((text) => vendor.isStop(text) || /stop|00 47 00 00/.test(text)),
      writes.join(),
    );
  });

  it("its supply dips between two polls", async () => {
    const { axis, clock } = await start({ requireHomed: true });
    await axis.do("moveBy", { distance: 800 });
    await clock.pass(50);
    axis.drive.powerOn();
    await clock.pass(1500);
    assert.equal(axis.status.homed, false);
    await axis.do("enable");
    await axis.refuses("moveTo", { position: 0 }, "NOT_HOMED");
  });

  it("its supply dips on the way to 0, which its new count then looks like", async () => {
    const { axis, clock } = await start();
    await axis.do("moveTo", { position: 9000 });
    const move = axis.send("moveTo", { position: 0 });
    await clock.pass(400);
    axis.drive.powerOn();
    await move.ends("DRIVE_FAULT", /position is lost/);
    assert.equal(axis.status.homed, false);
  });

  it("its supply dips during a deploy", async () => {
    const { axis } = await start();
    await axis.do("moveBy", { distance: 800 });
    await axis.close();
    axis.drive.powerOn();
    axis.open(axis.settings);
    assert.equal((await axis.do("status")).homed, false);
  });

  it("it is not watched for a long time", async () => {
    const { axis, clock } = await start();
    await axis.close();
    await clock.pass(60_000);
    axis.open(axis.settings);
    assert.equal((await axis.do("status")).homed, false);
  });

  if (!vendor.isServo) {
    it("it hits a limit switch, refuses to go on, and can leave it", async () => {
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

    it("it never arrives", async () => {
      const { rig, axis, clock } = await start();
      await axis.do("moveBy", { distance: 100 });
      const move = axis.send("moveTo", { position: 90_000 });
      await clock.pass(500);
      axis.motor.jammed = true;
      await move.ends("TIMEOUT", /no progress for 3 s/);
      assert.ok(rig.frames(-6).some(vendor.isStop));
    });
  }

  it("something else stops it short of its target", async () => {
    const { axis, clock } = await start();
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    axis.motor.stop();
    await move.ends(vendor.isServo ? "TIMEOUT" : "NOT_REACHED");
  });

  it("it does not obey a stop", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(100);
    const { motor } = axis;
    motor.stop = motor.halt = motor.moveTo = () => {};
    await axis.send("stop").ends("TIMEOUT", /Cut its power/);
  });

  if (!vendor.fault) return;
  it("it stalls or reports a fault in mid-move", async () => {
    const { rig, axis, clock } = await start();
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    vendor.fault(axis.drive);
    await move.ends("DRIVE_FAULT", /overCurrent|stall/);
    assert.ok(rig.frames(-6).some(vendor.isStop));
    await clock.pass(500);
    assert.deepEqual([axis.status.state, axis.status.homed], ["fault", false]);
    await axis.refuses("moveBy", { distance: 5 }, "DRIVE_FAULT");
    axis.motor.jammed = false;
    await axis.send("clearFault").ends(vendor.isServo ? "done" : "DRIVE_FAULT");
  });

  it("it reports a fault during a run, which no message waits for", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(300);
    vendor.fault(axis.drive);
    await clock.pass(1500);
    assert.equal(axis.statuses.at(-1).state, "fault");
    assert.match(rig.warnings.join(), /The motion has ended.*(overCurrent|stall)/);
  });
});

describe("a RoboModule that is still in a mode", () => {
  const makeRig = useRig("robomodule");

  /** Node-RED is killed and started again: the drive goes on as it was, and all memory of it is gone. */
  async function afterRestart(prepare) {
    const rig = makeRig();
    const axis = await rig.add({ mode: "velocity" }).ready();
    await prepare(axis);
    const { drive } = axis;
    rig.wire.toDrives = () => {};
    await axis.close();
    rig.wire.mend();
    const port = rig.registry.portOf(rig.busNode, "motion-can-bus");
    rig.registry = new Registry();
    rig.registry.setPort(rig.busNode, { ...port, simulated: undefined });
    rig.network.devices.add(drive);
    axis.open({ mode: "position", speed: "" });
    axis.drive = drive;
    return { rig, axis };
  }

  it("keeps holding over a deploy, with no reset", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("moveTo", { position: 500 });
    const writes = await rig.writesOf(async () => {
      await axis.redeploy();
      assert.deepEqual([(await axis.do("enable")).position, axis.status.homed], [500, true]);
    });
    assert.deepEqual([writes, axis.drive.isEnergised], [[], true]);
  });

  it("keeps holding when a deploy changes its mode, until enable", async () => {
    const axis = await makeRig().add().ready();
    await axis.redeploy({ mode: "velocity" });
    await axis.refuses("run", { speed: 1000 }, "NOT_ENABLED");
    await axis.do("stop");
    assert.deepEqual([axis.drive.resets, axis.drive.isEnergised], [1, true]);
    assert.equal((await axis.do("enable")).vendor.mode, "velocity");
  });

  it("is left holding by a stop after a restart, when it is seen to be at rest", async () => {
    const { rig, axis } = await afterRestart(() => {});
    assert.deepEqual(await rig.writesOf(() => axis.do("stop")), []);
    assert.deepEqual(
      [axis.status.vendor.mode, axis.status.enabled, axis.drive.isEnergised],
      ["unknown", false, true],
    );
    await axis.refuses("moveBy", { distance: 5 }, "NOT_ENABLED");
  });

  it("is reset by a stop after a restart, when it moves", async () => {
    const { rig, axis } = await afterRestart((before) => before.do("run", { speed: 4000 }));
    assert.equal((await axis.do("status")).state, "moving");
    assert.deepEqual(await rig.writesOf(() => axis.do("stop")), ["010#55 55 55 55 55 55 55 55"]);
    assert.equal(axis.motor.isMoving, false);
  });

  it("is not taken for reset when its feedback is held up on the way", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.close();
    let heldUntil;
    rig.wire.toHost = (frame, pass) => {
      setTimeout(pass, Math.max(0, (heldUntil ?? 0) - performance.now()), frame);
      if (frame.id === 0x01f) heldUntil ??= performance.now() + 500;
    };
    axis.open(axis.settings);
    const { enabled, homed } = await axis.do("status");
    assert.deepEqual([enabled, homed], [true, true]);
  });

  it("reports a stall, and is cleared, on a drive that then sends nothing else", async () => {
    const axis = await makeRig().add().ready();
    axis.drive.quirks.feedbackWithError = false;
    axis.motor.jammed = true;
    await axis.send("moveTo", { position: 9000 }).ends("DRIVE_FAULT", /stall/);
    axis.motor.jammed = false;
    assert.equal((await axis.do("clearFault")).state, "idle");
  });
});

describe("a Modbus stepper", () => {
  const makeRig = useRig("modbus-stepper");

  it("still shows the done bit of its last move, and the count that goes with it comes much later", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    let isLost = false;
    rig.wire.toHost = (data, pass) => {
      const isFirstCount =
        !isLost && /^01 06 00 46/.test(rig.frames().at(-3)) && /^01 03 00 27/.test(rig.frames().at(-1));
      if (isFirstCount) isLost = true;
      else pass(data);
    };
    const frames = await rig.framesOf(() => axis.do("moveBy", { distance: 20 }));
    const sinceStart = frames.slice(frames.findIndex((text) => text.startsWith("01 06 00 46")));
    const statusReads = sinceStart.filter((text) => /^01 03 00 (44 00 08|4B 00 01)/.test(text));
    assert.deepEqual([isLost, statusReads.length], [true, 2]);
  });
});

eachVendor("a dip in the supply", ({ start }) => {
  async function dip({ drive }, clock, ms) {
    drive.powerOff();
    await clock.pass(ms);
    drive.powerOn();
  }

  it("comes during a run, and is over before the drive counts as offline", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1600 });
    await clock.pass(1000);
    await dip(axis, clock, 500);
    await clock.pass(3000);
    assert.equal(axis.status.homed, false);
  });

  it("comes at rest, and a stop is the first to read the drive again", async () => {
    const { axis, clock } = await start({ pollMs: 5000 });
    await axis.do("moveBy", { distance: 4000 });
    await axis.redeploy();
    await axis.do("status");
    await dip(axis, clock, 200);
    await clock.pass(600);
    await clock.run(axis.send("stop").promise);
    assert.equal(axis.status.homed, false);
  });

  it("is not made of a move that ends at zero, nor of a deploy between two rare polls", async () => {
    const { axis, clock } = await start({ pollMs: 60_000 });
    for (const distance of [500, -500, 20, -20]) await axis.do("moveBy", { distance });
    await clock.pass(45_000);
    await axis.redeploy();
    assert.equal((await axis.do("status")).homed, true);
  });
});
