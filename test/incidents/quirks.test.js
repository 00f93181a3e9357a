const assert = require("node:assert/strict");
const { eachVendor, useRig } = require("../support/rig");

describe("a Modbus homing", () => {
  const makeRig = useRig("modbus-stepper");

  for (const counterFollows of [true, false]) {
    it(`is done a second time by three axes at once, with a counter that ${counterFollows ? "follows" : "stands"}`, async () => {
      const rig = makeRig({ baudRate: 9600 });
      const axes = [1, 2, 3].map((address) => rig.add({ address }));
      for (const { drive } of axes) drive.quirks.counterFollows = counterFollows;
      for (let round = 0; round < 3; round++) {
        for (const home of axes.map((axis) => axis.send("home"))) await home.ends("done");
        for (const axis of axes) assert.deepEqual([axis.status.homed, axis.motor.position], [true, -3999]);
      }
    });
  }

  /** Another master ends the homing. */
  const endHoming = ({ drive }) => drive.receive(Buffer.from("01060047000039DF", "hex"));

  it("that halts in mid-travel is not done, and moves no further", async () => {
    const rig = makeRig();
    const axis = rig.add();
    const home = axis.send("home");
    await rig.clock.until(() => axis.motor.position < -1000);
    assert.equal(endHoming(axis).length, 1);
    await rig.clock.until(() => !axis.motor.isMoving);
    const { position } = axis.motor;
    await home.ends("NOT_REACHED", /without reaching the negativeLimit switch/);
    assert.deepEqual([axis.status.homed, axis.motor.position], [false, position]);
  });

  it("that halts where the readings could have missed the switch feels for it over a quarter turn", async () => {
    const rig = makeRig();
    const axis = rig.add();
    const home = axis.send("home");
    await rig.clock.until(() => axis.motor.position < -1000);
    endHoming(axis);
    rig.stall(3000);
    const { position } = axis.motor;
    await home.ends("NOT_REACHED", /without reaching/);
    assert.deepEqual([axis.status.homed, axis.motor.position], [false, position - 400]);
  });

  it("that a raw command has ended moves no further", async () => {
    const rig = makeRig();
    const axis = rig.add();
    const home = axis.send("home");
    await rig.clock.until(() => axis.motor.position < -3300);
    await axis.do("raw", { data: "06 00 47 00 00" });
    await rig.clock.until(() => !axis.motor.isMoving);
    const { position } = axis.motor;
    await home.ends("NOT_REACHED");
    assert.equal(axis.motor.position, position);
  });

  it("is ended by a stop in each of its stages", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axis = rig.add();
    for (let ms = 100; ms < 2500; ms += 100) {
      await axis.do("home");
      const home = axis.send("home");
      await rig.clock.until(() => axis.motor.isMoving);
      rig.stall(400);
      await rig.clock.pass(ms);
      await axis.do("stop");
      const { position } = axis.motor;
      await rig.clock.pass(2000);
      assert.deepEqual([axis.motor.position, axis.status.homed], [position, home.end === "done"]);
    }
  });
});

describe("a Modbus drive that has not restarted", () => {
  const makeRig = useRig("modbus-stepper");

  it("keeps homed when its switch stops a run at exactly 0", async () => {
    const rig = makeRig();
    const axis = rig.add();
    await axis.do("setParams", { params: { deceleration: 0 } });
    await axis.do("run", { speed: -1000 });
    await rig.clock.pass(6000);
    await axis.do("setPosition", { position: 0 });
    await axis.do("moveBy", { distance: 300 });
    await axis.do("run", { speed: -1000 });
    await rig.clock.pass(2000);
    assert.deepEqual([axis.status.position, axis.status.homed], [0, true]);
    assert.deepEqual(
      rig.warnings.filter((line) => !/negativeLimit switch bars/.test(line)),
      [],
    );
  });

  for (const address of [1, 0]) {
    for (const silenceMs of [1500, 9000]) {
      it(`keeps homed through ${silenceMs} ms of silence after a save at address ${address}`, async () => {
        const rig = makeRig();
        const axis = await rig.add().ready();
        axis.drive.quirks.saveSilenceMs = silenceMs;
        await (address === 0 ? rig.add({ address }) : axis).do("saveParams");
        await rig.clock.pass(12_000);
        assert.deepEqual([axis.status.homed, rig.warnings], [true, []]);
      });
    }
  }

  it("keeps homed through the silence after a raw save", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    axis.drive.quirks.saveSilenceMs = 1500;
    await axis.do("raw", { data: "06 00 5A 00 01" });
    await rig.clock.pass(3000);
    assert.equal(axis.status.homed, true);
  });

  it("is found out if it never comes back from a save, and at once after a save that it has confirmed", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("saveParams");
    axis.drive.powerOff();
    await rig.clock.pass(1500);
    assert.equal(axis.status.state, "offline");
    axis.drive.powerOn();
    axis.drive.quirks.saveSilenceMs = 60_000;
    await axis.do("status");
    await axis.send("saveParams").ends("NO_REPLY");
    await rig.clock.pass(2000);
    assert.equal(axis.status.state, "offline");
  });
});

