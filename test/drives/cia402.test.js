// The frames are worked out by hand from the objects and states of CiA 402, or were recorded from real drives by their users.

const assert = require("node:assert/strict");
const { OBJECT } = require("../../dist/lib/protocols/cia402/objects");
const { COMMUNICATION } = require("../../dist/lib/protocols/canopen/objects");
const { SimulatedCia402 } = require("../../dist/lib/simulator/cia402/drive");
const { canFrame, canText } = require("../support/bytes");
const { bus, machine, useCell } = require("../support/cell");
const { useNodeRed } = require("../support/node-red");
const { useRig } = require("../support/rig");

describe("a CiA 402 drive", () => {
  const makeRig = useRig("cia402");

  /** `prepare` gets the simulated drive before the node has read it. */
  function add(settings, prepare) {
    const rig = makeRig();
    const axis = rig.add({ watchdogMs: 2000, ...settings });
    const { drive } = axis;
    prepare?.(drive);
    const writes = (...command) => rig.writesOf(() => axis.do(...command));
    return { rig, axis, drive, clock: rig.clock, writes };
  }

  async function start(settings, quirks) {
    const started = add(settings, (drive) => Object.assign(drive.quirks, quirks));
    await started.axis.ready();
    return started;
  }

  it("is only read until a message asks for more", async () => {
    const { rig, axis, clock } = add();
    await clock.pass(5000);
    assert.deepEqual(await axis.do("info").then(({ model, watchdog }) => [model, watchdog]), [
      "Simulated CiA 402",
      "pending",
    ]);
    assert.deepEqual(
      rig.frames().filter((text) => !/^601#[467]0/.test(text)),
      [],
    );
    await axis.refuses("moveBy", { distance: 1 }, "NOT_ENABLED");
  });

  it("gets the frames of the profile", async () => {
    const { writes, drive, clock } = add({ homingMethod: 37 });
    assert.deepEqual(await writes("enable"), [
      ...["601#23 16 10 01 D0 07 7F 00", "601#2F 29 10 01 00 00 00 00", "601#2B 07 60 00 03 00 00 00"],
      ...[
        "601#23 FF 60 00 00 00 00 00",
        "601#2B 40 60 00 06 01 00 00",
        "601#2B 40 60 00 07 01 00 00",
        "601#2B 40 60 00 0F 01 00 00",
      ],
    ]);
    await writes("moveTo", { position: 10 });
    assert.deepEqual(await writes("moveTo", { position: -1000, speed: 2000 }), [
      ...[
        "601#23 81 60 00 D0 07 00 00",
        "601#23 7A 60 00 18 FC FF FF",
        "601#2B 40 60 00 3F 00 00 00",
        "601#2B 40 60 00 2F 00 00 00",
      ],
    ]);
    assert.deepEqual((await writes("run", { speed: -500 })).slice(-2), [
      "601#2F 60 60 00 03 00 00 00",
      "601#23 FF 60 00 0C FE FF FF",
    ]);
    await clock.pass(100);
    assert.deepEqual(await writes("quickStop"), [
      "601#2B 40 60 00 02 01 00 00",
      "601#23 FF 60 00 00 00 00 00",
    ]);
    assert.deepEqual(
      (await writes("home")).filter((text) => /#2F|1F 00/.test(text)),
      ["601#2F 60 60 00 06 00 00 00", "601#2F 98 60 00 25 00 00 00", "601#2B 40 60 00 1F 00 00 00"],
    );
    assert.deepEqual(await writes("setOutput", { output: "out2", value: true }), [
      "601#23 FE 60 01 00 00 02 00",
      "601#23 FE 60 02 00 00 02 00",
    ]);
    assert.deepEqual(await writes("saveParams"), [
      "601#23 81 60 00 00 19 00 00",
      "601#23 10 10 01 73 61 76 65",
    ]);
    assert.deepEqual(
      [await writes("disable"), drive.state],
      [["601#2B 40 60 00 00 01 00 00"], "switchOnDisabled"],
    );
  });

  it("takes its speeds and ramps in rpm", async () => {
    const { axis, writes, clock } = await start({
      speedUnit: "rpm",
      accelerationUnit: "rpm",
      countsPerTurn: 6000,
    });
    const frames = await writes("run", { speed: 30_050, acceleration: 100_000 });
    assert.deepEqual(frames.slice(-2), ["601#23 83 60 00 E8 03 00 00", "601#23 FF 60 00 2C 01 00 00"]);
    await clock.pass(1000);
    assert.deepEqual([axis.motor.velocity, axis.status.speed], [30_000, 30_000]);
    await axis.refuses("run", { speed: 50 }, "OUT_OF_RANGE");
    assert.equal(axis.device.target.drive.capabilities.model, "cia402 with speeds in rpm and ramps in rpm");
    await assert.rejects(axis.redeploy({ countsPerTurn: "" }), /countsPerTurn/);
  });

  it("keeps its own speed in the simulation when its node gets other units", async () => {
    const { axis, clock } = await start();
    await axis.redeploy({ speedUnit: "rpm", countsPerTurn: 6000 });
    axis.send("moveBy", { distance: 100_000 });
    await clock.pass(1000);
    assert.equal(axis.motor.velocity, 6400);
  });

  it("reads replies that were recorded from real drives", async () => {
    const rig = makeRig();
    for (const [address, data, request, reply, value] of [
      [4, { index: 0x1400, subIndex: 2, size: 1 }, "604#4000140200000000", "584#42001402FE000000", 0xfe],
      [12, { index: 0x6502 }, "60C#4002650000000000", "58C#4302650025020000", 0x225],
      [13, { index: 0x6098 }, "60D#4098600000000000", "58D#4F98600025000000", 37],
    ]) {
      const asked = canText(canFrame(request));
      rig.wire.toDrives = (frame, pass) =>
        canText(frame) === asked ? setTimeout(() => rig.wire.inject(canFrame(reply)), 1) : pass(frame);
      assert.equal((await rig.add({ address }).do("raw", { data })).value, value);
    }
  });

  it("says in words why it refuses an object, and stays online", async () => {
    const { rig, axis } = await start({}, { lacksOptional: true });
    rig.warnings.length = 0;
    for (const [data, cause] of [
      [{ index: 0x2345 }, /2345h: it has no such object \(06020000h\)/],
      [{ index: 0x6041, value: 1 }, /read-only/],
      [{ index: 0x6081, value: 1, size: 2 }, /another size/],
    ])
      await axis.send("raw", { data }).ends("REJECTED", cause);
    await axis.send("moveBy", { distance: 9, deceleration: 500 }).ends("REJECTED", /6084h/);
    for (const data of [
      { index: 0x2345, value: 1 },
      { index: 0x6060, value: 256 },
      { index: 0x10000 },
      { idx: 1 },
      "40",
    ])
      await axis.refuses("raw", { data }, "INVALID_ARGUMENT");
    assert.deepEqual([axis.status.state, axis.status.homed, axis.motor.position], ["idle", true, 0]);
    assert.deepEqual((await axis.do("getParams")).deceleration, null);
  });

  it("takes no late reply for that of another object", async () => {
    const { rig, axis } = await start();
    const read = async (index) => (await axis.do("raw", { data: { index } })).value;
    const { toDrives } = rig.wire;
    rig.wire.toDrives = (frame, pass) => {
      for (const late of [
        "581#43 83 60 00 01 00 00 00",
        "581#80 81 60 01 00 00 02 06",
        "581#60 81 60 00 00 00 00 00",
      ])
        if (/^601#40 81/.test(canText(frame))) setTimeout(() => rig.wire.inject(canFrame(late)), 1);
      setTimeout(() => toDrives(frame, pass), 2);
    };
    assert.equal(await read(0x6081), 6400);
  });

  for (const quirks of [
    {},
    { startsOldTarget: true },
    { ignoresTargetsInHalt: true, refusesModeInHalt: true },
  ])
    for (const [command, values] of [
      ["moveTo", { position: 90_000 }],
      ["run", { speed: 5000 }],
    ])
      it(`never goes on with a ${command} after a stop or a new enable, with ${JSON.stringify(quirks)}`, async () => {
        const { axis, clock } = await start({}, quirks);
        for (const commands of [["stop"], ["quickStop"], ["disable", "enable"]]) {
          axis.send(command, values);
          await clock.pass(500);
          for (const each of commands) await axis.do(each);
          const { position } = axis.motor;
          await clock.pass(500);
          const back = axis.send("moveBy", { distance: -10 });
          await clock.until(() => (assert.ok(axis.motor.position <= position + 1), back.end));
          assert.equal(back.end, "done");
        }
      });

  it("makes an ordinary stop where a quick stop would release the load, and says so once", async () => {
    const { rig, axis, drive, clock } = await start({ watchdogMs: 0 });
    await axis.do("setParams", { params: { quickStopOption: 2 } });
    for (const speed of [1000, 2000]) {
      await axis.do("run", { speed });
      await clock.pass(100);
      await axis.do("quickStop");
    }
    assert.deepEqual([drive.state, rig.warnings.length], ["operationEnabled", 1]);
    assert.match(rig.warnings[0], /could release this motor/);
  });

  it("does not release its motor unasked to leave a quick stop", async () => {
    const { axis, drive, clock } = await start({}, { staysInQuickStop: true });
    await axis.do("run", { speed: 1000 });
    await clock.pass(100);
    await axis.do("quickStop");
    await axis.send("moveBy", { distance: 5 }).ends("NOT_ENABLED", /will release its motor/);
    assert.equal(drive.state, "quickStopActive");
    await axis.do("enable");
    await axis.do("moveBy", { distance: 5 });
  });

  for (const [lacksOptional, end] of [
    [false, "LIMIT_SWITCH"],
    [true, "NOT_REACHED"],
  ])
    it(`is halted if it only waits at a limit switch, ${lacksOptional ? "without" : "with"} its inputs`, async () => {
      const { rig, axis, drive, clock } = await start(
        { watchdogMs: 0 },
        { waitsAtLimit: true, lacksOptional },
      );
      drive.track = { ...drive.track, positiveLimit: 3000 };
      await axis.send("moveTo", { position: 9000 }).ends(end);
      await axis.do("moveTo", { position: 0 });
      await axis.do("run", { speed: 5000 });
      const writes = await rig.writesOf(() => clock.pass(2000));
      assert.deepEqual([writes[0], axis.status.state], ["601#2B 40 60 00 0F 01 00 00", "idle"]);
    });

  it("makes a tiny move that it does not acknowledge", async () => {
    const { axis } = await start({}, { skipsAcknowledge: true });
    for (const position of [500, 502, 501])
      assert.equal((await axis.do("moveTo", { position })).position, position);
  });

  it("is not enabled while it does not obey the bus", async () => {
    const { axis, drive } = add({}, ({ quirks }) => (quirks.isLocal = true));
    await axis.send("enable").ends("REJECTED", /did not energise/);
    assert.equal(drive.state, "switchOnDisabled");
  });

  it("names an emergency that was recorded from a real drive, until it is withdrawn", async () => {
    const { rig, axis, clock } = await start();
    rig.wire.inject(canFrame("081#0152800000007008"));
    await clock.pass(200);
    assert.deepEqual([axis.status.faults, axis.status.vendor.errorCode], [["hardware"], "5201h"]);
    rig.wire.inject(canFrame("081#0000000000000000"));
    await clock.pass(300);
    assert.deepEqual(axis.status.faults, []);
  });

  for (const absolute of [false, true])
    it(`${absolute ? "stays" : "does not stay"} homed through a fault, a silence and a restart, with absolute ${absolute}`, async () => {
      const { rig, axis, drive, clock } = await start({ absolute, watchdogMs: 0 });
      for (const mishap of [
        () => drive.raise(0x3210),
        () => (rig.wire.toHost = () => {}),
        () => drive.powerOn(),
      ]) {
        await axis.do("setPosition", { position: 70 });
        await axis.do("moveBy", { distance: 30 });
        mishap();
        await clock.pass(5000);
        rig.wire.mend();
        await clock.pass(5000);
        await axis.do("clearFault");
        await axis.do("enable");
        assert.equal(axis.status.homed, absolute);
        if (absolute) assert.equal(axis.status.position, 100);
      }
    });

  it("takes a count of 0 for no restart, and a boot-up message for one", async () => {
    const { rig, axis, drive, clock } = await start();
    await axis.do("moveBy", { distance: 500 });
    drive.motor.position = 0;
    await clock.pass(500);
    assert.equal(axis.status.homed, true);
    rig.wire.inject(canFrame("701#00"));
    await clock.pass(500);
    assert.equal(axis.status.homed, false);
  });

  describe("with a watchdog", () => {
    for (const quirks of [{}, { needsCommunicationReset: true }])
      it(`stops without its host, and works again afterwards, with ${JSON.stringify(quirks)}`, async () => {
        const { rig, axis, drive, clock } = await start({ watchdogMs: 500 }, quirks);
        if (quirks.needsCommunicationReset) await axis.do("setParams", { params: { lostConnection: 1 } });
        for (const round of [1, 2]) {
          await axis.do("run", { speed: 1000 });
          await clock.pass(3000);
          rig.stall(510);
          assert.equal(axis.motor.isMoving, false, `round ${round}`);
          await clock.pass(500);
          assert.deepEqual(
            [axis.status.faults, drive.state === "fault"],
            [["hostLost"], Boolean(quirks.needsCommunicationReset)],
          );
          await axis.do("clearFault");
          await axis.do("enable");
        }
      });

    it("gets the heartbeat of a new process before its fault is reset", async () => {
      const { rig, axis } = add({}, (drive) => drive.raise(0x8130));
      const frames = await rig.framesOf(() => axis.do("clearFault"));
      assert.ok(frames.slice(0, frames.indexOf("601#2B 40 60 00 80 01 00 00")).includes("77F#05"));
    });

    it("is not tripped by a deploy that ends before the motor has braked", async () => {
      const { axis, drive, clock } = await start();
      await axis.do("run", { speed: 4000, deceleration: 400 });
      await clock.pass(1000);
      await axis.redeploy();
      await clock.pass(15_000);
      assert.deepEqual([drive.state, axis.status.faults], ["operationEnabled", []]);
    });

    it("keeps its fault over a deploy", async () => {
      const { rig, axis, clock } = await start();
      rig.stall(2500);
      await clock.pass(500);
      await axis.redeploy();
      await axis.refuses("moveBy", { distance: 1 }, "DRIVE_FAULT", /hostLost/);
    });

    it("is not tripped by a deploy during a run, or by a node that is gone", async () => {
      const { rig, axis, drive, clock } = await start({ watchdogMs: 200 });
      await axis.do("run", { speed: 30_000 });
      await clock.pass(1000);
      await axis.close();
      await clock.pass(5000);
      axis.open(axis.settings);
      await axis.do("moveBy", { distance: 10 });
      assert.deepEqual(
        [drive.state, rig.warnings, (await axis.do("info")).watchdog],
        ["operationEnabled", [], "on"],
      );
    });

    for (const [state, warning, prepare] of [
      ["refused", /has not taken the watchdog/, ({ lacking }) => lacking.add(COMMUNICATION.watchedHeartbeat)],
      ["noReaction", /has not taken a reaction/, ({ lacking }) => lacking.add(OBJECT.lostConnection)],
      ["releases", /a load may drop/, ({ lacking }) => lacking.add(OBJECT.quickStopOption)],
    ])
      it(`says ${state} in info, and once in the log`, async () => {
        const { rig, axis } = add({}, prepare);
        for (const command of ["enable", "home", "disable", "enable"]) await axis.do(command);
        assert.deepEqual([(await axis.do("info")).watchdog, rig.warnings.length], [state, 1]);
        assert.match(rig.warnings[0], warning);
      });

    it("sends one heartbeat for all drives of its bus", async () => {
      const { rig, clock } = await start({ watchdogMs: 1000 });
      for (const address of [2, 3, 4]) await rig.add({ address, watchdogMs: 1000 }).ready();
      const beats = (await rig.framesOf(() => clock.pass(10_000))).filter((text) => text === "77F#05");
      assert.ok(beats.length >= 50 && beats.length <= 100, String(beats.length));
    });
  });

  it("is asked at rest for its status and position, and for the rest once a second unless an input is watched", async () => {
    const { rig, axis, clock } = await start({ watchdogMs: 0 });
    const counts = async () => {
      const frames = await rig.framesOf(() => clock.pass(11_000));
      return ["41", "64", "FD"].map(
        (index) => frames.filter((text) => text.startsWith(`601#40 ${index}`)).length,
      );
    };
    const [status, position, inputs] = await counts();
    assert.deepEqual([status > 100, position > 100, inputs >= 9 && inputs <= 11], [true, true, true]);
    axis.send("waitForInput", { input: "in1" });
    assert.ok((await counts())[2] > 100);
  });

  it("is done by its status if its count has come to the target just before", async () => {
    const { rig, axis } = await start({ watchdogMs: 0 });
    const frames = await rig.framesOf(async () =>
      assert.equal((await axis.do("moveTo", { position: 500 })).position, 500),
    );
    assert.match(frames.at(-1), /^601#40 41 60/);
  });

  it("fails for a fault at any moment near the end of a move", async () => {
    const { axis, drive, clock } = await start({ watchdogMs: 0 });
    for (let stepsLeft = 1; stepsLeft < 30; stepsLeft += 4) {
      await axis.do("clearFault");
      await axis.do("enable");
      const target = drive.count + 500;
      const move = axis.send("moveBy", { distance: 500 });
      await clock.until(() => target - drive.count <= stepsLeft);
      drive.raise(0x2310);
      await move.ends("DRIVE_FAULT");
    }
  });

  it("has its frames named in the monitor", async () => {
    const { rig, axis, drive, clock } = add();
    rig.bus.recorder.look(true);
    await axis.do("enable");
    await axis.send("raw", { data: { index: 0x2345 } }).ends("REJECTED");
    drive.raise(0x8611);
    await clock.pass(200);
    const seen = JSON.stringify(rig.bus.recorder.look(true));
    for (const text of [
      "1: write controlword = 010Fh",
      "h, operationEnabled",
      "127: heartbeat",
      "2345h: it has no such object",
      "emergency 8611h, followingError",
    ])
      assert.ok(seen.includes(text), text);
    rig.bus.recorder.close();
  });

  describe("shares its bus", () => {
    for (const type of ["robomodule", "hanstar"])
      it(`with no ${type} that was there first`, async () => {
        const rig = makeRig();
        rig.add({}, type);
        assert.throws(() => rig.add({ id: "second", address: 99 }), /different protocols.*own CAN bus/);
        await rig.clock.pass(2000);
        assert.deepEqual(
          rig.frames().filter((text) => /^(663|000|77F)#/.test(text)),
          [],
        );
      });

    it("with no drive at the id of the host", () => {
      const rig = makeRig();
      rig.add({ hostId: 9 });
      assert.throws(() => rig.add({ id: "second", address: 9 }), { code: "INVALID_CONFIG" });
    });
  });
});

describe("a CiA 402 drive in a flow", () => {
  const start = useCell();

  it("has the code of its emergency in the error and in the history", async () => {
    const { flow, drives, clock } = await start([...bus("cia402", { x: { machine: "cell" } }), ...machine()]);
    const move = flow.send("x", { payload: { command: "moveBy", distance: 90_000 } });
    await clock.pass(200);
    drives.x.raise(0x2310);
    await flow.ends(move, "DRIVE_FAULT");
    assert.match(JSON.stringify(await flow.do("control", "getEvents")), /overCurrent.{0,4}\(2310h\)/);
  });
});

describe("a CiA 402 drive whose node starts before that of a RoboModule", () => {
  const load = useNodeRed();

  it("sends nothing, and says why", async () => {
    const [can, x] = bus("cia402", { x: {} });
    const sent = [];
    const { receive } = SimulatedCia402.prototype;
    SimulatedCia402.prototype.receive = (frame) => sent.push(frame);
    try {
      const flow = await load([can, x, { id: "y", type: "robomodule", name: "Y", bus: can.id }]);
      await flow.clock.pass(3000);
      assert.match(await flow.fails("x", "enable", "INVALID_CONFIG"), /"Y" would take CANopen's frames/);
      await flow.fails("y", "enable", "INVALID_CONFIG");
      assert.deepEqual(sent, []);
    } finally {
      SimulatedCia402.prototype.receive = receive;
    }
  });
});
