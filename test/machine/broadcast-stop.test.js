const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

/** The CRCs are from pymodbus. */
const BROADCASTS = {
  vsmd: { stop: "0 stp", quickStop: "0 stp 1" },
  "modbus-stepper": { stop: "00 06 00 46 00 00 69 CE", quickStop: "00 06 00 46 00 05 A9 CD" },
};
const IDS = [..."abcdefgh"];

for (const [type, frames] of Object.entries(BROADCASTS)) {
  describe(`broadcastStop on a line of ${type} drives`, () => {
    const start = useCell();
    const vendor = VENDORS[type];
    const isBroadcast = (text) => parseInt(text) === 0;

    async function running({ settings, axes, more = [] } = {}) {
      const cell = await start(
        bus(
          type,
          { ...Object.fromEntries(IDS.map((id) => [id, { machine: "cell" }])), ...axes },
          { baudRate: 9600 },
        ),
        machine({ interlocks: ["door"], broadcastStop: true, ...settings }),
        step("all", "stop", {}, { allAxes: true }),
        more,
      );
      await cell.setInput("door", true);
      await cell.flow.do("control", "unlock");
      for (const id of IDS) await cell.flow.do(id, "run", { speed: 1000 });
      await cell.clock.pass(1000);
      const writesAfter = (act) => cell.writesOf(vendor, () => (act(cell.flow), cell.clock.pass(5000)));
      return { ...cell, writesAfter };
    }

    const openDoor = (flow) => flow.send("door", { payload: false });
    for (const [cause, act, kind, settings] of [
      ["a door", openDoor, "stop"],
      ["a door with quickStop", openDoor, "quickStop", { interlockStop: "quickStop" }],
      ["the machine's quickStop", (flow) => flow.send("control", { payload: "quickStop" }), "quickStop"],
      ["a step's stop of every axis", (flow) => flow.send("all", {}), "stop"],
    ])
      it(`begins the lock of ${cause} with one broadcast, and then stops each drive`, async () => {
        const { writesAfter, restingAt } = await running({ settings });
        const [first, ...others] = await writesAfter(act);
        assert.deepEqual([first, others.filter(isBroadcast)], [frames[kind], []]);
        assert.equal(new Set(others.filter(vendor.isStop).map((text) => parseInt(text))).size, IDS.length);
        assert.ok(!(await restingAt(0)).includes("moving"));
      });

    it("has every motor braking within an exchange and a frame", async () => {
      const { flow, clock, motor } = await running();
      openDoor(flow);
      await clock.pass(50);
      assert.deepEqual(
        IDS.filter((id) => Math.abs(motor(id).velocity) >= 1000),
        [],
      );
    });

    it("aborts the moves as locked, and lets a move that follows a quick unlock run to its end", async () => {
      const { flow, clock, motor, endings } = await running();
      const old = flow.send("a", { payload: { command: "moveBy", distance: 50_000, speed: 1000 } });
      await clock.pass(3000);
      openDoor(flow);
      flow.send("door", { payload: true });
      flow.send("control", { payload: "unlock" });
      await clock.pass(1);
      await flow.do("b", "moveTo", { position: 100 });
      await clock.pass(3000);
      assert.deepEqual(endings(old), ["locked"]);
      assert.deepEqual([motor("b").position, IDS.filter((id) => motor(id).isMoving)], [100, []]);
    });

    for (const command of ["stop", "pause"])
      it(`ends the run of a broadcast node at the machine's ${command}, also on a drive that has no node`, async () => {
        const cell = await start(bus(type, { all: { machine: "cell", address: 0 } }), machine());
        await cell.flow.do("all", "run", { speed: 1000 });
        assert.deepEqual(
          (
            await cell.writesOf(vendor, () =>
              cell.flow.do("control", command).then(() => cell.clock.pass(500)),
            )
          )[0],
          frames.stop,
        );
      });

    const module = { id: "io", type: "motion-modbus-io", bus: type, address: 20, machine: "cell" };
    for (const [what, changes] of Object.entries({
      "without the setting": { settings: { broadcastStop: undefined } },
      "beside a drive of no machine": { axes: { other: {} } },
      "beside a drive of another machine": {
        axes: { other: { machine: "second" } },
        more: [{ id: "second", type: "motion-machine" }],
      },
      "beside a node that has not started": { more: [{ ...module, address: "none" }] },
      ...(type === "modbus-stepper" && { "beside an I/O module": { more: [module] } }),
    }))
      it(`sends none ${what}`, async () => {
        const { writesAfter, motor } = await running(changes);
        assert.deepEqual((await writesAfter(openDoor)).filter(isBroadcast), []);
        assert.ok(IDS.every((id) => !motor(id).isMoving));
      });
  });
}