describe("a VSMD", () => {
  const makeRig = useRig("vsmd");
  const start = async (options) => {
    const rig = makeRig(options);
    return { rig, axis: await rig.add().ready() };
  };

  it("with stale flags homes a second time between two readings", async () => {
    const { axis } = await start({ baudRate: 2400 });
    axis.drive.quirks.staleFlags = true;
    for (let round = 0; round < 3; round++)
      assert.deepEqual([(await axis.do("home")).homed, axis.motor.position], [true, -2000]);
  });

  it("with stale flags is not homed by a homing that it passes over", async () => {
    const { rig, axis } = await start();
    axis.drive.quirks.staleFlags = true;
    await axis.do("home");
    await axis.do("moveTo", { position: 500 });
    await axis.do("setPosition", { position: 0 });
    rig.wire.toDrives = (data, pass) => pass(/zero start/.test(data) ? Buffer.from("1 sts\n") : data);
    await axis.send("home").ends("NOT_REACHED");
    assert.equal(axis.status.homed, false);
  });

  for (const [what, code, upset] of [
    ["a fault", "DRIVE_FAULT", (drive) => drive.raise("overCurrent")],
    ["a limit switch", "LIMIT_SWITCH", (drive) => (drive.track = { ...drive.track, positiveLimit: 0 })],
  ]) {
    it(`gets its stop before any other question after ${what}`, async () => {
      const { rig, axis } = await start();
      const move = axis.send("moveBy", { distance: 100_000 });
      await rig.clock.pass(200);
      const frames = await rig.framesOf(() => (upset(axis.drive), move.ends(code)));
      assert.equal(
        frames.find((frame) => frame !== "1 sts"),
        "1 stp",
      );
    });
  }

  it("that ignores spd= and runs the wrong way is stopped, with the cause", async () => {
    const { rig, axis } = await start();
    axis.drive.quirks.ignoresSpeed = true;
    await axis.do("run", { speed: -500 });
    await rig.clock.pass(500);
    assert.equal(axis.motor.isMoving, false);
    assert.match(
      rig.warnings.join("\n"),
      /^The motion has ended. The drive runs the wrong way.*"spd="[^\n]*$/,
    );
  });

  it("is given its ramp to turn round in, and is stopped if it does not", async () => {
    const { rig, axis } = await start();
    await axis.do("setParams", { params: { dec: 3200 } });
    for (const speed of [6400, -500, 6400]) {
      await axis.do("run", { speed });
      await rig.clock.pass(4000);
      assert.deepEqual([axis.motor.velocity, rig.warnings], [speed, []]);
    }
    axis.drive.quirks.ignoresSpeed = true;
    await axis.do("run", { speed: -6400 });
    await rig.clock.pass(5000);
    assert.deepEqual([axis.motor.isMoving, rig.warnings.length], [false, 1]);
  });

  it("is not stopped for turning round while it is still gathering speed", async () => {
    const { rig, axis } = await start({ baudRate: 9600 });
    await axis.do("setParams", { params: { acc: 100_000, dec: 10_000 } });
    for (const ms of [0, 50, 100]) {
      await axis.do("run", { speed: 30_000 });
      await rig.clock.pass(ms);
      await axis.do("run", { speed: -500 });
      await rig.clock.pass(5000);
      assert.deepEqual([axis.motor.velocity, rig.warnings], [-500, []]);
    }
  });

  it("may be turned round by its own edge action", async () => {
    const { rig, axis } = await start();
    await axis.do("setParams", { params: { s5f: 7, spd: 500 } });
    await axis.do("run", { speed: 500 });
    await rig.clock.pass(50);
    axis.drive.advance();
    axis.drive.levels.set("s5", false);
    await rig.clock.pass(2000);
    assert.deepEqual([axis.motor.velocity, rig.warnings], [-500, []]);
  });

  for (const [command, values] of Object.entries({
    run: {},
    jog: { holdMs: 2000 },
    moveBy: { distance: 20_000 },
  })) {
    it(`that ignores the speed of a ${command} gets one warning`, async () => {
      const { rig, axis } = await start();
      axis.drive.quirks.ignoresSpeed = true;
      for (let round = 0; round < 2; round++) {
        await axis.do(command, { speed: 500, ...values });
        await rig.clock.pass(2000);
      }
      assert.equal(rig.warnings.length, 1);
      assert.match(rig.warnings[0], /moves at [\d.]+ steps\/s, not at 500/);
    });
  }

  it("with an encoder is done inside its dead band, adds no error up, and is not done outside it", async () => {
    const { axis } = await start();
    for (const [name, value] of Object.entries({ emod: 1, ez: 4 })) axis.drive.settings.set(name, value);
    axis.drive.quirks.restingError = 1;
    for (const position of [1001, 2001, 3001])
      assert.equal((await axis.do("moveBy", { distance: 1000 })).position, position);
    axis.drive.quirks.startLagMs = 150;
    assert.equal((await axis.do("moveBy", { distance: 3 })).position, 3004);
    axis.drive.quirks.restingError = -5;
    await axis.send("moveTo", { position: 5000 }).ends("NOT_REACHED");
  });

  it("without an encoder has no dead band", async () => {
    const { rig, axis } = await start();
    rig.wire.toDrives = (data, pass) => pass(Buffer.from(String(data).replace("pos 1000", "pos 999")));
    await axis.send("moveTo", { position: 1000 }).ends("NOT_REACHED");
  });
});

