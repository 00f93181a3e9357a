const assert = require("node:assert/strict");
const { bus, useCell } = require("../support/cell");
const { useRig } = require("../support/rig");

function dip(drive, ms) {
  drive.powerOff();
  setTimeout(() => drive.powerOn(), ms);
}

describe("a Modbus stepper whose power dips for 400 ms", () => {
  const makeRig = useRig("modbus-stepper");

  it("does not start the move that is being loaded", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axis = await rig.add({ max: 6000 }).ready();
    await axis.do("moveTo", { position: 4000 });
    rig.wire.toDrives = (data, pass) => {
      if (data[1] === 0x10) (rig.wire.mend(), dip(axis.drive, 400));
      pass(data);
    };
    await axis.send("moveTo", { position: 5000 }).ends("DRIVE_FAULT", /restarted/);
    await rig.clock.pass(5000);
    assert.deepEqual([axis.motor.position, axis.status.homed], [4000, false]);
  });

  it("is found out each of 30 times in moves that follow back to back", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axis = rig.add({ speed: 8000, acceleration: 80_000, deceleration: 80_000 });
    for (let round = 0; round < 30; round++) {
      await axis.do("setPosition", { position: 0 });
      await axis.do("moveTo", { position: 4000 });
      setTimeout(() => dip(axis.drive, 400), 300 + 17 * round);
      const ends = [];
      while (ends.length < 12 && (ends.at(-1) ?? "done") === "done")
        ends.push(
          (await rig.clock.run(axis.send("moveTo", { position: 4200 - (ends.length % 2) * 200 }).promise))
            .end,
        );
      assert.deepEqual([ends.at(-1), axis.status.homed], ["DRIVE_FAULT", false], `round ${round}`);
      await rig.clock.pass(1000);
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
      rig.warnings.filter((line) => !/negative limit switch is in/.test(line)),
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

describe("the look for a restart after the start of a run", () => {
  const load = useCell();

  for (const ms of [0, 1000])
    it(`reads no more registers at once than a poll, with a stop after ${ms} ms`, async () => {
      const { flow, clock, sent } = await load(bus("modbus-stepper", { x: {} }, { baudRate: 9600 }));
      await flow.do("x", "run", { speed: 200 });
      sent.length = 0;
      await clock.pass(ms);
      await flow.do("x", "stop");
      const counts = sent.filter(([, code]) => code === 3).map((frame) => frame.readUInt16BE(4));
      assert.equal(Math.max(...counts), 4);
    });
});
