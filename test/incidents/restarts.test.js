const assert = require("node:assert/strict");
const { mkdtempSync, rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { bus, step, useCell } = require("../support/cell");
const { eachVendor, useRig } = require("../support/rig");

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

eachVendor("a move that waits", ({ start }) => {
  for (const [what, offMs, code] of [
    ["goes away", 2500, "NO_REPLY"],
    ["restarts between two readings", 0, "DRIVE_FAULT"],
  ])
    it(`for a resume fails when its drive ${what}`, async () => {
      const { axis, clock } = await start();
      await axis.do("moveTo", { position: 4000 });
      await axis.do("pause");
      const move = axis.send("moveTo", { position: 5000 });
      const { position } = axis.motor;
      dip(axis.drive, offMs);
      await clock.pass(offMs + 2000);
      await axis.do("enable");
      await axis.do("resume");
      await clock.pass(5000);
      assert.deepEqual([move.end, axis.motor.position], [code, position]);
    });

  it("behind an enable is carried out, although that may reset the drive", async () => {
    const { axis, clock } = await start();
    axis.send("disable");
    await clock.pass(3000);
    axis.send("enable");
    await axis.send("moveTo", { position: 300 }).ends("done");
  });
});

describe("a step that waits for one axis", () => {
  const start = useCell();

  it("fails when the drive of the other goes away meanwhile", async () => {
    const { flow, drives, endings, restingAt } = await start(
      bus("modbus-stepper", { x: {}, y: {} }),
      step("both", "moveBy", { x: { distance: 500, queue: true }, y: { distance: 500, queue: true } }),
    );
    flow.send("y", { payload: { command: "moveBy", distance: 9000 } });
    const both = flow.send("both", {});
    dip(drives.x, 2500);
    assert.deepEqual([await restingAt(), endings(both)], [[0, 9000], ["NO_REPLY"]]);
  });
});

describe("an axis whose bus gets another path", () => {
  const makeRig = useRig("modbus-stepper");
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "motion-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  async function movedTo(name) {
    const rig = makeRig();
    const usePath = (path) =>
      rig.registry.setPort(rig.busNode, {
        bus: rig.bus,
        portName: join(folder, path),
        simulated: rig.network.devices,
      });
    for (const port of ["port", "other"]) writeFileSync(join(folder, port), "");
    symlinkSync(join(folder, "port"), join(folder, "link"));
    usePath("port");
    const axis = rig.add({ max: 6000 });
    await axis.do("setPosition", { position: 5000 });
    usePath(name);
    await axis.redeploy();
    return axis;
  }

  it("keeps its zero if that is a link to the same port", async () => {
    const axis = await movedTo("link");
    assert.equal((await axis.do("moveTo", { position: 5500 })).homed, true);
    assert.equal(axis.motor.position, 500);
  });

  it("goes nowhere until it is homed again if that may be the same drive or another", async () => {
    const axis = await movedTo("other");
    await axis.refuses("moveTo", { position: 5500 }, "NOT_HOMED", /another port/);
    await axis.do("setPosition", { position: 0 });
    await axis.do("moveTo", { position: 100 });
  });
});
