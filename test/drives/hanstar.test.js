const assert = require("node:assert/strict");
const { canFrame } = require("../support/bytes");
const { useRig } = require("../support/rig");

describe("the Hanstar drive", () => {
  const makeRig = useRig("hanstar");
  async function start(settings, quirks) {
    const rig = makeRig();
    const axis = rig.add(settings);
    Object.assign(axis.drive.quirks, quirks);
    axis.drive.track = { home: -2000, negativeLimit: -9000, positiveLimit: 9000 };
    await axis.do("status");
    const sends = async (name, values, ...frames) => {
      assert.deepEqual(
        await rig.writesOf(() => axis.do(name, values)),
        frames.map((frame) => `0C1#00 20 ${frame}`),
        name,
      );
    };
    return { rig, axis, clock: rig.clock, sends };
  }

  it("sends the manual's frames for each command", async () => {
    const { rig, axis, sends } = await start();
    assert.equal((await rig.framesOf(() => axis.do("status")))[0], "0C1#00 20 20 00 00 00 00 00");
    await sends("moveBy", { distance: 1000 }, "23 E8 03 00 00 03");
    await sends("moveBy", { distance: -1000 }, "24 E8 03 00 00 03");
    await sends("home", {}, "21 00 00 00 00 01");
    await sends("moveTo", { position: -2, speed: 2000 }, "26 F4 01 00 00 01", "22 FE FF FF FF 01");
    await sends("run", { speed: 2000 }, "23 00 00 00 00 03");
    await sends("setSpeed", { speed: 1000 }, "26 E8 03 00 00 01");
    await sends("stop", {}, "25 00 00 00 00 01");
    await sends("run", { speed: -1000 }, "24 00 00 00 00 03");
    await sends("quickStop", {}, "25 00 00 00 00 02");
    await sends("moveTo", { position: 20_000, until: "up" }, "26 C8 00 00 00 01", "22 20 4E 00 00 06");
    await sends("moveBy", { distance: -30_000, until: "down" }, "24 30 75 00 00 07");
    await sends("saveParams", {}, "34 00 00 00 00 00");
    await sends("raw", { data: { code: 6, float: 60 } }, "26 00 00 70 42 00");
  });

  it("writes each parameter with the manual's number, and the hardware bits as one byte", async () => {
    const { sends } = await start();
    const params = {
      rampSteps: 3000,
      homeSearchSteps: 65_536,
      homeClearSteps: 1,
      address: 0xc2,
      microsteps: 32,
    };
    await sends(
      "setParams",
      { params },
      "33 B8 0B 00 00 00",
      "33 00 00 01 00 04",
      "33 01 00 00 00 06",
      "33 C2 00 00 00 08",
      "33 20 00 00 00 0A",
    );
    const more = { runPeriodUs: 20, startPeriodUs: 5000, rampFactor: 0.5, currentA: 1.5 };
    await sends(
      "setParams",
      { params: more },
      "33 14 00 00 00 0E",
      "33 88 13 00 00 10",
      "33 00 00 00 3F 12",
      "33 00 00 C0 3F 16",
    );
    await sends(
      "setParams",
      { params: { upActiveHigh: true, releaseWhenIdle: 1, reverseDirection: 1 } },
      "33 91 00 00 00 0C",
    );
    await sends(
      "setParams",
      { params: { downActiveHigh: 1, homeActiveLow: 1, releaseWhenIdle: false } },
      "33 C3 00 00 00 0C",
    );
  });

  it("needs a homed axis for moveTo, whatever the drive thinks after a relative move", async () => {
    const { axis } = await start();
    await axis.do("moveBy", { distance: 100 });
    await axis.refuses("moveTo", { position: 0 }, "NOT_HOMED");
    await axis.do("setPosition", { position: 5 });
    await axis.do("moveTo", { position: 0 });
    assert.equal(axis.motor.position, 95);
  });

  it("never sends a relative move of 0 steps, which would run for ever", async () => {
    const { axis, sends } = await start();
    await axis.do("setPosition", { position: 5 });
    await sends("moveTo", { position: 5 });
    await sends("moveBy", { distance: 0.4 });
  });

  it("is done only at rest on a drive that answers a move at once", async () => {
    const { axis } = await start({}, { answersAtOnce: true });
    await axis.do("home");
    await axis.do("moveTo", { position: 3000 });
    assert.deepEqual([axis.motor.position, axis.motor.isMoving], [1000, false]);
  });

  it("ends a move at a sensor's edge, and fails one that meets none", async () => {
    const { axis } = await start();
    await axis.refuses("moveBy", { distance: 5000, until: "up" }, "NOT_HOMED");
    await axis.do("home");
    await axis.send("moveBy", { distance: 5000, until: "up" }).ends("NOT_REACHED", /"up" sensor/);
    const { position, faults, homed } = await axis.do("moveBy", { distance: 50_000, until: "up" });
    assert.ok(position >= 11_000 && position < 11_500, String(position));
    assert.deepEqual([faults, homed, axis.motor.isMoving], [[], true, false]);
  });

  it("changes the speed of a move on the way, for that move alone", async () => {
    const { axis, clock } = await start();
    await axis.refuses("setSpeed", { speed: 1000 }, "UNSUPPORTED", /there is none/);
    const move = axis.send("moveBy", { distance: 6000 });
    await clock.pass(300);
    await axis.do("setSpeed", { speed: 1000 });
    await clock.pass(500);
    assert.equal(Math.round(axis.motor.velocity), 1000);
    await move.ends("done");
    assert.ok((await axis.send("moveBy", { distance: -6000 }).ends("done")).elapsedMs < 1500);
  });

  for (const speedSticks of [false, true]) {
    it(`gets its own speed back after getParams, on a drive where a speed ${speedSticks ? "sticks" : "does not stick"}`, async () => {
      const { axis } = await start({}, { speedSticks });
      await axis.do("moveBy", { distance: 100, speed: 500 });
      assert.deepEqual(await axis.do("getParams", { names: "runPeriodUs" }), { runPeriodUs: 200 });
      assert.ok((await axis.send("moveBy", { distance: 5000 }).ends("done")).elapsedMs < 1500);
    });
  }

  for (const alarmCode of [null, 0, 5]) {
    it(`shows an alarm that arrives unasked under code ${alarmCode ?? "of the motion"}, long before the next poll`, async () => {
      const { axis, clock } = await start({ pollMs: 60_000 }, { alarmCode });
      await axis.do("raw", { data: { code: 3, integer: 20_000, option: 3 } });
      await clock.pass(3000);
      assert.deepEqual([axis.statuses.at(-1).state, axis.statuses.at(-1).faults], ["fault", ["upLimit"]]);
    });
  }

  it("does not call a run done that never reached the drive, nor a sensor move that something else ended", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("home");
    const move = axis.send("moveBy", { distance: 50_000, until: "up" });
    await clock.pass(300);
    await axis.do("raw", { data: { code: 5, option: 1 } });
    await move.ends("NOT_REACHED");
    rig.wire.toDrives = (frame, pass) => frame.data[2] === 0x23 || pass(frame);
    await axis.send("run", { speed: 1000 }).ends("REJECTED", /did not start/);
  });

  it("fails a homing that finds no switch, and can home again", async () => {
    const { axis } = await start();
    await axis.do("setParams", { params: { homeSearchSteps: 500 } });
    for (let round = 0; round < 2; round++) await axis.send("home").ends("NOT_REACHED", /homeSearchSteps/);
    await axis.do("setParams", { params: { homeSearchSteps: 5000 } });
    assert.deepEqual((await axis.do("home")).faults, []);
  });

  it("names reply types 3, 5 and 6", async () => {
    const { rig, axis } = await start();
    await axis
      .send("raw", { data: { code: 2, integer: 5, option: 1 } })
      .ends("REJECTED", /type 3 \(request failed\)/);
    await axis.send("raw", { data: { code: 0x1f } }).ends("REJECTED", /type 5 \(unknown command code\)/);
    rig.wire.toDrives = (frame, pass) =>
      frame.data[2] === 0x23 ? rig.wire.inject(canFrame("001#18 20 C3 00 00 00 00 00")) : pass(frame);
    await axis.send("moveBy", { distance: 5 }).ends("REJECTED", /type 6 \(bad argument\)/);
  });

  it("warns of ramp parameters that break the S-curve condition", async () => {
    const { axis } = await start();
    // 2 × ln(1800 / 0.95 − 1) is 15.09.
    const set = (rampSteps) =>
      axis.send("setParams", { params: { startPeriodUs: 2000, rampFactor: 0.1, rampSteps } }).ends("done");
    assert.match((await set(150)).notice, /S-curve.*above 15\.1/);
    assert.equal((await set(151)).notice, undefined);
  });

  it("keeps apart the replies of two drives, which come under one id", async () => {
    const { rig, axis } = await start();
    const other = rig.add({ address: 0xc2 });
    const moves = [axis.send("moveBy", { distance: 3000 }), other.send("moveBy", { distance: -700 })];
    await moves[0].ends("done");
    assert.deepEqual(
      moves.map(({ payload }) => payload.position),
      [3000, -700],
    );
  });
});
