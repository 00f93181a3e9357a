const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");
const { eachVendor, useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

const BRISK = { speed: 10_000, acceleration: 200_000, deceleration: 200_000 };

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

for (const [type, exchangeMs, replyMs] of [
  ["vsmd", 28, 22],
  ["modbus-stepper", 24, 37],
])
  describe(`the end of a ${type} move on a full line`, () => {
    const makeRig = useRig(type);

    /** How long after the motor has come to rest each of a series of moves is done. */
    async function delaysOf(startLagMs) {
      const rig = makeRig({ baudRate: 9600 });
      const [axis, ...others] = await lineOfFour(rig);
      axis.drive.quirks.startLagMs = startLagMs;
      const { motor } = axis.drive;
      const halt = motor.halt.bind(motor);
      let restedAt;
      motor.halt = () => ((restedAt = axis.drive.time), halt());
      const delays = [];
      const from = rig.wire.sent.length;
      for (let move = 0; move < 80; move++) {
        const position = 1000 + (move % 2) * (400 + 37 * move);
        const { endedAt, payload } = await axis.send("moveTo", { position, ...BRISK }).ends("done");
        assert.deepEqual([payload.position, axis.motor.isMoving], [position, false]);
        delays.push(endedAt - restedAt);
      }
      const polls = others.map(({ settings: { address } }) =>
        rig.frames(from).filter((text) => parseInt(text) === address),
      );
      assert.ok(
        polls.every(({ length }) => length > 8),
        "the other axes have not been polled",
      );
      return delays.slice(20).sort((a, b) => a - b);
    }

    for (const lagMs of [0, 5, 30])
      it(`is asked for as it comes, on a drive that starts ${lagMs} ms late`, async () => {
        const delays = await delaysOf(lagMs);
        assert.ok(delays[45] < replyMs + exchangeMs / 2, String(delays));
      });

    it("is not believed for being due", () => delaysOf(250));

    for (const [cycling, distance] of [
      [1, 10],
      [2, 10],
      [2, 200],
      [1, 700],
    ])
      it(`leaves the others their readings while ${cycling} axes move by ${distance} without a break`, async () => {
        const rig = makeRig({ baudRate: 9600 });
        const [mover, idle, ...others] = await lineOfFour(rig);
        await rig.clock.pass(5000);
        let isCycling = true;
        const cycle = async (axis) => {
          while (isCycling) await axis.send("moveBy", { distance, ...BRISK }).promise;
        };
        const cycles = others.slice(0, cycling).map(cycle);
        await rig.clock.pass(1000);
        mover.send("moveBy", { distance: 10_000, speed: 1000 });
        await rig.clock.pass(1000);
        const from = rig.wire.sent.length;
        await rig.clock.pass(8000);
        /** The most exchanges from one with that axis to the next. */
        const longestGap = ({ settings: { address } }) => {
          const turns = rig.frames(from).map((text) => (parseInt(text) === address ? "x" : "-"));
          return Math.max(
            ...turns
              .join("")
              .split("x")
              .map(({ length }) => length),
          );
        };
        const gaps = [longestGap(mover), longestGap(idle)];
        isCycling = false;
        await rig.clock.run(Promise.all(cycles));
        // The idle polls share their turns, and a Modbus reading needs two.
        assert.ok(gaps[0] <= (type === "vsmd" ? 6 : 14) && gaps[1] <= 24, String(gaps));
      });

    it("holds no stop up", async () => {
      const rig = makeRig({ baudRate: 9600 });
      const [axis, other] = await lineOfFour(rig);
      await axis.do("moveBy", { distance: 100, ...BRISK });
      for (let afterMs = 100; afterMs < 330; afterMs += 7) {
        const move = axis.send("moveBy", { distance: 1500, ...BRISK });
        await rig.clock.pass(afterMs);
        const frames = await rig.framesOf(() => other.do("stop"));
        assert.ok(rig.vendor.isStop(frames[0]), `${afterMs}: ${frames}`);
        await move.ends("done");
      }
    });
  });

describe("a step for four Modbus axes", () => {
  const start = useCell();
  const ids = [..."abcd"];
  const each = (value) => Object.fromEntries(ids.map((id) => [id, value]));
  const cell = () =>
    start(
      bus("modbus-stepper", each({ machine: "cell" }), { baudRate: 9600 }),
      machine(),
      step("go", "moveBy", each({ distance: 500, speed: 900 })),
    );
  const { show } = VENDORS["modbus-stepper"];
  const isStart = (text) => /^.. 06 00 46 00 01/.test(text);

  it("sends their starts back to back", async () => {
    const { flow, sent, restingAt } = await cell();
    flow.send("go", {});
    assert.deepEqual(await restingAt(), [500, 500, 500, 500]);
    const starts = sent.map(show).map(isStart);
    assert.equal(starts.lastIndexOf(true) - starts.indexOf(true), 3);
  });

  it("starts none if the last does not keep its registers", async () => {
    const { flow, drives, sent, endings, restingAt } = await cell();
    drives.d.quirks.writesToIgnore = 20;
    const ticket = flow.send("go", {});
    assert.deepEqual([await restingAt(), endings(ticket)], [[0, 0, 0, 0], ["REJECTED"]]);
    assert.ok(!sent.map(show).some(isStart));
  });

  for (const afterMs of [250, 400, 550, 700]) {
    it(`starts none after a stop of one, ${afterMs} ms into the preparation`, async () => {
      const { flow, clock, endings, restingAt } = await cell();
      const ticket = flow.send("go", {});
      await clock.pass(afterMs);
      flow.send("a", { payload: "stop" });
      assert.deepEqual([await restingAt(), endings(ticket)], [[0, 0, 0, 0], ["stopped"]]);
    });

    it(`waits out a pause, ${afterMs} ms into the preparation`, async () => {
      const { flow, clock, endings, restingAt } = await cell();
      const ticket = flow.send("go", {});
      await clock.pass(afterMs);
      flow.send("d", { payload: "pause" });
      assert.deepEqual(await restingAt(), [0, 0, 0, 0]);
      flow.send("d", { payload: "resume" });
      assert.deepEqual([await restingAt(), endings(ticket)], [[500, 500, 500, 500], ["done"]]);
    });
  }
});

describe("settleMs of a RoboModule", () => {
  const makeRig = useRig("robomodule");

  for (const settleMs of [undefined, 0, 30, 700, 2000]) {
    const expectedMs = settleMs ?? 100;

    it(`of ${settleMs} is how long a move and a stop take after the motor rests`, async () => {
      const rig = makeRig();
      const axis = await rig.add({ settleMs }).ready();
      const settling = async (sent) => {
        await rig.clock.until(() => axis.motor.isMoving);
        await rig.clock.until(() => !axis.motor.isMoving);
        const restedAt = performance.now();
        const ms = (await sent.ends("done")).endedAt - restedAt;
        assert.ok(ms > expectedMs - 25 && ms < expectedMs + 30, `${ms} ms`);
      };
      await settling(axis.send("moveBy", { distance: 3000 }));
      await axis.do("run", { speed: 1000 });
      await rig.clock.pass(500);
      await settling(axis.send("stop"));
      assert.deepEqual(rig.warnings, []);
    });
  }

  for (const settleMs of [0, 10]) {
    it(`of ${settleMs} does not take the last counts of a slow move for rest`, async () => {
      const axis = await makeRig().add({ settleMs }).ready();
      for (const speed of [35, 100, 150, 300]) {
        for (let position = 60; position < 65; position++) {
          await axis.do("moveTo", { position, speed });
          assert.equal(axis.motor.isMoving, false, `to ${position} at ${speed}`);
          await axis.do("setPosition", { position: 0 });
        }
      }
    });
  }

  it("does not make a servo that rests seem to move after a deploy", async () => {
    const rig = makeRig();
    const axis = await rig.add({ settleMs: 2000 }).ready();
    await axis.do("moveBy", { distance: 100 });
    await axis.redeploy();
    assert.equal((await axis.do("status")).state, "idle");
  });
});

eachVendor("a homing that ends where it began", ({ vendor, start }) => {
  if (vendor.lacksHome) return;

  it("is no TIMEOUT if the host has missed all of it", async () => {
    const { rig, clock, axis } = await start();
    await axis.do("home");
    const homing = axis.send("home");
    await clock.until(() => axis.status.state === "homing");
    await clock.pass(20);
    rig.stall(8000);
    await homing.ends("done");
  });
});
