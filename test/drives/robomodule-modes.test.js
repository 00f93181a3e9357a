const assert = require("node:assert/strict");
const { Registry } = require("../../dist/nodes/runtime/registry");
const { useRig } = require("../support/rig");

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

describe("a RoboModule that runs in an unknown mode", () => {
  const makeRig = useRig("robomodule");

  it("is stopped by a quickStop that comes while an enable waits for a reset that is lost", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 4000 });
    rig.wire.toDrives = (frame, pass) => frame.id === 0x010 || pass(frame);
    await axis.send("disable").ends("REJECTED");
    const enable = axis.send("enable");
    await rig.clock.pass(400);
    rig.wire.mend();
    await axis.do("quickStop");
    assert.equal(axis.motor.isMoving, false);
    await enable.ends("stopped");
  });
});

describe("a RoboModule that is disabled just as a step gives it a new zero", () => {
  const makeRig = useRig("robomodule");

  it("fails that step, and is not homed", async () => {
    const rig = makeRig();
    const [axis, slow] = [await rig.add().ready(), await rig.add({ address: 2 }).ready()];
    await axis.do("moveTo", { position: 900 });
    await slow.do("run", { speed: 4000 });
    slow.send("stop");
    const request = { name: "setPosition", values: { position: 50 } };
    const orders = [axis, slow].map(({ device: { target } }) => ({ target, request }));
    const ended = axis.dispatch({ orders }).catch(({ code }) => code);
    await rig.clock.pass(50);
    await axis.do("disable");
    assert.deepEqual([await rig.clock.run(ended), axis.status.homed], ["NOT_ENABLED", false]);
  });
});
