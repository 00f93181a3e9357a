const assert = require("node:assert/strict");
const fc = require("fast-check");
const { garbage } = require("../support/decoders");
const { eachVendor } = require("../support/rig");

eachVendor("on any link", ({ vendor, makeRig, start }) => {
  it("a move fails when the adapter is unplugged, and its motor is stopped first when that is back", async () => {
    const { rig, axis, clock } = await start();
    const sent = [
      axis.send("moveTo", { position: 150_000 }),
      axis.send("moveTo", { position: 0, queue: true }),
    ];
    await clock.pass(500);
    rig.wire.unplug();
    await clock.pass(0);
    assert.deepEqual(
      [...sent.map(({ end }) => end), axis.statuses.at(-1).state],
      ["BUS_DOWN", "stopped", "offline"],
    );
    await axis.send("moveBy", { distance: 9 }).ends("BUS_DOWN");
    await clock.pass(10_000);
    assert.equal(axis.motor.isMoving, true);

    const writes = await rig.writesOf(async () => {
      rig.wire.plug();
      await clock.until(() => axis.status.state === "idle", 3000);
      await clock.pass(2000);
    });
    assert.ok(vendor.isStop(writes[0]) && writes.length <= 4, writes.join(", "));
    assert.deepEqual([axis.motor.isMoving, axis.status.homed], [false, false]);
    assert.deepEqual(
      [rig.warnings, rig.infos],
      [["The adapter is unplugged."], ["Connected.", "Connected."]],
    );
  });

  it("a stop fails while the cable is cut, and is sent again when the drive is back, also after a deploy", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    rig.wire.toDrives = rig.wire.toHost = () => {};
    await clock.until(() => axis.status.state === "offline", 2000);
    await axis.send("stop").ends("NO_REPLY");
    await axis.redeploy();
    await clock.pass(5000);
    rig.wire.mend();
    await clock.until(() => !axis.motor.isMoving, 3000);
  });

  it("a move sent just as the drive comes back waits for the stop that is pending", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    rig.wire.unplug();
    await clock.pass(100);
    rig.wire.plug();
    await clock.until(() => rig.wire.isOpen);
    await axis.do("moveBy", { distance: -2000 });
    assert.equal(axis.motor.isMoving, false);
  });

  it("a stop is done, with the motor at rest, although its first frame is lost", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(300);
    rig.wire.toDrives = (data, pass) => (vendor.isStop(vendor.show(data)) ? rig.wire.mend() : pass(data));
    await axis.do("stop");
    assert.equal(axis.motor.isMoving, false);
  });

  it("a connection that goes silent without closing is quietly made anew, and the motor is stopped", async () => {
    const rig = makeRig();
    rig.wire.silenceMs = 1000;
    const axis = await rig.add().ready();
    const move = axis.send("moveTo", { position: 150_000 });
    await rig.clock.pass(300);
    rig.wire.toHost = rig.wire.toDrives = (data, pass) => rig.wire.opens > 1 && pass(data);
    await rig.clock.until(() => rig.wire.opens > 1 && !axis.motor.isMoving, 3000);
    assert.deepEqual([move.end, rig.infos.filter((line) => line === "Connected.").length], ["NO_REPLY", 1]);
  });

  it("one silent drive is no reason to make a working connection anew", async () => {
    const rig = makeRig();
    rig.wire.silenceMs = 1000;
    const [dead] = [rig.add(), rig.add({ address: vendor.firstAddress + 1, pollMs: 5000 })];
    dead.drive.powerOff();
    await rig.clock.pass(30_000);
    assert.equal(rig.wire.opens, 1);
  });

  it("10,000 messages to a dead drive all end soon, and put only a few reads on the wire", async () => {
    const { rig, axis, clock } = await start();
    axis.drive.powerOff();
    await clock.until(() => axis.status.state === "offline");
    const commands = [
      ["moveBy", { distance: 5, queue: true }],
      ["status"],
      ["enable"],
      ["setPosition", { position: 1 }],
    ];
    const sent = [];
    const frames = await rig.framesOf(async () => {
      for (let burst = 0; burst < 4; burst++) {
        for (let index = 0; index < 2500; index++) sent.push(axis.send(...commands[index % 4]));
        await clock.pass(0);
        assert.ok(sent.filter(({ end }) => !end).length <= 1001);
        await clock.pass(500);
      }
      await clock.run(Promise.all(sent.map(({ promise }) => promise)), 3000);
    });
    // A move that finds room behind one that has found none would skip it.
    const ends = sent.filter(({ command, end }) => command !== "moveBy" || end !== "stopped");
    assert.deepEqual(new Set(ends.map(({ end }) => end)), new Set(["NO_REPLY", "QUEUE_FULL"]));
    assert.ok(frames.length < 30 && frames.every(vendor.isRead), frames.join());
  });
});

eachVendor("as the adapter is unplugged", ({ start }) => {
  it("a stop and the quickStop that replaces it both fail with BUS_DOWN", async () => {
    const { rig, axis } = await start();
    await axis.do("run", { speed: 4000 });
    const stop = axis.send("stop");
    rig.wire.unplug();
    const quickStop = axis.send("quickStop");
    for (const sent of [stop, quickStop]) await sent.ends("BUS_DOWN");
  });
});

eachVendor("random bytes", ({ vendor, start }) => {
  it("that come in while an axis moves leave it working afterwards", async () => {
    const { rig, axis, clock } = await start();
    const data = fc.uint8Array({ minLength: 7, maxLength: 9 }).map((bytes) => Buffer.from(bytes));
    const frame = fc.record({
      id: fc.constantFrom(0x001, 0x01b, 0x01c, 0x01d, 0x01f),
      data,
      isOurs: fc.boolean(),
    });
    for (const [index, noise] of fc
      .sample(vendor.busType === "motion-serial-bus" ? garbage : frame, 2000)
      .entries()) {
      if (noise.isOurs) noise.data.set([0x18, 0x20]);
      rig.wire.inject(noise);
      if (index % 100 === 0) axis.send("moveBy", { distance: 100 });
      await clock.pass(3);
    }
    await clock.run(axis.send("quickStop").promise);
    await clock.run(axis.send("clearFault").promise);
    await axis.ready();
    const { position } = axis.motor;
    await axis.do("moveBy", { distance: 100 });
    assert.equal(axis.motor.position, position + 100);
  });
});
