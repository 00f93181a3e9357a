const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

describe("the VSMD drive", () => {
  const makeRig = useRig("vsmd");
  async function start(settings, quirks) {
    const rig = makeRig();
    const axis = rig.add({ address: 2, ...settings });
    Object.assign(axis.drive.quirks, quirks);
    await axis.do("enable");
    const sends = async (name, values, ...lines) =>
      assert.deepEqual(await rig.writesOf(() => axis.do(name, values)), lines, name);
    return { rig, axis, clock: rig.clock, sends };
  }

  it("sends the manual's line for each command", async () => {
    const { axis, sends } = await start();
    await sends("moveTo", { position: 10_000 }, "2 pos 10000");
    await sends("moveBy", { distance: -6400 }, "2 pos 3600");
    await sends("moveTo", { position: 10_000, speed: 20_000 }, "2 pos 10000 spd=20000");
    await sends("run", { speed: -1200.456 }, "2 mov spd=-1200.46");
    await sends("stop", {}, "2 stp");
    await sends("quickStop", {}, "2 stp 1");
    await sends("setPosition", { position: -75 }, "2 org -75");
    await sends("home", {}, "2 cfg spd=6400", "2 zero stop", "2 zero start");
    const shake = { from: -100, to: 100, frequencyHz: 2.5 };
    await sends("shake", { ...shake, cycles: 3 }, "2 shake start spos=-100 epos=100 freq=2.5 cycles=3");
    await sends("shake", { ...shake, seconds: 2 }, "2 shake start spos=-100 epos=100 freq=2.5 time=2");
    await sends("shake", shake, "2 shake start spos=-100 epos=100 freq=2.5 cycles=0");
    await sends("stop", {}, "2 stp", "2 shake stop", "2 stp");
    await sends(
      "setParams",
      { params: { spd: 2400, ACC: "24000", dec: 24_000, s4: true } },
      "2 cfg spd=2400 acc=24000 dec=24000 s4=1",
    );
    await sends("setOutput", { output: "s4", value: true }, "2 s4 on");
    await sends("setOutput", { output: "S4", value: 0 }, "2 s4 off");
    await sends("setOutput", { output: "sv1", value: 160 }, "2 sv1 160");
    await sends("setOutput", { output: "nmos3", value: "0" }, "2 nmos3 0");
    await sends("saveParams", {}, "2 sav");
    axis.drive.raise("encoder");
    await sends("clearFault", {}, "2 eclr");
    await sends("moveTo", { position: 5 }, "2 shake stop", "2 pos 5");
    await sends("disable", {}, "2 off");
    await sends("enable", {}, "2 ena");
    await sends("raw", { data: " rmv -6400 " }, "2 rmv -6400");
  });

  it("sends no address on RS232", async () => {
    const { sends } = await start({ link: "rs232" });
    await sends("moveTo", { position: 10_000 }, "pos 10000");
  });

  it("reports its model, every terminal and every other status bit", async () => {
    const { axis } = await start();
    const { model, firmware } = await axis.do("info");
    assert.deepEqual([model, firmware], ["VSMD143E_080T", "1.0.008.170428"]);
    axis.drive.levels.set("s5", false);
    const { inputs, vendor } = await axis.do("status");
    assert.deepEqual(inputs, { s1: true, s2: true, s3: true, s4: true, s5: false, s6: true });
    const set = Object.keys(vendor).filter((name) => vendor[name] === true);
    assert.deepEqual(set, ["atTarget", "atOrigin", "stopped", "handshake"]);
    assert.equal(Object.values(vendor).filter((value) => value === false).length, 6);
  });

  for (const staleFlags of [false, true]) {
    it(`is done with a second homing or shake only at its end, with flags that ${staleFlags ? "stay set" : "clear"}`, async () => {
      const { axis } = await start({}, { staleFlags, startLagMs: 100 });
      await axis.do("setParams", { params: { zmd: 2, zsp: 500 } });
      for (let round = 0; round < 2; round++) {
        await axis.do("moveTo", { position: 3000 });
        assert.equal((await axis.do("home")).position, 500);
        assert.deepEqual([axis.motor.position, axis.motor.isMoving], [-1500, false]);
        const shake = await axis
          .send("shake", { from: 0, to: 50, frequencyHz: 0.25, cycles: 2 })
          .ends("done");
        assert.ok(shake.elapsedMs >= 8000 && shake.elapsedMs < 9000, `${shake.elapsedMs} ms`);
      }
    });
  }

  it("is not fooled by a reply that still says stopped", async () => {
    const { axis } = await start({}, { startLagMs: 300 });
    await axis.do("moveBy", { distance: 500 });
    assert.equal(axis.motor.position, 500);
  });

  for (const speedSticks of [false, true]) {
    it(`keeps a move's speed out of its parameters and its flash, on a drive where it ${speedSticks ? "sticks" : "does not stick"}`, async () => {
      const { axis, clock } = await start({}, { speedSticks });
      await axis.do("run", { speed: -300 });
      assert.deepEqual(await axis.do("getParams", { names: "spd" }), { spd: 6400 });
      await axis.refuses("saveParams", {}, "BUSY");
      await axis.do("stop");
      await axis.do("saveParams");
      await axis.do("moveBy", { distance: 10, speed: 100 });
      await axis.redeploy();
      assert.equal(axis.drive.settings.get("spd"), 6400);
      axis.drive.powerOn();
      await clock.pass(100);
      assert.equal(axis.drive.settings.get("spd"), 6400);
    });
  }

  for (const stickyError of [false, true]) {
    it(`reports a refusal, and takes the next command, with an error bit that ${stickyError ? "stays" : "clears"}`, async () => {
      const { axis } = await start({}, { stickyError });
      await axis.send("setOutput", { output: "s4", value: false }).ends("REJECTED", /s4 = 1/);
      await axis.send("setOutput", { output: "s5", value: false }).ends("REJECTED", /s5 = 1/);
      await axis.do("moveTo", { position: 100 });
    });
  }

  it("lets no text from a message start a second command", async () => {
    const { axis } = await start();
    for (const data of ["sts\n2 mov", "sts\r2 mov", "0 mov", "sts\u2028mov", "", 5, ["sts"]])
      await axis.refuses("raw", { data }, "INVALID_ARGUMENT");
    await axis.refuses("setParams", { params: { "spd=1\n2 mov spd": 5 } }, "INVALID_ARGUMENT");
    await axis.refuses("setParams", { params: { spd: "5\n2 mov" } }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1 1\n2 mov", value: 5 }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1", value: "5\n2 mov" }, "INVALID_ARGUMENT");
  });

  it("refuses a shake or an output that makes no sense", async () => {
    const { axis } = await start({ max: 1000 });
    const shake = { from: 0, to: 100, frequencyHz: 2 };
    await axis.refuses("shake", { ...shake, to: 1001 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, to: 0 }, "INVALID_ARGUMENT");
    await axis.refuses("shake", { ...shake, frequencyHz: 20.1 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, cycles: 0 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, cycles: 1, seconds: 1 }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1", value: 256 }, "OUT_OF_RANGE");
    await axis.refuses("setOutput", { output: "sv1", value: true }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "s1", value: 2 }, "INVALID_ARGUMENT");
  });

  it("ends a shake although the line that says so is garbled", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("shake", { from: 0, to: 50, frequencyHz: 0.5 });
    await clock.pass(900);
    rig.wire.toDrives = (data, pass) => {
      if (/shake/.test(data)) rig.wire.mend();
      pass(Buffer.from(String(data).replace("shake", "shaky")));
    };
    const { position } = await axis.do("stop");
    await clock.pass(3000);
    assert.equal(axis.motor.position, position);
  });

  it("says so when homing is turned off in the drive", async () => {
    const { axis } = await start();
    await axis.do("setParams", { params: { zmd: 0 } });
    await axis.refuses("home", {}, "UNSUPPORTED", /zmd/);
  });

  it("passes on keys that the manual lacks, and splits a long cfg line", async () => {
    const { rig, axis } = await start();
    const { dmd, sds, ...params } = await axis.do("getParams");
    assert.deepEqual([dmd, sds, Object.keys(params).length], [1, 0, 56]);
    const lines = await rig.writesOf(() => axis.do("setParams", { params }));
    assert.ok(lines.length > 5 && lines.every((line) => line.length <= 60), lines.join("\n"));
  });

  it("fails a value that this model does not keep, and a save that the flash refuses", async () => {
    const { axis } = await start();
    axis.drive.settings.peakCurrentA = 2.5;
    await axis.send("setParams", { params: { crn: 3 } }).ends("REJECTED", /crn = 3 \(it has 0\.6\)/);
    axis.drive.flashFails = true;
    await axis.send("saveParams").ends("REJECTED", /flash/);
  });

  it("gives the reply to a raw line", async () => {
    const { axis } = await start();
    assert.deepEqual(await axis.do("raw", { data: "dev" }), {
      type: "device",
      address: 2,
      text: axis.drive.model,
    });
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

/** The frames from a message up to the one that starts the motor. */
async function framesToStart(rig, send, start) {
  const frames = await rig.framesOf(send);
  return frames.slice(0, 1 + frames.findIndex((text) => start.test(text)));
}

async function lineOfFour(rig, settings) {
  const axes = [1, 2, 3, 4].map((address) =>
    rig.add({ id: `axis${address}`, name: `A${address}`, address, ...settings }),
  );
  for (const axis of axes) await axis.ready();
  return axes;
}

describe("a VSMD move", () => {
  const makeRig = useRig("vsmd");
  const toStart = (rig, axis, values) => framesToStart(rig, () => axis.do("moveTo", values), / pos /);

  it("starts from the reading that has just ended the last, and from no older one", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("moveTo", { position: 100 });
    assert.deepEqual(await toStart(rig, axis, { position: 200 }), ["1 pos 200"]);
    await rig.clock.pass(25);
    assert.deepEqual(await toStart(rig, axis, { position: 300 }), ["1 sts", "1 pos 300"]);
  });

  for (const [name, values] of [
    ["raw", { data: "org 50" }],
    ["stop"],
    ["setOutput", { output: "nmos1", value: 0 }],
  ])
    it(`is read anew after a ${name}`, async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      await axis.do("moveTo", { position: 100 });
      await axis.do(name, values);
      assert.equal((await toStart(rig, axis, { position: 200 }))[0], "1 sts");
    });

  it("is read anew after the host has been held up, or for an input", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("moveTo", { position: 100 });
    rig.stall(200);
    assert.equal((await toStart(rig, axis, { position: 200 }))[0], "1 sts");
    axis.drive.switches = new Map([["s5", () => true]]);
    await axis.refuses("moveBy", { distance: 100, until: "s5" }, "INPUT_FAULT");
  });

  it("with a speed finds the parameters read, from when the drive connected", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await rig.clock.pass(1000);
    assert.deepEqual(await toStart(rig, axis, { position: 100, speed: 500 }), ["1 sts", "1 pos 100 spd=500"]);
    await rig.clock.pass(5000);
    assert.equal(rig.frames().filter((text) => text === "1 cfg").length, 1);
  });
});

