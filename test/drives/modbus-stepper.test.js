const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

// The frames are worked out from the manual's register table, with CRCs from pymodbus.
describe("the Modbus stepper drive", () => {
  const makeRig = useRig("modbus-stepper");
  async function start(settings, quirks) {
    const rig = makeRig();
    const axis = rig.add(settings);
    Object.assign(axis.drive.quirks, quirks);
    await axis.do("status");
    const sends = async (name, values, ...frames) =>
      assert.deepEqual(await rig.writesOf(() => axis.do(name, values)), frames, name);
    return { rig, axis, clock: rig.clock, sends };
  }

  it("sends the manual's frames for each command", async () => {
    const { rig, axis, sends } = await start();
    assert.deepEqual(await rig.framesOf(() => axis.do("status")), [
      "01 03 00 48 00 04 C4 1F",
      "01 03 00 27 00 02 74 00",
    ]);
    await sends(
      "moveTo",
      { position: 80_000 },
      "01 10 00 44 00 02 04 38 80 00 01 3B 24",
      "01 06 00 48 00 01 C8 1C",
      "01 06 00 46 00 01 A9 DF",
    );
    await sends(
      "moveTo",
      { position: -2 },
      "01 10 00 44 00 02 04 FF FE FF FF A6 38",
      "01 06 00 46 00 01 A9 DF",
    );
    await sends(
      "moveBy",
      { distance: -500, speed: 800 },
      // The speed, the acceleration that the drive holds, and the length.
      "01 10 00 40 00 06 0C 03 20 00 00 0C 80 00 00 01 F4 00 00 55 70",
      "01 06 00 48 00 00 09 DC",
      "01 06 00 46 00 02 E9 DE",
    );
    await sends("moveBy", { distance: 500, speed: 800 }, "01 06 00 46 00 01 A9 DF");
    await sends("run", { speed: 800 }, "01 06 00 46 00 03 28 1E");
    await sends("stop", {}, "01 06 00 46 00 00 68 1F");
    await sends("run", { speed: -800 }, "01 06 00 46 00 04 69 DC");
    await sends("quickStop", {}, "01 06 00 46 00 05 A8 1C");
    await sends(
      "home",
      {},
      "01 10 00 40 00 02 04 06 40 00 00 F6 C3",
      "01 06 00 48 00 01 C8 1C",
      "01 06 00 47 00 02 B8 1E",
      "01 06 00 47 00 00 39 DF",
      "01 06 00 28 00 01 C8 02",
    );
    await sends("setPosition", { position: 7 }, "01 06 00 28 00 01 C8 02");
    await sends(
      "setParams",
      { params: { peakCurrentMa: 2000, acceleration: 100_000 } },
      "01 06 00 00 07 D0 8A 66",
      "01 10 00 42 00 02 04 86 A0 00 01 9E EC",
    );
    await sends("saveParams", {}, "01 06 00 5A 00 01 68 19");
    await sends("factoryReset", {}, "01 06 00 5B 00 01 39 D9");
    await sends("raw", { data: [6, 0, 64, 6, 64] }, "01 06 00 40 06 40 8A 4E");
    assert.deepEqual(await axis.do("raw", { data: Buffer.from([3, 0, 0, 0, 1]) }), [3, 2, 0x0a, 0x8c]);
  });

  const HOMINGS = [
    [{}, {}, -3999],
    [{ homeDirection: "positive" }, {}, 3999],
    [{ invert: true }, {}, 3999],
    [{}, { direction: "positive" }, 199_999],
    [{ invert: true }, { direction: "positive" }, -199_999],
  ];
  for (const [settings, values, physical] of HOMINGS) {
    it(`homes with ${JSON.stringify({ ...settings, ...values })}, past the pause at the switch, and clears the counter`, async () => {
      const { axis } = await start(settings);
      await axis.do("setParams", { params: { speed: 20_000, acceleration: 1e6, deceleration: 1e6 } });
      const { position, homed } = await axis.do("home", values);
      assert.deepEqual([position, homed, axis.drive.count, axis.motor.position], [0, true, 0, physical]);
    });
  }

  it("reports an unknown position, and still ends its moves, when the counter does not follow", async () => {
    const { rig, axis } = await start({}, { counterFollows: false });
    for (const [name, values, physical] of [
      ["moveTo", { position: 5000 }, 5000],
      ["moveBy", { distance: -1000 }, 4000],
      ["moveTo", { position: 0 }, 0],
      ["moveTo", { position: 0 }, 0],
      ["moveBy", { distance: 1 }, 1],
    ]) {
      assert.equal((await axis.do(name, values)).position, null);
      assert.deepEqual([axis.motor.position, axis.motor.isMoving], [physical, false]);
    }
    assert.equal(rig.warnings.filter((line) => /counter does not follow/.test(line)).length, 1);
    await axis.redeploy({ max: 9000 });
    await axis.refuses("moveBy", { distance: 1 }, "UNSUPPORTED", /only moveTo/);
  });

  it("reads the done bit the other way round when told to", async () => {
    const { axis } = await start({ doneBitInverted: true });
    assert.equal((await axis.do("moveTo", { position: 900 })).position, 900);
  });

  it("is not fooled by a done bit that is left over from before", async () => {
    const { axis } = await start({}, { startLagMs: 200 });
    await axis.do("moveBy", { distance: 900 });
    assert.equal(axis.motor.position, 900);
  });

  it("does not start with an old length when a write is echoed but ignored", async () => {
    const { axis } = await start();
    await axis.do("moveBy", { distance: 900 });
    axis.drive.quirks.writesToIgnore = 1;
    await axis.do("moveBy", { distance: 10 });
    assert.equal(axis.motor.position, 910);
    axis.drive.quirks.writesToIgnore = 1;
    await axis.send("moveBy", { distance: 10 }).ends("NOT_REACHED");
    axis.drive.quirks.writesToIgnore = 3;
    await axis.send("moveBy", { distance: 20 }).ends("REJECTED", /register 68/);
    axis.drive.quirks.writesToIgnore = 1;
    await axis.send("setParams", { params: { homeSpeed: 5 } }).ends("REJECTED", /homeSpeed = 5/);
    assert.equal(axis.motor.position, 910);
  });

  it("does not call its first move done when the drive ignored the start", async () => {
    const { rig, axis } = await start();
    rig.wire.toDrives = (data, pass) => {
      if (data[3] === 70 && data[5] === 1) axis.drive.quirks.writesToIgnore = 1;
      pass(data);
    };
    await axis.send("moveTo", { position: 900 }).ends("NOT_REACHED");
  });

  for (const [name, values] of [["home"], ["moveBy", { distance: -3000 }]]) {
    it(`fails its first ${name} when its supply dips on the way`, async () => {
      const { axis, clock } = await start();
      const motion = axis.send(name, values);
      await clock.pass(1000);
      axis.drive.powerOn();
      await motion.ends("DRIVE_FAULT", /restarted/);
      assert.deepEqual([axis.status.homed, axis.status.position], [false, 0]);
    });
  }

  it("stays homed after a setPosition that follows an unseen restart at the count 0", async () => {
    const { axis, clock } = await start();
    await axis.do("moveBy", { distance: 500, speed: 3000 });
    await axis.do("setPosition", { position: 0 });
    await clock.pass(3000);
    axis.drive.powerOn();
    await clock.pass(3000);
    await axis.do("setPosition", { position: 100 });
    await clock.pass(3000);
    assert.deepEqual([axis.status.homed, axis.status.position], [true, 100]);
  });

  it("sends a lost start of an absolute move again, but not to a drive that has restarted", async () => {
    const { rig, axis } = await start();
    const loseStart = (meanwhile) => {
      rig.wire.toDrives = (data, pass) => {
        if (data[3] !== 70 || data[1] !== 6) return pass(data);
        rig.wire.mend();
        meanwhile();
      };
    };
    loseStart(() => {});
    await axis.do("moveTo", { position: 500 });
    loseStart(() => axis.drive.powerOn());
    await axis.send("moveTo", { position: -1000 }).ends("DRIVE_FAULT");
    await rig.clock.pass(1000);
    assert.equal(axis.motor.position, 500);
  });

  it("ends a homing although the drive ignores the first write that says so", async () => {
    const { rig, axis, clock } = await start();
    axis.send("home", { direction: "positive" });
    await clock.pass(500);
    rig.wire.toDrives = (data, pass) => {
      if (data[3] === 71) {
        axis.drive.quirks.writesToIgnore = 1;
        rig.wire.mend();
      }
      pass(data);
    };
    assert.ok((await axis.send("quickStop").ends("done")).elapsedMs < 1500);
    await axis.do("setParams", { params: { homeSpeed: 0 } });
    await axis.refuses("home", {}, "UNSUPPORTED", /homeSpeed/);
  });

  it("waits until the drive confirms a save or a factory reset", async () => {
    const { rig, axis } = await start();
    await axis.do("setParams", { params: { microsteps: 3200 } });
    await axis.do("moveBy", { distance: 5, speed: 100 });
    assert.ok((await axis.send("saveParams").ends("done")).elapsedMs >= 80);
    axis.drive.powerOn();
    assert.deepEqual(await axis.do("getParams", { names: ["microsteps", "speed"] }), {
      microsteps: 3200,
      speed: 1600,
    });
    await axis.do("setPosition", { position: 0 });
    const reset = await axis.send("factoryReset").ends("done");
    assert.match(reset.notice, /9600/);
    assert.equal(reset.payload.homed, false);
    assert.deepEqual(await axis.do("getParams", { names: "microsteps" }), { microsteps: 1600 });
    await axis.do("saveParams");
    rig.wire.toDrives = (data, pass) => {
      if (data[3] === 90 && data[1] === 6 && data[5] === 1) axis.drive.quirks.writesToIgnore = 1;
      pass(data);
    };
    await axis.send("saveParams").ends("REJECTED", /did not confirm/);
  });

  it("reads every listed register, with the manual's factory values", async () => {
    const { axis } = await start();
    assert.deepEqual(await axis.do("getParams"), {
      ...{
        peakCurrentMa: 2700,
        microsteps: 1600,
        standbyDelayMs: 300,
        standbyCurrentPercent: 50,
        dipSwitches: 0,
      },
      ...{
        filterTimeUs: 4000,
        currentLoopKp: 1000,
        currentLoopKi: 200,
        baudRateHundreds: 96,
        address: 1,
        pulseCount: 0,
      },
      ...{
        supplyVoltage: 24,
        direction: 1,
        homeSpeed: 200,
        deceleration: 3200,
        speed: 1600,
        acceleration: 3200,
      },
      ...{ travel: 1600, positioning: 0, limitLevels: 3, limitFilter: 10, status: 0x80 },
    });
  });

  it("names an exception, and has no outputs", async () => {
    const { axis } = await start();
    await axis
      .send("raw", { data: "06 00 04 00 01" })
      .ends("REJECTED", /exception 2 \(illegal register address\)/);
    await axis.refuses("setOutput", { output: "s1", value: true }, "UNSUPPORTED", /no outputs/);
    for (const data of ["", "0", "83 00", [256], [3.5], "03 zz"])
      await axis.refuses("raw", { data }, "INVALID_ARGUMENT");
  });
});