/** For each drive with a speed of its own: that, a raw run, and a raw command that sets a speed of 2500. */
const RAW = {
  vsmd: { own: 6400, run: "mov", setSpeed: "cfg spd=2500" },
  "modbus-stepper": { own: 1600, run: "06 00 46 00 03", setSpeed: "06 00 40 09 C4" },
  hanstar: { own: 5000, run: { code: 3, option: 3 }, setSpeed: { code: 6, integer: 400, option: 1 } },
};

eachVendor("raw after a move at a speed", ({ vendor, start }) => {
  const raw = RAW[vendor.type];
  if (!raw) return;

  for (const speedSticks of [true, false]) {
    it(`runs at the drive's own speed, or at one that raw has set (speedSticks ${speedSticks})`, async () => {
      const { clock, axis } = await start();
      axis.drive.quirks.speedSticks = speedSticks;
      for (const [speed, ...commands] of [[raw.own], [2500, raw.setSpeed]]) {
        await axis.do("moveBy", { distance: 100, speed: 50_000 });
        for (const data of [...commands, raw.run]) await axis.do("raw", { data });
        await clock.pass(2000);
        assert.equal(axis.motor.velocity, speed);
        await axis.do("stop");
      }
    });
  }
});

describe("a RoboModule run", () => {
  const makeRig = useRig("robomodule");
  /** Hours of running take too long to simulate, so the motor is carried on. */
  const carry = async (rig, axis, counts) => {
    for (let part = 0; part < 64; part++) {
      axis.motor.position += counts / 64;
      await rig.clock.pass(120);
    }
  };

  it("goes on past 2³⁰ counts, and says so when it comes to the end of the count", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 100_000 });
    await rig.clock.pass(1000);
    await carry(rig, axis, 1.5 * 2 ** 30);
    assert.equal(axis.motor.velocity, 100_000);
    assert.match(
      rig.warnings.splice(0).join("\n"),
      /^The drive has used 75% of its count[^\n]*Send reset[^\n]*$/,
    );
    await carry(rig, axis, 2 ** 31 - axis.motor.position - 1_000_000);
    await rig.clock.pass(5000);
    assert.deepEqual([axis.motor.position, axis.status.state], [2 ** 31 - 1, "idle"]);
    assert.match(rig.warnings.join("\n"), /^The run has ended[^\n]*end of the drive's count[^\n]*$/);
  });

  it("is not sent again after a broadcast's raw frame has ended it", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 20_000 });
    await rig.clock.pass(150);
    await rig.add({ address: 0 }).do("raw", { data: { function: 6, bytes: "04 E2 00 00 00 00 00 00" } });
    await rig.clock.pass(2000);
    assert.equal(axis.motor.isMoving, false);
  });

  for (const settings of [{ mode: "velocity" }, { mode: "velocityPosition" }, { min: -1e7, max: 1e7 }]) {
    it(`with ${JSON.stringify(settings)} sends a lost setpoint again, and one that came only once`, async () => {
      const rig = makeRig();
      const axis = await rig.add({ ...settings, speed: undefined }).ready();
      if (settings.max) await axis.do("run", { speed: 2000 });
      const run = (speed) => rig.writesOf(() => axis.do("run", { speed }).then(() => rig.clock.pass(2000)));
      for (const speed of [500, 4000, 5000, -4000]) {
        rig.wire.toDrives = (data, pass) =>
          rig.vendor.isRead(rig.vendor.show(data)) ? pass(data) : rig.wire.mend();
        assert.deepEqual([(await run(speed)).length, Math.round(axis.motor.velocity)], [2, speed]);
      }
      assert.deepEqual([(await run(3000)).length, rig.warnings], [1, []]);
    });
  }

  it("says so when the motor does not follow at all", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    rig.wire.toDrives = (data, pass) => rig.vendor.isRead(rig.vendor.show(data)) && pass(data);
    await axis.do("run", { speed: 4000 });
    await rig.clock.pass(3000);
    rig.wire.mend();
    assert.match(rig.warnings.join("\n"), /^The motor does not follow its motion[^\n]*$/);
  });
});

eachVendor("first contact", ({ start }) => {
  it("warns once of a motor that is moving, and leaves it alone", async () => {
    const { rig, clock, axis } = await start();
    await axis.do("moveBy", { distance: 100 });
    await axis.redeploy();
    await clock.pass(1000);
    assert.deepEqual(rig.warnings, []);

    await axis.close();
    axis.motor.run(500);
    axis.open(axis.settings);
    assert.deepEqual(await rig.writesOf(() => clock.pass(2000)), []);
    assert.match(rig.warnings.join("\n"), /^The motor is moving, and this node has not started it[^\n]*$/);
  });
});
