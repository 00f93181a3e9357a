const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

const MM = { unit: "mm", stepsPerUnit: 100, speed: 20 };

eachVendor("moving", ({ vendor, makeRig, start }) => {
  it("sends nothing but reads until it is asked to", async () => {
    const rig = makeRig();
    const writes = await rig.writesOf(async () => {
      rig.add();
      await rig.clock.pass(3000);
    });
    assert.deepEqual(writes, []);
    assert.ok(rig.frames().length > 0);
  });

  it("takes enable and a move that are sent back to back as the flow starts", async () => {
    const axis = makeRig().add();
    const [enable, move] = [axis.send("enable"), axis.send("moveBy", { distance: 700 })];
    await move.ends("done");
    await enable.ends("done");
    assert.equal(axis.motor.position, 700);
  });

  it("changes nothing when an axis that moves is enabled again", async () => {
    const { rig, axis } = await start();
    const move = axis.send("moveTo", { position: 3000 });
    await rig.clock.pass(200);
    assert.deepEqual(await rig.writesOf(() => axis.do("enable")), []);
    await move.ends("done");
  });

  it("works in the user's unit, and reports in it", async () => {
    const { axis } = await start(MM);
    const status = await axis.do("moveTo", { position: 12.5 });
    assert.equal(axis.motor.position, 1250);
    const { inputs, vendor: details, time, speed, ...rest } = status;
    assert.deepEqual(rest, {
      axis: status.axis,
      state: "idle",
      position: 12.5,
      unit: "mm",
      enabled: true,
      homed: true,
      override: 100,
      faults: [],
    });
    assert.ok(speed === 0 || speed === null);
    assert.ok(Object.values(inputs).every((level) => typeof level === "boolean"));
    assert.equal(details.steps, 1250);
    assert.equal(time, Date.now());
  });

  it("moves at the speed that it is given", async () => {
    const { axis, clock } = await start(MM);
    await axis.do("run", { speed: -10 });
    await clock.pass(1000);
    assert.ok(Math.abs(axis.motor.velocity + 1000) < 1, `${axis.motor.velocity} steps/s`);
  });

  it("turns every sign round with invert", async () => {
    const { axis, clock } = await start({ ...MM, invert: true });
    assert.equal((await axis.do("moveTo", { position: 5 })).position, 5);
    assert.equal(axis.motor.position, -500);
    assert.equal((await axis.do("moveBy", { distance: -7 })).position, -2);
    await axis.do("run", { speed: -10 });
    await clock.pass(600);
    assert.ok(axis.motor.velocity > 0);
    assert.ok(axis.status.speed === null || axis.status.speed < 0);
  });

  it("does not let rounding add up over relative moves", async () => {
    const { axis } = await start({ stepsPerUnit: 3, speed: 1000 });
    for (let count = 0; count < 10; count++) await axis.do("moveBy", { distance: 33.5 });
    assert.equal(axis.motor.position, 1005);
  });

  it("moves nothing for less than a step, until the fractions make one", async () => {
    const { rig, axis } = await start();
    assert.deepEqual(await rig.writesOf(() => axis.do("moveBy", { distance: 0.6 })), []);
    assert.deepEqual(await rig.writesOf(() => axis.do("moveBy", { distance: 0 })), []);
    await axis.do("moveBy", { distance: 0.6 });
    assert.equal(axis.motor.position, 1);
  });

  it("counts a relative move from where a stop left the axis", async () => {
    const { axis, clock } = await start();
    axis.send("moveTo", { position: 50_000 });
    await clock.pass(500);
    const { position } = await axis.do("stop");
    await axis.do("moveBy", { distance: 100 });
    assert.equal(axis.motor.position, position + 100);
  });

  it("is done at once when it is already there", async () => {
    const { axis } = await start();
    await axis.do("moveTo", { position: 300 });
    const again = await axis.send("moveTo", { position: 300 }).ends("done");
    assert.ok(again.elapsedMs < 200, `${again.elapsedMs} ms`);
  });

  it("counts from setPosition, and keeps that over a deploy", async () => {
    const { axis } = await start(MM);
    await axis.do("moveBy", { distance: 3 });
    assert.equal((await axis.do("setPosition", { position: 100.005 })).position, 100.005);
    await axis.redeploy();
    const status = await axis.do("moveTo", { position: 101.005 });
    assert.deepEqual([status.position, status.homed, axis.motor.position], [101.005, true, 400]);
  });

  it("refuses setPosition during a motion, which goes on", async () => {
    const { axis, clock } = await start();
    const move = axis.send("moveTo", { position: 3000 });
    await clock.pass(200);
    await axis.refuses("setPosition", { position: 0 }, "BUSY");
    await move.ends("done");
  });

  it("answers status and info without waiting for a motion", async () => {
    const { axis, clock } = await start();
    const move = axis.send("moveTo", { position: 30_000 });
    axis.send("moveTo", { position: 0, queue: true });
    await clock.pass(200);
    assert.equal((await axis.do("status")).state, "moving");
    const info = await axis.do("info");
    assert.equal(info.vendor, vendor.type);
    assert.ok(info.commands.includes("moveTo"));
    assert.equal(info.commands.includes("home"), !vendor.lacksHome);
    assert.equal(move.end, undefined);
  });

  it("keeps a command's speed from the next move", async () => {
    const { axis } = await start();
    const usual = await axis.send("moveBy", { distance: 2000 }).ends("done");
    await axis.do("moveBy", { distance: 100, speed: 250 });
    const after = await axis.send("moveBy", { distance: 2000 }).ends("done");
    assert.ok(
      Math.abs(after.elapsedMs - usual.elapsedMs) < 50,
      `${usual.elapsedMs} ms, then ${after.elapsedMs} ms`,
    );
  });

  it("gives a crawl all the time it needs", async () => {
    const { axis } = await start();
    const speed = vendor.crawlSpeed;
    const distance = Math.ceil(speed * 8);
    await axis.do("moveBy", { distance, speed });
    assert.deepEqual([axis.motor.position, axis.motor.isMoving], [distance, false]);
  });

  it("stops a move that outlasts its timeoutMs", async () => {
    const { axis, clock } = await start();
    const move = await axis.send("moveTo", { position: 100_000, timeoutMs: 400 }).ends("TIMEOUT");
    await clock.pass(1000);
    assert.equal(axis.motor.isMoving, false);
    assert.match(move.error.message, /400 ms/);
  });

  it("refuses motion before homing when that is required", async () => {
    const axis = makeRig().add({ requireHomed: true });
    await axis.do("enable");
    await axis.refuses("moveBy", { distance: 10 }, "NOT_HOMED");
    await axis.refuses("jog", { speed: 1000 }, "NOT_HOMED");
    await (vendor.lacksHome ? axis.do("setPosition", { position: 0 }) : axis.do("home"));
    await axis.do("moveBy", { distance: 10 });
  });

  it("refuses what the drive's range cannot hold, and never wraps it", async () => {
    const { axis } = await start();
    await axis.refuses("moveTo", { position: 2 ** 31 }, "OUT_OF_RANGE");
    await axis.refuses("moveBy", { distance: -(2 ** 32) - 5 }, "OUT_OF_RANGE");
    await axis.refuses("moveTo", { position: 1e308 }, "OUT_OF_RANGE");
    await axis.refuses("run", { speed: 1e10 }, "OUT_OF_RANGE");
    await axis.refuses("run", { speed: 0.001 }, "OUT_OF_RANGE");
    await axis.refuses("setPosition", { position: 1e12 }, "OUT_OF_RANGE");
  });

  it("sends a new state at once, and other changes once per pollMs", async () => {
    const { axis, clock } = await start({ pollMs: 250 });
    await clock.pass(1000);
    axis.statuses.length = 0;
    const sentAt = [];
    axis.statuses.push = (status) => (
      sentAt.push(Date.now()),
      Array.prototype.push.call(axis.statuses, status)
    );
    await axis.do("moveTo", { position: 8000, speed: 4000 });
    const states = axis.statuses.map(({ state }) => state);
    assert.deepEqual([...new Set(states)], ["moving", "idle"]);
    const times = sentAt.slice(0, -1);
    assert.ok(
      times.length >= 7 && times.slice(1).every((time, index) => time - times[index] >= 250),
      String(times),
    );
    assert.ok(axis.statuses.every(({ time }, index) => sentAt[index] - time <= 100));
    await clock.pass(500);
    axis.statuses.length = 0;
    await clock.pass(2000);
    assert.equal(axis.statuses.length, 0);
  });
});
