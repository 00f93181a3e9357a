const assert = require("node:assert/strict");
const { eachVendor, useRig } = require("../support/rig");

describe("a jog waits behind a long ramp", () => {
  const makeRig = useRig("vsmd");

  it("and does not start seconds after its button was let go", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { dec: 1000 } });
    await axis.do("run", { speed: 5000 });
    await rig.clock.pass(1000);
    const stop = axis.send("stop");
    const writes = await rig.writesOf(() => axis.send("jog", { speed: 2000 }).ends("stopped"));
    await stop.ends("done");
    assert.deepEqual(
      writes.filter((text) => !rig.vendor.isStop(text)),
      [],
    );
  });
});

eachVendor("beside a broadcast node", ({ vendor, start }) => {
  if (!vendor.hasBroadcast) return;

  it("an axis is stopped while a broadcast jog is held", async () => {
    const { rig, axis, clock } = await start();
    const all = rig.add({ address: 0 });
    const hold = async (times) => {
      for (let count = 0; count < times; count++) {
        all.send("jog", { speed: 1000 });
        await clock.pass(150);
      }
    };
    await hold(5);
    assert.equal(axis.motor.isMoving, true);
    const stop = axis.send("stop");
    await hold(15);
    assert.deepEqual([stop.end, axis.motor.isMoving], ["done", false]);

    await all.do("jog", { speed: 0 });
    await clock.pass(500);
    await hold(5);
    assert.equal(axis.motor.isMoving, true);
  });

  for (const whose of ["an axis's", "its own"]) {
    it(`a broadcast move that may be lost would take the time limit off ${whose} jog`, async () => {
      const { rig, axis, clock } = await start();
      const all = rig.add({ address: 0 });
      await (whose === "its own" ? all : axis).do("jog", { speed: 1000 });
      await all.refuses("moveTo", { position: 90_000 }, "BUSY");
      await clock.pass(2000);
      assert.equal(axis.motor.isMoving, false);
    });
  }

  for (const [what, spoil] of [
    ["the adapter is unplugged", (wire) => wire.unplug()],
    ["the port has no room", (wire) => (wire.hasRoom = false)],
  ]) {
    it(`a broadcast stop for a drive without a node comes while ${what}`, async () => {
      const { rig, axis, clock } = await start();
      const all = rig.add({ address: 0 });
      await axis.close();
      rig.network.devices.add(axis.drive);
      await all.do("enable");
      await all.do("run", { speed: 1000 });
      await clock.pass(300);
      spoil(rig.wire);
      await all.send("stop").ends("BUS_DOWN");
      assert.equal(axis.motor.isMoving, true);
      rig.wire.mend();
      await clock.pass(3000);
      assert.equal(axis.motor.isMoving, false);
    });
  }
});
