// Frames are from the makers' manuals and from LinuxCNC's VFD-B driver, or worked out from those with pymodbus's CRC.
// The drives in support/apart/ are written from the register maps, and know nothing of profiles.

const assert = require("node:assert/strict");
const { Delta } = require("../support/apart/delta");
const { Leadshine } = require("../support/apart/leadshine");
const { useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

const makeRig = useRig(VENDORS["modbus-axis"]);
const file = (name) => structuredClone(require(`../../profiles/${name}.json`));
const writesOf = async (rig, act) => (await rig.framesOf(act)).filter((text) => !/^.. 0[1-4] /.test(text));

describe("delta-vfd", () => {
  async function start(quirks, settings) {
    const drive = new Delta(1, quirks);
    const rig = makeRig({ drives: [drive] });
    const axis = await rig.add({ profile: "delta-vfd", ...settings }).ready();
    const hzAfter = (ms) => rig.clock.pass(ms).then(() => (drive.advance(), drive.hz));
    return { rig, axis, drive, hzAfter };
  }

  it("sends the frames of the manual, and reports its speed in Hz", async () => {
    const { rig, axis, hzAfter } = await start();
    const frames = (...command) => rig.writesOf(() => axis.do(...command));
    assert.deepEqual(await frames("run", { speed: 42.55 }), [
      "01 06 20 01 10 9F 9E 62",
      "01 06 20 00 00 12 02 07",
    ]);
    assert.equal(await hzAfter(8000), 42.55);
    const { state, position, speed, unit, homed, vendor } = axis.status;
    assert.deepEqual(
      [state, position, speed, unit, homed, vendor.frequency],
      ["moving", null, 42.55, "Hz", false, 42.55],
    );
    assert.deepEqual(await frames("run", { speed: 25 }), ["01 06 20 01 09 C4 D4 09"]);
    assert.deepEqual(
      [...new Set(await frames("run", { speed: -25 }))],
      ["01 06 20 00 00 01 43 CA", "01 06 20 01 09 C4 D4 09", "01 06 20 00 00 22 02 13"],
    );
    assert.deepEqual([await hzAfter(5000), axis.status.speed], [-25, -25]);
    await axis.do("stop");
  });

  it("converts its speed by stepsPerUnit and invert, and refuses what needs a position", async () => {
    const { axis, hzAfter } = await start(
      {},
      { unit: "m/min", stepsPerUnit: "50/20", invert: true, maxSpeed: 20 },
    );
    await axis.refuses("run", { speed: 21 }, "OUT_OF_RANGE", /21 m\/min is above/);
    await axis.refuses("run", { speed: 0.001 }, "OUT_OF_RANGE", /0.0025 Hz, but the drive takes 0.01 to 400/);
    for (const [command, values] of [["moveBy", { distance: 1 }], ["home"], ["setPosition", { position: 0 }]])
      await axis.refuses(command, values, "UNSUPPORTED", /has no position/);
    await axis.do("run", { speed: 4 });
    assert.deepEqual([await hzAfter(3000), axis.status.speed], [-10, 4]);
    await axis.do("stop");
    await assert.rejects(
      axis.redeploy({ max: 5 }),
      /"max" must be empty, because this drive has no position/,
    );
  });

  it("takes minutes to ramp down with no failure, at a deploy either", async () => {
    const { rig, axis, drive, hzAfter } = await start();
    await axis.do("run", { speed: 50 });
    await hzAfter(9000);
    drive.rampSeconds = 180;
    const closedAt = performance.now();
    await axis.redeploy();
    assert.ok(performance.now() - closedAt < 500 && drive.hz > 49);
    const next = axis.send("run", { speed: -1 });
    assert.ok((await hzAfter(100_000)) > 0);
    await rig.clock.pass(50_000);
    await next.ends("done");
    assert.deepEqual([await hzAfter(5000), rig.warnings], [-1, []]);
  });

  it("is reported within seconds if it ignores a stop", async () => {
    const { axis, drive, hzAfter } = await start();
    await axis.do("run", { speed: 10 });
    await hzAfter(500);
    drive.quirks.ignoresStop = true;
    const sentAt = performance.now();
    assert.ok((await axis.send("stop").ends("TIMEOUT", /Cut its power/)).endedAt - sentAt < 4000);
  });

  for (const [quirk, warning] of [
    ["swapsDirection", /runs the wrong way/],
    ["obeysLine", /has not started. Check that it is set to take its commands/],
  ])
    it(`is stopped and reported: ${warning.source}`, async () => {
      const { rig, axis, hzAfter } = await start({ [quirk]: quirk !== "obeysLine" });
      await axis.do("run", { speed: 30 });
      assert.ok(Math.abs(await hzAfter(300)) < 1);
      assert.equal(await hzAfter(2000), 0);
      assert.match(rig.warnings.join(), warning);
    });

  it("is reported if it stops by itself", async () => {
    const { rig, axis, drive, hzAfter } = await start();
    await axis.do("run", { speed: 10 });
    await hzAfter(500);
    drive.receive(Buffer.from("01062000000143CA", "hex"));
    await hzAfter(5000);
    assert.match(rig.warnings.join(), /has stopped by itself/);
  });

  it("keeps the sign of its speed while it ramps down, if its state then says only that it is stopped", async () => {
    const profile = file("delta-vfd");
    profile.status.moving = { value: "status", mask: 3, is: 3 };
    profile.status.reverse = { value: "status", mask: 0xb, is: 0xb };
    const { axis, hzAfter } = await start({}, { profile });
    await axis.do("run", { speed: -30 });
    await hzAfter(9000);
    await axis.do("stop");
    assert.ok(axis.statuses.every(({ speed }) => !(speed > 0)));
  });

  it("shows a trip with its code, takes a warning for none, and is stopped before it is reset", async () => {
    const { rig, axis, drive, hzAfter } = await start();
    drive.error = 0x0100;
    await axis.do("run", { speed: 10 });
    await hzAfter(500);
    drive.trip(6);
    await hzAfter(500);
    assert.deepEqual([axis.status.faults, axis.status.vendor.errorCode], [["tripped"], 6]);
    assert.deepEqual(await rig.writesOf(() => axis.do("clearFault")), [
      "01 06 20 00 00 01 43 CA",
      "01 06 20 02 00 02 A2 0B",
    ]);
    assert.deepEqual([await hzAfter(2000), axis.status.state], [0, "idle"]);
  });

  it("has its registers named in the monitor", async () => {
    const { rig, axis, hzAfter } = await start();
    rig.bus.recorder.look(true);
    await axis.do("run", { speed: 25 });
    await hzAfter(200);
    const seen = JSON.stringify(rig.bus.recorder.look(true));
    for (const text of [
      "write setFrequency = 25",
      "write command = 18",
      "read errorCode, status",
      "frequency = 0.",
    ])
      assert.ok(seen.includes(text), text);
    rig.bus.recorder.close();
    await axis.do("stop");
  });
});

describe("leadshine-rs", () => {
  async function start(quirks, profile = "leadshine-rs") {
    const drive = new Leadshine(7, quirks);
    const rig = makeRig({ drives: [drive] });
    const axis = rig.add({ profile, address: 7, unit: "turns", stepsPerUnit: 10_000 });
    return { rig, axis, drive, clock: rig.clock };
  }

  it("sends the frames of the manual", async () => {
    const { rig, axis, drive, clock } = await start();
    const frames = (...command) => rig.writesOf(() => axis.do(...command));
    await axis.ready();
    assert.deepEqual(await frames("moveTo", { position: 1, speed: 200 / 60 }), [
      "07 10 62 00 00 08 10 00 11 00 00 27 10 00 C8 00 C8 00 C8 00 00 00 10 97 AE",
    ]);
    assert.equal(Math.round(drive.position), 10_000);
    assert.deepEqual(await frames("run", { speed: -1, acceleration: 1000 / 3, deceleration: 125 / 3 }), [
      "07 10 62 00 00 08 10 00 51 C0 00 00 00 00 3C 00 32 01 90 00 00 00 10 7B 3D",
    ]);
    await clock.pass(1000);
    assert.equal(Math.round(drive.speed), -10_000);
    assert.deepEqual(await frames("stop"), ["07 06 60 02 00 40 37 9C"]);
    drive.homeSwitchAt = drive.position - 3000;
    assert.deepEqual(await frames("home"), ["07 06 60 02 00 20 37 B4"]);
    assert.deepEqual([axis.status.homed, axis.status.position], [true, 0]);
    drive.raiseAlarm(1);
    await clock.pass(300);
    assert.deepEqual(await frames("clearFault"), ["07 06 60 02 00 40 37 9C", "07 06 18 01 11 11 12 90"]);
    assert.deepEqual(await frames("saveParams"), ["07 06 18 01 22 11 06 60"]);
    assert.deepEqual(rig.warnings, []);
  });

  it("homes, moves, is replaced and jogs, with the quirks of real drives", async () => {
    const { axis, drive, clock } = await start({ homedClearsOnRead: true, alarmReads8200: true });
    await axis.do("home");
    const zero = drive.position;
    const far = axis.send("moveTo", { position: 50, speed: 5 });
    await clock.pass(500);
    assert.equal((await axis.do("moveTo", { position: -2.5, speed: 10 })).position, -2.5);
    assert.deepEqual([far.end, Math.round(drive.position - zero)], ["replaced", -25_000]);
    await axis.do("jog", { speed: 1 });
    drive.inputs = 0b10000;
    await clock.pass(3000);
    assert.deepEqual([drive.isMoving, axis.status.inputs.in5, axis.status.inputs.in4], [false, true, false]);
  });

  it("homes again from its switch in the simulation, though the first reading comes late", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("home");
    rig.wire.toHost = (reply, pass) => setTimeout(pass, reply[1] === 6 ? 3 : 0, reply);
    assert.equal((await axis.do("home")).homed, true);
  });

  it("fails a move whose trigger was lost", async () => {
    const { axis, drive } = await start();
    await axis.do("moveBy", { distance: 1 });
    drive.quirks.losesNextTrigger = true;
    await axis.send("moveBy", { distance: 1 }).ends("NOT_REACHED");
  });

  it("moves no drive that swaps its words, until a copy of the profile says so", async () => {
    const { axis, drive } = await start({ swapsWords: true });
    for (const [command, values] of [["moveBy", { distance: 1 }], ["home"], ["setPosition", { position: 0 }]])
      await axis.send(command, values).ends("REJECTED", /other order.*"wordOrder" of "position"/);
    assert.equal(drive.position, 0);
    const profile = file("leadshine-rs");
    profile.values.find(({ name }) => name === "position").wordOrder = "lowFirst";
    await axis.redeploy({ profile });
    assert.equal((await axis.do("moveBy", { distance: 7 })).position, 7);
    assert.equal((await axis.do("getParams")).stopTime, null);
  });

  it("stops a drive that runs past its target, because the profile has the words of that in the wrong order", async () => {
    const profile = file("leadshine-rs");
    profile.values.find(({ name }) => name === "pathPosition").wordOrder = "lowFirst";
    const { axis, drive, clock } = await start({}, profile);
    await axis.send("moveTo", { position: 1, speed: 1 }).ends("DRIVE_FAULT", /past its target.*wordOrder/);
    await clock.pass(500);
    assert.ok(!drive.isMoving && drive.position < 13_000);
  });

  it("refuses a ramp that its profile cannot write", async () => {
    const profile = JSON.stringify(file("leadshine-rs")).replaceAll(':"deceleration"', ':"acceleration"');
    const { axis } = await start({}, profile);
    await axis.do("moveBy", { distance: 1, acceleration: 20 });
    await axis.do("moveBy", { distance: 1, acceleration: 20, deceleration: 20 });
    await axis.refuses(
      "moveBy",
      { distance: 1, acceleration: 20, deceleration: 2 },
      "UNSUPPORTED",
      /no "deceleration"/,
    );
  });

  it("is homed by a homing that is too short to be seen, if its flag comes on", async () => {
    const { axis, drive } = await start();
    await axis.ready();
    drive.homeSwitchAt = 0;
    assert.equal((await axis.do("home")).homed, true);
  });

  it("says that its input keeps the motor on, and releases it once that input is set otherwise", async () => {
    const { rig, axis, drive, clock } = await start();
    await axis.send("disable").ends("TIMEOUT", /has not released its motor. Check its enable input/);
    assert.match(
      (await axis.send("setParams", { params: { input1: 8 } }).ends("done")).notice,
      /after a restart/,
    );
    await axis.do("saveParams");
    drive.powerCycle();
    await clock.pass(500);
    assert.deepEqual(await rig.writesOf(() => axis.do("enable")), [
      "07 06 60 02 00 40 37 9C",
      "07 06 00 0F 00 01 78 6F",
    ]);
    await axis.do("home");
    assert.deepEqual(await rig.writesOf(() => axis.do("disable")), [
      "07 06 60 02 00 40 37 9C",
      "07 06 00 0F 00 00 B9 AF",
    ]);
    assert.equal(axis.status.homed, false);
  });

  it("notices a restart at the count 0, also after a save", async () => {
    const { axis, drive, clock } = await start();
    for (const isSaved of [false, true]) {
      await axis.do("moveBy", { distance: 1 });
      if (isSaved) await axis.do("saveParams");
      await axis.do("home");
      drive.powerCycle();
      await clock.pass(300);
      assert.equal(axis.status.homed, false);
    }
  });

  it("keeps the speed in steps when its steps per turn change, and is no longer homed", async () => {
    const { axis, drive, clock } = await start();
    await axis.ready();
    await axis.do("setParams", { params: { pulsesPerTurn: 2000 } });
    await axis.do("run", { speed: 0.5 });
    await clock.pass(1000);
    assert.deepEqual([Math.round(drive.speed), axis.status.homed], [5000, false]);
    await axis.refuses("run", { speed: 1, acceleration: 0.01 }, "OUT_OF_RANGE", /ms\/1000rpm/);
  });

  it("runs on past the end of its count, and takes an override on the way", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 4000 });
    for (let laps = 0; laps < 12; laps++) {
      await rig.clock.pass(300);
      axis.motor.position += 2 ** 28;
    }
    await axis.do("override", { percent: 50 });
    await rig.clock.pass(1000);
    assert.deepEqual([Math.round(axis.motor.velocity), rig.warnings], [2000, []]);
  });

  it("is stopped if it moves the wrong way", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    const { motor } = axis;
    const moveTo = motor.moveTo.bind(motor);
    motor.moveTo = (position, speed) => moveTo(-position, speed);
    await axis.send("moveTo", { position: 9000, speed: 2000 }).ends("DRIVE_FAULT", /wrong way/);
    await rig.clock.pass(500);
    assert.ok(motor.position > -300 && !motor.isMoving);
  });
});