describe("a Modbus stepper", () => {
  const makeRig = useRig("modbus-stepper");

  it("is read again when the done bit of its last move still shows, and the count that goes with it comes much later", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    let isLost = false;
    rig.wire.toHost = (data, pass) => {
      const isFirstCount =
        !isLost && /^01 06 00 46/.test(rig.frames().at(-3)) && /^01 03 00 27/.test(rig.frames().at(-1));
      if (isFirstCount) isLost = true;
      else pass(data);
    };
    const frames = await rig.framesOf(() => axis.do("moveBy", { distance: 20 }));
    const sinceStart = frames.slice(frames.findIndex((text) => text.startsWith("01 06 00 46")));
    const statusReads = sinceStart.filter((text) => /^01 03 00 (44 00 08|4B 00 01)/.test(text));
    assert.deepEqual([isLost, statusReads.length], [true, 2]);
  });
});

const BRISK = { speed: 10_000, acceleration: 200_000, deceleration: 200_000 };

/** The frames from a message up to the one that starts the motor. */
async function framesToStart(rig, send, start) {
  const frames = await rig.framesOf(send);
  return frames.slice(0, 1 + frames.findIndex((text) => start.test(text)));
}

describe("a Modbus move", () => {
  const makeRig = useRig("modbus-stepper");

  it("straight after another takes a write, the read-back and the start", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("moveTo", { position: 100 });
    assert.deepEqual(await framesToStart(rig, () => axis.do("moveTo", { position: 1000 }), /^01 06 00 46/), [
      "01 10 00 44 00 02 04 03 E8 00 00 76 1C",
      "01 03 00 3E 00 0B 65 C1",
      "01 06 00 46 00 01 A9 DF",
    ]);
  });

  it("is followed by its status, with the position ten times a second", async () => {
    const rig = makeRig();
    const axis = await rig.add({ pollMs: 60_000 }).ready();
    await axis.do("moveTo", { position: 100 });
    const move = axis.send("moveTo", { position: 20_000 });
    await rig.clock.pass(500);
    const frames = await rig.framesOf(() => rig.clock.pass(2000));
    const count = (frame) => frames.filter((text) => text === frame).length;
    assert.ok(count("01 03 00 4B 00 01 F4 1C") > 170);
    assert.ok(Math.abs(count("01 03 00 27 00 02 74 00") - 19) <= 2);
    assert.equal((await move.ends("done")).payload.position, 20_000);
  });

  it("does not write a ramp back that the drive has been relieved of", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("moveBy", { distance: 100, acceleration: 90_000 });
    await axis.do("saveParams");
    await axis.do("moveBy", { distance: 200, speed: 500 });
    assert.equal(axis.motor.ramps.acceleration, 3200);
  });

  for (const [name, from, values] of [
    ["moveTo", 0, { position: 600 }],
    ["moveTo", 600, { position: 0 }],
    ["moveBy", 0, { distance: 600 }],
    ["moveBy", 600, { distance: -600 }],
  ])
    it(`shows a restart on the way of a ${name} from ${from}`, async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      for (const position of [300, from]) await axis.do("moveTo", { position, ...BRISK });
      const move = axis.send(name, { ...values, ...BRISK });
      await rig.clock.pass(70);
      axis.drive.powerOn();
      await move.ends("DRIVE_FAULT", /restarted/);
      assert.equal(axis.status.homed, false);
    });
});
