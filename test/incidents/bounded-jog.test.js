const assert = require("node:assert/strict");
const { eachVendor, useRig } = require("../support/rig");

/** Holds the button for that long, and gives the motor's speed at each 10 ms. */
async function hold({ clock }, axis, values, ms, periodMs = 200) {
  const speeds = [];
  for (let time = 0; time < ms; time += 10) {
    if (time % periodMs === 0) axis.send("jog", values);
    await clock.pass(10);
    speeds.push(Math.round(axis.motor.velocity));
  }
  return speeds;
}

/** Cuts the cable, and gives how long the motor keeps its speed. */
async function cruisingAfterCut(rig, axis) {
  const [cutAt, speed] = [performance.now(), Math.abs(axis.motor.velocity)];
  rig.wire.toDrives = rig.wire.toHost = () => {};
  while (Math.abs(axis.motor.velocity) >= speed && performance.now() - cutAt < 10_000)
    await rig.clock.pass(10);
  const cruisingMs = performance.now() - cutAt;
  await rig.clock.pass(5000);
  const { isMoving } = axis.motor;
  rig.wire.mend();
  return isMoving ? Infinity : cruisingMs;
}

eachVendor("a jog whose host is gone", ({ vendor, start }) => {
  if (!vendor.takesTargets) return;

  for (const [speed, holdMs, periodMs] of [
    [500, 500, 200],
    [-20_000, 500, 200],
    [4000, 60, 20],
    [4000, 3000, 2500],
  ]) {
    it(`has no dip at ${speed} steps/s, and ends by itself within ${holdMs} ms and a second`, async () => {
      const { rig, axis } = await start({}, { baudRate: 9600 });
      await hold(rig, axis, { speed, holdMs }, 2000, periodMs);
      assert.deepEqual([...new Set(await hold(rig, axis, { speed, holdMs }, 5010, periodMs))], [speed]);
      assert.ok((await cruisingAfterCut(rig, axis)) <= holdMs + 1000);
    });
  }

  it("ends by itself while the host is blocked", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 4000 }, 1000);
    const { position } = axis.motor;
    rig.stall(10_000);
    assert.ok(!axis.motor.isMoving && axis.motor.position - position < 1.5 * 4000 + 400);
  });

  it("keeps to a shorter holdMs that comes on the way", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 4000, holdMs: 20_000 }, 1000);
    await hold(rig, axis, { speed: 4000, holdMs: 300 }, 1000);
    assert.ok((await cruisingAfterCut(rig, axis)) <= 1300);
  });

  it("slows down from a fast one without going back", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 40_000 }, 2000);
    const speeds = await hold(rig, axis, { speed: 500 }, 3000);
    assert.deepEqual([Math.min(...speeds) >= 0, speeds.at(-1)], [true, 500]);
  });

  it("goes up to a soft limit, and no further", async () => {
    const { rig, axis } = await start({ max: 10_000 });
    await hold(rig, axis, { speed: 4000 }, 4000);
    assert.equal(axis.motor.position, 10_000);
  });
});

describe("a jog on a VSMD", () => {
  const makeRig = useRig("vsmd");

  it("allows for a long ramp, and for one that is made longer on the way", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { dec: 8000 } });
    await hold(rig, axis, { speed: 20_000 }, 1000);
    assert.deepEqual([...new Set(await hold(rig, axis, { speed: 20_000 }, 2000))], [20_000]);
    await axis.do("setParams", { params: { dec: 7000 } });
    assert.deepEqual([...new Set(await hold(rig, axis, { speed: 20_000 }, 2000))], [20_000]);
    assert.ok((await cruisingAfterCut(rig, axis)) <= 1500);
  });

  it("is never extended past a sensor at which the drive stops by itself", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { s4f: 2, dec: 4000 } });
    await hold(rig, axis, { speed: 2000 }, 5000);
    // The light barrier at 3000, and the ramp.
    assert.ok(Math.abs(axis.motor.position - 3500) <= 3, String(axis.motor.position));
  });

  it("goes on through a raw read, and is not started again after a raw stop", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { dec: 4000 } });
    await hold(rig, axis, { speed: 4000 }, 1000);
    await axis.do("raw", { data: "sts" });
    assert.deepEqual([...new Set(await hold(rig, axis, { speed: 4000 }, 1000))], [4000]);
    await axis.do("raw", { data: "stp" });
    const speeds = await hold(rig, axis, { speed: 4000 }, 3000);
    assert.deepEqual([speeds.toSorted((a, b) => b - a), speeds.at(-1)], [speeds, 0]);
  });
});

describe("a jog on a Hanstar", () => {
  const makeRig = useRig("hanstar");

  it("is a run until the axis is homed", async () => {
    const rig = makeRig();
    const axis = rig.add();
    await hold(rig, axis, { speed: 4000 }, 1000);
    assert.equal(await cruisingAfterCut(rig, axis), Infinity);
  });

  it("allows for the longest ramp", async () => {
    const rig = makeRig();
    const axis = rig.add();
    await axis.do("setParams", { params: { rampSteps: 3000, startPeriodUs: 1000 } });
    await axis.do("home");
    await hold(rig, axis, { speed: 2000 }, 4000);
    assert.deepEqual([...new Set(await hold(rig, axis, { speed: 2000 }, 3000))], [2000]);
    assert.ok((await cruisingAfterCut(rig, axis)) <= 1500);
  });
});
