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

  it("is not started again by the jogs that have piled up during a long lag", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 4000 }, 1000);
    rig.stall(5000);
    const { position } = axis.motor;
    for (const jog of [1, 2, 3].map(() => axis.send("jog", { speed: 4000 }))) await jog.ends("stopped");
    await rig.clock.pass(1000);
    assert.equal(axis.motor.position, position);
    await axis.do("jog", { speed: 4000 });
  });

  it("keeps to a shorter holdMs that comes on the way", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 4000, holdMs: 20_000 }, 1000);
    await hold(rig, axis, { speed: 4000, holdMs: 300 }, 30);
    assert.ok((await cruisingAfterCut(rig, axis)) <= 1300);
  });

  it("slows down from a fast one without going back", async () => {
    const { rig, axis } = await start();
    await hold(rig, axis, { speed: 40_000 }, 2000);
    const speeds = await hold(rig, axis, { speed: 500 }, 3000);
    assert.deepEqual([Math.min(...speeds) >= 0, speeds.at(-1)], [true, 500]);
  });

  for (const command of ["run", "jog"]) {
    it(`never goes back when it is cut off just after replacing a fast ${command}`, async () => {
      const { rig, axis } = await start({}, { baudRate: 9600 });
      if (vendor.type === "hanstar") await axis.do("setParams", { params: { rampSteps: 3000 } });
      for (const speed of [500, 6000, 20_000]) {
        await axis.do(command, { speed: 40_000, ...(command === "jog" && { holdMs: 5000 }) });
        await rig.clock.pass(2000);
        await axis.do("jog", { speed, holdMs: 2000 });
        rig.wire.toDrives = () => {};
        for (let ms = 0; ms < 6000; ms += 10, await rig.clock.pass(10))
          assert.ok(axis.motor.velocity >= 0, `at ${speed}`);
        await rig.clock.until(() => !axis.motor.isMoving, 30_000);
        rig.wire.mend();
        await rig.clock.pass(3000);
        await axis.ready();
      }
    });
  }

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

  it("gathers speed without a dip, and no longer than the hold and a second once it is cut off", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { acc: 200, dec: 2000 } });
    const speeds = await hold(rig, axis, { speed: 20_000 }, 5000);
    assert.deepEqual(
      speeds,
      speeds.toSorted((a, b) => a - b),
    );
    rig.wire.toDrives = () => {};
    await rig.clock.pass(1500);
    const { velocity } = axis.motor;
    await rig.clock.pass(100);
    assert.ok(axis.motor.velocity <= velocity && velocity < speeds.at(-1) + 300);
    rig.wire.mend();
  });

  it("ends when an edge action is set on its way", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await hold(rig, axis, { speed: 1000 }, 1000);
    await axis.do("setParams", { params: { s4f: 2 } });
    await hold(rig, axis, { speed: 1000 }, 5000);
    assert.ok(axis.motor.position < 3000);
  });

  it("is never extended past a sensor at which the drive stops by itself", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { s4f: 2, dec: 4000 } });
    await hold(rig, axis, { speed: 2000 }, 5000);
    // The light barrier at 3000, and the ramp.
    assert.ok(Math.abs(axis.motor.position - 3500) <= 3, String(axis.motor.position));
  });

  it("goes on through a raw read or setting, and is not started again after a raw stop", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("setParams", { params: { dec: 4000 } });
    await hold(rig, axis, { speed: 4000 }, 1000);
    for (const data of ["sts", "cfg crn=0.5"]) await axis.do("raw", { data });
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
