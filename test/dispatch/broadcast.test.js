const assert = require("node:assert/strict");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { bus, useCell } = require("../support/cell");
const { eachVendor, useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

/** The Modbus CRCs come from pymodbus. */
const FRAMES = {
  vsmd: {
    enable: ["0 ena"],
    moveTo: ["0 pos 3000 spd=2000"],
    moveBy: ["0 rmv -500 spd=2000"],
    run: ["0 mov spd=-2000"],
    stop: "0 stp",
  },
  "modbus-stepper": {
    enable: [],
    moveTo: [
      "00 10 00 40 00 02 04 07 D0 00 00 F3 EE",
      "00 10 00 44 00 02 04 0B B8 00 00 70 91",
      "00 06 00 48 00 01 C9 CD",
      "00 06 00 46 00 01 A8 0E",
    ],
    moveBy: [
      "00 10 00 40 00 02 04 07 D0 00 00 F3 EE",
      "00 10 00 44 00 02 04 01 F4 00 00 B2 9E",
      "00 06 00 48 00 00 08 0D",
      "00 06 00 46 00 02 E8 0F",
    ],
    run: ["00 10 00 40 00 02 04 07 D0 00 00 F3 EE", "00 06 00 46 00 04 68 0D"],
    stop: "00 06 00 46 00 00 69 CE",
  },
  robomodule: {
    enable: [
      "000#55 55 55 55 55 55 55 55",
      "001#05 55 55 55 55 55 55 55",
      "016#04 E2 00 64 00 00 00 00",
      "026#04 E2 00 64 00 00 00 00",
    ],
    moveTo: ["006#04 E2 00 3C 00 00 0B B8"],
    run: ["006#04 E2 00 3C C0 00 00 00"],
    stop: "006#04 E2 00 00 C0 00 00 00",
  },
};

function addBareDrive({ network }) {
  const drive = new SimulatedRoboModule({ group: 0, address: 7 });
  network.devices.add(drive);
  return drive;
}

for (const [type, frames] of Object.entries(FRAMES)) {
  describe(`broadcast: ${type}`, () => {
    const makeRig = useRig(type);
    async function start(second) {
      const rig = makeRig();
      const [all, ...axes] = [
        rig.add({ address: 0, speed: 2000 }),
        rig.add({ address: 1 }),
        rig.add({ address: 2, ...second }),
      ];
      const enable = await rig.writesOf(() => all.do("enable"));
      await rig.clock.pass(200);
      return { rig, all, axes, enable, clock: rig.clock };
    }

    it("moves every drive with one set of frames, and the axes take notice", async () => {
      const { rig, all, axes, enable, clock } = await start();
      assert.deepEqual(enable, frames.enable);
      assert.deepEqual(await rig.writesOf(() => all.do("moveTo", { position: 3000 })), frames.moveTo);
      assert.deepEqual(
        axes.map(({ status }) => status.state),
        ["moving", "moving"],
      );
      await axes[0].do("moveBy", { distance: 0, queue: true });
      await clock.pass(300);
      assert.deepEqual(
        axes.map(({ status }) => status.position),
        [3000, 3000],
      );
      if (frames.moveBy)
        assert.deepEqual(await rig.writesOf(() => all.do("moveBy", { distance: -500 })), frames.moveBy);
      await clock.pass(2000);
      assert.deepEqual(await rig.writesOf(() => all.do("run", { speed: -2000 })), frames.run);
      await clock.pass(200);
      assert.equal((await rig.writesOf(() => all.do("stop")))[0], frames.stop);
      await clock.pass(1500);
      assert.deepEqual(
        axes.map(({ motor }) => motor.isMoving),
        [false, false],
      );
      assert.deepEqual(all.statuses, []);
    });

    it("stops each axis properly, and aborts its moves", async () => {
      const { all, axes, clock } = await start();
      const moves = axes.flatMap((axis) => [
        axis.send("moveBy", { distance: 90_000 }),
        axis.send("moveBy", { distance: 5, queue: true }),
      ]);
      await clock.pass(500);
      await all.do("stop");
      await clock.pass(1500);
      assert.deepEqual(
        moves.map(({ end }) => end),
        Array(4).fill("stopped"),
      );
      assert.deepEqual(
        axes.map(({ status }) => status.state),
        ["idle", "idle"],
      );
    });

    it("stops a jog that is not repeated, and its motion when it is closed", async () => {
      const { all, axes, clock } = await start();
      await all.do("jog", { speed: 1000 });
      await clock.pass(400);
      assert.equal(axes[1].motor.isMoving, true);
      await clock.pass(1000);
      assert.equal(axes[1].motor.isMoving, false);
      await all.do("run", { speed: 1000 });
      await all.close();
      await clock.pass(1000);
      assert.deepEqual(
        axes.map(({ status }) => status.state),
        ["idle", "idle"],
      );
    });

    for (const second of [
      { max: 100_000 },
      { requireHomed: true },
      ...(type === "robomodule" ? [{ mode: "velocity" }] : []),
    ]) {
      it(`refuses to move an axis with ${JSON.stringify(second)}`, async () => {
        const rig = makeRig();
        const all = rig.add({ address: 0 });
        await rig.add({ name: "Y", address: 2, ...second }).do("enable");
        await all.refuses("run", { speed: 1000 }, "UNSUPPORTED", /"Y"|address 2/);
      });
    }

    it("refuses to read, or to wait for rest", async () => {
      const { all } = await start();
      await all.refuses("status", {}, "UNSUPPORTED");
      await all.refuses("getParams", {}, "UNSUPPORTED");
      await all.refuses("moveTo", { position: 5, queue: true }, "UNSUPPORTED");
      assert.equal((await all.do("info")).commands.includes("status"), false);
    });

    if (type === "robomodule") {
      it("does not reset a drive that holds its load to enable the others, nor reach another group", async () => {
        const rig = makeRig();
        const [all, holding, off, stranger] = [
          { address: 0 },
          { address: 1 },
          { address: 2 },
          { group: 1 },
        ].map((each) => rig.add(each));
        await holding.do("enable");
        await all.refuses("run", { speed: 1000 }, "NOT_ENABLED");
        await all.do("enable");
        assert.deepEqual(
          [holding, off, stranger].map(({ drive }) => drive.resets),
          [1, 1, 0],
        );
        await all.do("setMode", { mode: "velocity" });
        assert.equal((await off.do("status")).vendor.mode, "velocity");
        await all.do("disable");
        await rig.clock.pass(1500);
        assert.deepEqual([holding.status.state, holding.drive.isEnergised], ["disabled", false]);
      });

      it("stops a drive without a node, although an axis of the group has been disabled", async () => {
        const rig = makeRig();
        const [all, axis] = [0, 1].map((address) => rig.add({ address, mode: "velocity" }));
        const bare = addBareDrive(rig);
        await all.do("enable");
        await all.do("run", { speed: 4000 });
        await axis.do("disable");
        await all.do("stop");
        await rig.clock.pass(500);
        assert.deepEqual([bare.motor.isMoving, bare.isEnergised, bare.misuses], [false, true, []]);
      });

      for (const [mode, speed] of [
        ["position", ""],
        ["velocityPosition", 4000],
      ]) {
        it(`keeps drives without nodes holding over a deploy, in the mode ${mode}`, async () => {
          const rig = makeRig();
          const [all, bare] = [rig.add({ address: 0, mode, speed }), addBareDrive(rig)];
          await all.do("enable");
          await all.do("moveTo", { position: 500 });
          await rig.clock.pass(1000);
          await all.redeploy();
          await all.do(speed ? "stop" : "enable");
          await rig.clock.pass(100);
          assert.deepEqual([bare.resets, bare.isEnergised, bare.count], [1, true, 500]);
        });
      }

      it("resets only with work to do, and brings back the axes that were enabled", async () => {
        const rig = makeRig();
        const [all, ...axes] = [0, 1, 2].map((address) => rig.add({ address }));
        for (const axis of axes) await axis.do("enable");
        assert.deepEqual(await rig.writesOf(() => all.do("setMode", { mode: "velocityPosition" })), []);
        await axes[1].do("disable");
        await all.do("reset");
        await rig.clock.pass(10);
        assert.deepEqual(
          axes.map(({ drive }) => drive.isEnergised),
          [true, false],
        );
      });

      it("runs forwards from a count that is far on already", async () => {
        const { all, axes, clock } = await start();
        axes[1].motor.position = 1.2e9;
        await clock.pass(500);
        await all.do("run", { speed: 4000 });
        await clock.pass(200);
        assert.deepEqual(
          axes.map(({ motor }) => motor.velocity),
          [4000, 4000],
        );
      });
      return;
    }

    it("writes parameters to all, but never an address, and keeps its speed out of their flash", async () => {
      const { all, axes, clock } = await start();
      const [name, speed, own] = type === "vsmd" ? ["acc", "spd", 6400] : ["acceleration", "speed", 1600];
      await all.refuses(
        "setParams",
        { params: { cid: 3 } },
        type === "vsmd" ? "UNSUPPORTED" : "INVALID_ARGUMENT",
      );
      await all.do("setParams", { params: { [name]: 50_000 } });
      await all.do("moveTo", { position: 100 });
      await clock.pass(1000);
      await all.do("saveParams");
      axes[1].drive.powerOn();
      assert.deepEqual(await axes[1].do("getParams", { names: [name, speed] }), {
        [name]: 50_000,
        [speed]: own,
      });
    });
  });
}

describe("a Modbus homing that pauses at its switch", () => {
  const start = useCell();

  for (const [homer, mover] of [
    ["x", "all"],
    ["all", "x"],
    ["all", "all"],
  ]) {
    it(`and was started by ${homer} is not taken for ended, so that a move by ${mover} gets to its target`, async () => {
      const { flow, clock, drives, motor, restingAt } = await start(
        bus("modbus-stepper", { x: { pollMs: 50 }, all: { address: 0 } }, { baudRate: 115_200 }),
      );
      drives.x.quirks.switchPauseMs = 300;
      flow.send(homer, { payload: "home" });
      await clock.until(() => motor("x").position < -3900 && !motor("x").isMoving, 20_000);
      await clock.pass(200);
      flow.send(mover, { topic: "moveTo", payload: 700 });
      assert.deepEqual(await restingAt(), [700]);
    });
  }
});

for (const { type } of Object.values(VENDORS).filter(({ hasBroadcast }) => hasBroadcast)) {
  describe(`a broadcast on three ${type} drives at 9600 baud`, () => {
    const start = useCell();
    const nodes = bus(type, { x: {}, y: {}, z: {}, all: { address: 0, speed: 4000 } }, { baudRate: 9600 });

    for (const before of ["at rest", "running"]) {
      it(`gets to its target straight after a stop of drives ${before}, which does not cut it short`, async () => {
        const { flow, clock, restingAt, endings } = await start(nodes);
        if (before === "running") await flow.do("all", "run", { speed: 1000 });
        await clock.pass(1000);
        const tickets = [
          flow.send("all", { payload: "stop" }),
          flow.send("all", { topic: "moveTo", payload: 20_000 }),
        ];
        assert.deepEqual(
          [await restingAt(20_000), endings(...tickets)],
          [
            [20_000, 20_000, 20_000],
            ["done", "done"],
          ],
        );
      });
    }

    it("gives way on one axis to a move that was sent to that axis after it", async () => {
      const { flow, restingAt } = await start(nodes);
      flow.send("all", { topic: "moveTo", payload: 9000 });
      flow.send("y", { topic: "moveTo", payload: 300 });
      assert.deepEqual(await restingAt(), [9000, 300, 9000]);
    });

    it("does not move an axis whose stop has overtaken it", async () => {
      const { flow, clock, motor } = await start(nodes);
      for (let ms = 0; ms < 900; ms += 60) {
        flow.send("all", { payload: { command: "moveTo", position: 150_000, speed: 2000 + ms } });
        await clock.pass(ms);
        await flow.do("y", "stop");
        const { position } = motor("y");
        await clock.pass(1500);
        assert.deepEqual([motor("y").isMoving, motor("y").position], [false, position], `after ${ms} ms`);
        await flow.do("all", "stop");
      }
    });
  });
}

eachVendor("beside a broadcast node", ({ vendor, start }) => {
  if (!vendor.hasBroadcast) return;

  it("an axis that is stopped during a broadcast jog stays at rest until the button has been let go", async () => {
    const { rig, axis, clock } = await start();
    const all = rig.add({ address: 0 });
    const hold = async (times) => {
      for (let count = 0; count < times; count++) {
        all.send("jog", { speed: 1000 });
        await clock.pass(150);
      }
    };
    await hold(5);
    assert.equal(axis.motor.isMoving, true);
    const stop = axis.send("stop");
    await hold(15);
    assert.deepEqual([stop.end, axis.motor.isMoving], ["done", false]);

    await all.do("jog", { speed: 0 });
    await clock.pass(500);
    await hold(5);
    assert.equal(axis.motor.isMoving, true);
  });

  for (const whose of ["an axis's", "its own"]) {
    it(`a broadcast move, which may be lost, is refused during ${whose} jog, which still ends in time`, async () => {
      const { rig, axis, clock } = await start();
      const all = rig.add({ address: 0 });
      await (whose === "its own" ? all : axis).do("jog", { speed: 1000 });
      await all.refuses("moveTo", { position: 90_000 }, "BUSY");
      await clock.pass(2000);
      assert.equal(axis.motor.isMoving, false);
    });
  }

  for (const [what, spoil] of [
    ["the adapter is unplugged", (wire) => wire.unplug()],
    ["the port has no room", (wire) => (wire.hasRoom = false)],
  ]) {
    it(`a broadcast stop for a drive without a node fails while ${what}, and is sent again afterwards`, async () => {
      const { rig, axis, clock } = await start();
      const all = rig.add({ address: 0 });
      await axis.close();
      rig.network.devices.add(axis.drive);
      await all.do("enable");
      await all.do("run", { speed: 1000 });
      await clock.pass(300);
      spoil(rig.wire);
      await all.send("stop").ends("BUS_DOWN");
      assert.equal(axis.motor.isMoving, true);
      rig.wire.mend();
      await clock.pass(3000);
      assert.equal(axis.motor.isMoving, false);
    });
  }
});

eachVendor("while a broadcast waits", ({ vendor, start }) => {
  if (vendor.busType !== "motion-serial-bus" || !vendor.hasBroadcast) return;

  it("an axis that comes back and is stopped ends that broadcast, and is not moved by it", async () => {
    const { rig, axis, clock } = await start();
    const [other, all] = [await rig.add({ address: 2 }).ready(), rig.add({ address: 0 })];
    await other.do("run", { speed: 1000 });
    const isForAxis = (data) => /^0?1 /.test(vendor.show(data));
    rig.wire.toDrives = (data, pass) => isForAxis(data) || pass(data);
    await axis.send("status").ends("NO_REPLY");
    // A motor that does not obey yet keeps the broadcast waiting.
    const { tick } = other.motor;
    other.motor.tick = () => (other.motor.position += 1);
    other.send("stop");
    const move = all.send("run", { speed: 1000 });
    rig.wire.mend();
    await axis.do("stop");
    other.motor.tick = tick;
    await clock.pass(3000);
    assert.deepEqual([move.end, axis.motor.isMoving], ["stopped", false]);
  });

  it("the failing commands of an axis that stays away do not take that broadcast along", async () => {
    const { rig, axis, clock } = await start();
    const [other, all] = [await rig.add({ address: 2 }).ready(), rig.add({ address: 0 })];
    axis.drive.powerOff();
    const [status, move] = [axis.send("status"), all.send("moveTo", { position: 500 })];
    await move.ends("done");
    await clock.pass(2000);
    assert.deepEqual([status.end, other.motor.position], ["NO_REPLY", 500]);
  });
});