describe("the profile of", () => {
  const own = (values, commands, status, more) => ({
    ...{
      format: 1,
      name: "own",
      values,
      commands,
      status,
      speed: { unit: "Hz", min: 0.1, max: 60 },
      ...more,
    },
  });
  const yaskawa = own(
    [
      { name: "command", register: 1 },
      { name: "reference", register: 2, scale: 0.01 },
      { name: "running", register: 0x20, type: "bit", bit: 0 },
    ],
    { forward: [{ reference: "speed" }, { command: 1 }], stop: [{ command: 0 }] },
    { moving: "running" },
    { writesAsMany: true },
  );
  const coils = own(
    [
      { name: "run", table: "coil", register: 0x49 },
      { name: "stop", table: "coil", register: 0x4b },
      { name: "reference", register: 0x201, scale: 0.1 },
      { name: "output", table: "input", register: 0, scale: 0.1 },
    ],
    { forward: [{ reference: "speed" }, { run: true }], stop: [{ stop: true }] },
    { speed: "output" },
  );

  for (const [title, profile, speed, started, stopped] of [
    [
      "a Galt",
      file("examples/galt-g200"),
      -25,
      ["01 06 20 01 09 C4 D4 09", "01 06 20 00 00 02 03 CB"],
      "01 06 20 00 00 05 42 09",
    ],
    [
      "an ABB",
      file("examples/abb-acs355"),
      -25,
      ["01 06 00 01 D8 F0 82 4E", "01 06 00 00 04 76 0A EC", "01 06 00 00 04 7F CA EA"],
      "01 06 00 00 04 76 0A EC",
    ],
    [
      "an Altivar",
      file("examples/altivar-320"),
      -750,
      [
        "01 06 21 9A FD 12 63 44",
        "01 06 21 35 00 06 13 FA",
        "01 06 21 35 00 07 D2 3A",
        "01 06 21 35 00 0F D3 FC",
      ],
      "01 06 21 35 00 07 D2 3A",
    ],
    [
      "an Invertek",
      file("examples/invertek-e3"),
      25,
      ["01 06 00 01 00 FA 58 49", "01 06 00 00 00 01 48 0A"],
      "01 06 00 00 00 00 89 CA",
    ],
    [
      "an inverter that takes only function 16",
      yaskawa,
      25,
      ["01 10 00 02 00 01 02 09 C4 A0 71", "01 10 00 01 00 01 02 00 01 66 41"],
      "01 10 00 01 00 01 02 00 00 A7 81",
    ],
    [
      "an inverter with coils",
      coils,
      25,
      ["01 06 02 01 00 FA 59 F1", "01 05 00 49 FF 00 5D EC"],
      "01 05 00 4B FF 00 FC 2C",
    ],
  ])
    it(`${title} starts and stops it with the frames of its manual`, async () => {
      const rig = makeRig();
      const axis = await rig.add({ profile }).ready();
      assert.deepEqual(await writesOf(rig, () => axis.do("run", { speed })), started);
      await rig.clock.pass(6000);
      assert.equal(axis.motor.velocity, speed);
      assert.equal((await writesOf(rig, () => axis.do("stop")))[0], stopped);
    });

  it("an ABB feeds its watchdog with the present speed, whatever pollMs is", async () => {
    const rig = makeRig();
    const axis = await rig.add({ profile: file("examples/abb-acs355"), pollMs: 60_000 }).ready();
    assert.deepEqual(
      await rig.writesOf(() => rig.clock.pass(1100)),
      Array(2).fill("01 06 00 01 00 00 D8 0A"),
    );
    await axis.do("run", { speed: -25 });
    assert.deepEqual(
      await rig.writesOf(() => rig.clock.pass(1100)),
      Array(2).fill("01 06 00 01 D8 F0 82 4E"),
    );
  });

  it("an MKS servo sends the frames of its manual, and reads each value alone", async () => {
    const rig = makeRig();
    const axis = await rig
      .add({ profile: file("examples/mks-servo"), stepsPerUnit: 16_384 / 60, speed: 300 })
      .ready();
    const frames = (...command) => writesOf(rig, () => axis.do(...command));
    assert.deepEqual(await frames("moveTo", { position: 600 }), [
      "01 10 00 F5 00 04 08 00 02 01 2C 00 02 80 00 8A A0",
    ]);
    assert.equal((await axis.do("moveTo", { position: -600 })).vendor.steps, -163_840);
    assert.deepEqual(await frames("stop"), ["01 06 00 F7 00 01 F9 F8"]);
    assert.deepEqual(await frames("home"), ["01 06 00 91 00 01 19 E7"]);
    const reads = await rig.framesOf(() => axis.do("status"));
    assert.ok(
      reads.includes("01 04 00 31 00 03 E1 C4") &&
        reads.every((text) => /^01 04 00 (31 00 03|.. 00 01)/.test(text)),
    );
  });

  describe("a drive that takes only distances, and has no marker", () => {
    async function start() {
      const profile = file("leadshine-rs");
      delete profile.commands.moveTo;
      delete profile.status.restartMarker;
      const rig = makeRig();
      return { rig, axis: await rig.add({ profile, speed: 5000 }).ready() };
    }

    for (const [lost, end, position] of [
      ["toHost", "done", 300],
      ["toDrives", "NO_REPLY", 0],
    ])
      it(`sends a distance once, although a frame is lost ${lost}`, async () => {
        const { rig, axis } = await start();
        rig.wire[lost] = (data, pass) => data[1] === 0x10 || pass(data);
        const writes = await rig.writesOf(() => axis.send("moveTo", { position: 300 }).ends(end));
        assert.deepEqual(
          [writes.filter((text) => /^01 10/.test(text)).length, axis.motor.position],
          [1, position],
        );
      });

    it("takes a count that drops to 0 for a restart", async () => {
      const { rig, axis } = await start();
      const move = axis.send("moveTo", { position: 90_000 });
      await rig.clock.pass(500);
      axis.drive.powerOn();
      await move.ends("DRIVE_FAULT", /restarted/);
      assert.equal(axis.status.homed, false);
    });
  });
});
