const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

eachVendor("stopping", ({ vendor, makeRig, start }) => {
  for (const [name, values] of [["stop"], ["quickStop"], ["run", { speed: 0 }], ["stop", { sped: [] }]]) {
    it(`is done with ${name} ${JSON.stringify(values ?? {})} only at rest, and aborts every motion`, async () => {
      const { axis, clock } = await start();
      const sent = [
        axis.send("moveTo", { position: 90_000 }),
        axis.send("moveTo", { position: 0, queue: true }),
      ];
      await clock.pass(600);
      const status = await axis.do(name, values);
      assert.deepEqual([status.state, axis.motor.isMoving], ["idle", false]);
      assert.deepEqual(
        sent.map(({ end }) => end),
        ["stopped", "stopped"],
      );
      await clock.pass(1000);
      assert.equal(axis.motor.position, status.position);
    });
  }

  it("leaves the motor at rest wherever in a move's start the stop comes", async () => {
    const { axis, clock } = await start();
    for (let delayMs = 0; delayMs < 40; delayMs++) {
      const move = axis.send("moveBy", { distance: 5000, speed: 1000 + delayMs });
      await clock.pass(delayMs);
      await axis.do("stop");
      const { position } = axis.motor;
      await clock.pass(100);
      assert.deepEqual([move.end, axis.motor.position], ["stopped", position], `after ${delayMs} ms`);
    }
  });

  it("moves again after a stop that was sent just before", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 2000 });
    await clock.pass(500);
    const [stop, move] = [axis.send("stop"), axis.send("moveTo", { position: 10 })];
    await move.ends("done");
    assert.deepEqual([stop.end, axis.motor.position], ["done", 10]);
  });

  it("does not let a sequence go on from an enable that a stop overtook", async () => {
    const axis = makeRig().add();
    const [enable, stop] = [axis.send("enable"), axis.send("stop")];
    await enable.ends("stopped");
    await stop.ends("done");
  });

  it("stops with disable, and releases the motor where the drive can", async () => {
    const { axis, clock } = await start();
    const canRelease = (await axis.do("info")).commands.includes("disable");
    const move = axis.send("moveTo", { position: 90_000 });
    await clock.pass(500);
    await axis.send("enable", { on: "off" }).ends(canRelease ? "done" : "UNSUPPORTED");
    assert.deepEqual([move.end, axis.motor.isMoving], ["disabled", false]);
    assert.deepEqual(
      [axis.status.state, axis.status.homed],
      canRelease ? ["disabled", false] : ["idle", true],
    );
    if (canRelease) await axis.refuses("moveBy", { distance: 5 }, "NOT_ENABLED");
  });

  if (!vendor.lacksHome) {
    it("ends a homing, which leaves the axis not homed", async () => {
      const { axis, clock } = await start();
      const home = axis.send("home");
      await clock.pass(400);
      assert.equal(axis.status.state, "homing");
      await axis.do("stop");
      await clock.pass(2000);
      assert.deepEqual([home.end, axis.motor.isMoving, axis.status.homed], ["stopped", false, false]);
    });
  }

  it("stops its motion when it is closed, and leaves the drive enabled where it stands", async () => {
    const { axis, clock } = await start();
    const sent = [
      axis.send("moveTo", { position: 90_000 }),
      axis.send("moveTo", { position: 0, queue: true }),
    ];
    await clock.pass(500);
    const { target } = axis.device;
    await axis.redeploy();
    assert.equal(axis.motor.isMoving, false);
    assert.deepEqual(
      sent.map(({ end }) => end),
      ["closed", "closed"],
    );
    assert.equal(
      (await axis.dispatch({ target, request: { name: "moveBy", values: { distance: 1 } } })).reason,
      "closed",
    );
    const status = await axis.do("status");
    assert.deepEqual([status.state, status.homed, status.position], ["idle", true, axis.motor.position]);
  });

  it("ends a pause that waits for a pending stop, wherever in a deploy the drive comes back", async () => {
    const { rig, axis, clock } = await start();
    // A second axis keeps the bus open.
    rig.add({ address: vendor.firstAddress + 1 });
    for (const backMs of [0, 100, 300, 600, 900, 1200]) {
      await axis.do("enable");
      await axis.do("run", { speed: 1000 });
      rig.wire.toDrives = () => {};
      await clock.run(axis.send("stop").promise);
      const pause = axis.send("pause");
      await clock.pass(170);
      setTimeout(() => rig.wire.mend(), backMs);
      await axis.redeploy();
      await clock.pass(5000);
      assert.ok(pause.end, `the pause is open, with the drive back after ${backMs} ms`);
      await axis.do("stop");
    }
  });

  it("sends nothing when an axis at rest is closed", async () => {
    const { rig, axis } = await start();
    await axis.do("moveBy", { distance: 100 });
    assert.deepEqual(await rig.writesOf(() => axis.close()), []);
  });
});