describe("the parameters of a VSMD that connects", () => {
  const makeRig = useRig("vsmd");

  it("are read only when nothing on the line moves", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const mover = await rig.add().ready();
    await mover.do("run", { speed: 100 });
    rig.add({ id: "late", name: "Late", address: 2 });
    await rig.clock.pass(5000);
    assert.ok(rig.frames().includes("2 sts") && !rig.frames().includes("2 cfg"));
    await mover.do("stop");
    await rig.clock.pass(2000);
    assert.ok(rig.frames().includes("2 cfg"));
  });

  it("never go out behind a start, whenever that comes", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axes = await lineOfFour(rig);
    await rig.clock.until(() => rig.frames().some((text) => /cfg$/.test(text)));
    const frames = await rig.framesOf(() => axes[0].do("moveBy", { distance: 20_000 }));
    assert.deepEqual(
      frames.filter((text) => /cfg$/.test(text)),
      [],
    );
    await rig.clock.pass(5000);
    assert.equal(rig.frames().filter((text) => /cfg$/.test(text)).length, 4);
  });

  it("fail no move of another axis when a stop has to wait behind them", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const [reader, mover, stopper] = await lineOfFour(rig);
    await rig.clock.pass(5000);
    const read = reader.send("getParams");
    await rig.clock.pass(130);
    const sent = [read, stopper.send("stop"), mover.send("moveBy", { distance: 100 })];
    for (const each of sent) await each.ends("done");
    assert.equal(rig.bus.counters.retries, 0);
  });

  it("are not believed if a raw command has changed them meanwhile", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axis = await rig.add().ready();
    await rig.clock.until(() => rig.frames().includes("1 cfg"));
    await axis.do("raw", { data: "cfg spd=777" });
    await axis.do("moveBy", { distance: 10, speed: 100 });
    assert.equal((await rig.writesOf(() => axis.do("moveBy", { distance: 10 })))[0], "1 pos 20 spd=777");
  });
});
