const assert = require("node:assert/strict");
const { useOneAxis } = require("../support/one-axis");
const { eachVendor, useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

eachVendor("jogging", ({ start }) => {
  async function hold(axis, clock, ms, speed = 1000) {
    const sent = [];
    for (let held = 0; held < ms; held += 200) {
      sent.push(axis.send("jog", { speed }));
      await clock.pass(200);
    }
    return sent.map(({ end }) => end);
  }

  it("goes on while it is repeated, with nothing more sent than further targets", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("jog", { speed: 1000 });
    const writes = await rig.writesOf(async () =>
      assert.deepEqual(new Set(await hold(axis, clock, 2000)), new Set(["done"])),
    );
    assert.ok(writes.length <= (rig.vendor.takesTargets ? 10 * rig.vendor.framesPerTarget : 0));
    assert.equal(Math.round(axis.motor.velocity), 1000);
  });

  it("does not go on after a deploy while its button stays pressed, but does on the next press", async () => {
    const { axis, clock } = await start();
    await hold(axis, clock, 600);
    await axis.redeploy();
    assert.deepEqual(new Set(await hold(axis, clock, 2000)), new Set(["stopped"]));
    assert.equal(axis.motor.isMoving, false);
    await axis.do("jog", { speed: 0 });
    await axis.do("jog", { speed: 1000 });
  });

  it("stops on the release", async () => {
    const { axis, clock } = await start();
    await hold(axis, clock, 600);
    await axis.do("jog", { speed: 0 });
    assert.equal(axis.motor.isMoving, false);
  });

  it("does not restart after a stop while the button stays down", async () => {
    const { axis, clock } = await start();
    await hold(axis, clock, 600);
    axis.send("stop");
    assert.deepEqual(new Set(await hold(axis, clock, 3000)), new Set(["stopped"]));
    assert.equal(axis.motor.isMoving, false);
    await clock.pass(400);
    await axis.do("jog", { speed: 1000 });
  });

  it("jogs again at once after a stop and a release", async () => {
    const { axis, clock } = await start();
    await hold(axis, clock, 600);
    axis.send("stop");
    axis.send("jog", { speed: 0 });
    await axis.do("jog", { speed: -1000 });
  });

  it("leaves a move alone when a stray release comes", async () => {
    const { axis, clock } = await start();
    const move = axis.send("moveTo", { position: 2000 });
    await axis.do("jog", { speed: 0 });
    await clock.pass(200);
    await axis.do("jog", { speed: 0 });
    await move.ends("done");
  });

  it("does not stop the move that replaced a jog when the hold runs out", async () => {
    const { axis } = await start();
    await axis.do("jog", { speed: 1000, holdMs: 200 });
    await axis.do("moveTo", { position: 6000 });
  });
});

describe("a jog that waits behind a long ramp", () => {
  const makeRig = useRig("vsmd");

  it("does not start seconds after its button was let go", async () => {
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

for (const vendor of Object.values(VENDORS)) {
  describe(`a jog in Node-RED: ${vendor.type}`, () => {
    const { seen, start } = useOneAxis(vendor);

    it("is stopped when holdMs has passed since its last message, if its release is lost", async () => {
      const flow = await start();
      await flow.do("x", "jog", { speed: 10, holdMs: 300 });
      await flow.clock.pass(250);
      flow.send("x", { payload: { command: "jog", speed: 10, holdMs: 300 } });
      await flow.clock.pass(290);
      const from = seen.sent.length;
      assert.equal(seen.motor().isMoving, true);
      // One exchange may be on the wire when the time is up.
      await flow.clock.pass(10 + 30);
      assert.ok(seen.sent.slice(from).map(vendor.show).some(vendor.isStop));
      await flow.clock.pass(1000);
      assert.equal(seen.motor().isMoving, false);
    });
  });
}
