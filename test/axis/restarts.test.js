const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

function dip(drive, ms) {
  drive.powerOff();
  setTimeout(() => drive.powerOn(), ms);
}

eachVendor("an axis whose drive loses power", ({ vendor, start }) => {
  it("in mid-move fails the move, and is neither homed nor moved when the power is back", async () => {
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

  it("between two polls is no longer homed", async () => {
    const { axis, clock } = await start({ requireHomed: true });
    await axis.do("moveBy", { distance: 800 });
    await clock.pass(50);
    axis.drive.powerOn();
    await clock.pass(1500);
    assert.equal(axis.status.homed, false);
    await axis.do("enable");
    await axis.refuses("moveTo", { position: 0 }, "NOT_HOMED");
  });

  it("on the way to 0 fails the move, although the new count looks like its target", async () => {
    const { axis, clock } = await start();
    await axis.do("moveTo", { position: 9000 });
    const move = axis.send("moveTo", { position: 0 });
    await clock.pass(400);
    axis.drive.powerOn();
    await move.ends("DRIVE_FAULT", /position is lost/);
    assert.equal(axis.status.homed, false);
  });

  it("during a deploy is no longer homed", async () => {
    const { axis } = await start();
    await axis.do("moveBy", { distance: 800 });
    await axis.close();
    axis.drive.powerOn();
    axis.open(axis.settings);
    assert.equal((await axis.do("status")).homed, false);
  });

  it("or may have, during a minute without a node, is no longer homed", async () => {
    const { axis, clock } = await start();
    await axis.close();
    await clock.pass(60_000);
    axis.open(axis.settings);
    assert.equal((await axis.do("status")).homed, false);
  });
});

eachVendor("a dip in the supply", ({ start }) => {
  async function dip({ drive }, clock, ms) {
    drive.powerOff();
    await clock.pass(ms);
    drive.powerOn();
  }

  it("during a run clears homed, although it is over before the drive counts as offline", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1600 });
    await clock.pass(1000);
    await dip(axis, clock, 500);
    await clock.pass(3000);
    assert.equal(axis.status.homed, false);
  });

  it("at rest clears homed, although a stop is the first to read the drive again", async () => {
    const { axis, clock } = await start({ pollMs: 5000 });
    await axis.do("moveBy", { distance: 4000 });
    await axis.redeploy();
    await axis.do("status");
    await dip(axis, clock, 200);
    await clock.pass(600);
    await clock.run(axis.send("stop").promise);
    assert.equal(axis.status.homed, false);
  });

  it("is not read into a move that ends at zero, nor into a deploy between two rare polls", async () => {
    const { axis, clock } = await start({ pollMs: 60_000 });
    for (const distance of [500, -500, 20, -20]) await axis.do("moveBy", { distance });
    await clock.pass(45_000);
    await axis.redeploy();
    assert.equal((await axis.do("status")).homed, true);
  });
});

eachVendor("a move that waits", ({ start }) => {
  for (const [what, offMs, code] of [
    ["goes away", 2500, "NO_REPLY"],
    ["restarts between two readings", 0, "DRIVE_FAULT"],
  ])
    it(`for a resume fails when its drive ${what}`, async () => {
      const { axis, clock } = await start();
      await axis.do("moveTo", { position: 4000 });
      await axis.do("pause");
      const move = axis.send("moveTo", { position: 5000 });
      const { position } = axis.motor;
      dip(axis.drive, offMs);
      await clock.pass(offMs + 2000);
      await axis.do("enable");
      await axis.do("resume");
      await clock.pass(5000);
      assert.deepEqual([move.end, axis.motor.position], [code, position]);
    });

  it("behind an enable is carried out, although that may reset the drive", async () => {
    const { axis, clock } = await start();
    axis.send("disable");
    await clock.pass(3000);
    axis.send("enable");
    await axis.send("moveTo", { position: 300 }).ends("done");
  });
});
