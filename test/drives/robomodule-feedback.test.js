const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

describe("a RoboModule whose feedback lags", () => {
  const makeRig = useRig("robomodule");

  it("is not done with a move within its tolerance before it has made it", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    rig.wire.toHost = (frame, pass) => setTimeout(pass, 250, frame);
    await rig.clock.pass(1000);
    assert.equal((await axis.do("moveBy", { distance: 8 })).position, 8);
  });
});

describe("a RoboModule whose feedback is held up on its way", () => {
  const makeRig = useRig("robomodule");

  it("is not taken back by a stop to where that feedback has it", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 4000 });
    await rig.clock.pass(200);
    const held = [];
    rig.wire.toHost = (frame, pass) => held.push(() => pass(frame));
    await rig.clock.pass(200);
    const stop = axis.send("stop");
    await rig.clock.pass(20);
    const { position } = axis.motor;
    while (held.length > 0) {
      held.shift()();
      await rig.clock.pass(1);
    }
    rig.wire.mend();
    await stop.ends("done");
    assert.ok(
      Math.abs(axis.motor.position - position) < 50,
      `it went from ${position} to ${axis.motor.position}`,
    );
  });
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
