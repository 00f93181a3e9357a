const assert = require("node:assert/strict");
const { canFrame } = require("../support/bytes");
const { useRig } = require("../support/rig");

for (const type of ["hanstar", "robomodule"]) {
  describe(`on CAN: ${type}`, () => {
    const makeRig = useRig(type);

    it("a move is made although the send queue is full for a moment", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.hasRoom = false;
      setTimeout(() => rig.wire.mend(), 100);
      await axis.do("moveBy", { distance: 500 });
      assert.equal(axis.motor.position, 500);
    });

    it("a move fails while the send queue stays full, and is not kept for later", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.hasRoom = false;
      await axis.send("moveBy", { distance: 500 }).ends("BUS_DOWN", /no drive acknowledges/);
      await rig.clock.pass(2000);
      rig.wire.mend();
      await rig.clock.pass(3000);
      assert.deepEqual([axis.motor.position, axis.status.state], [0, "idle"]);
    });

    it("frames that wait in the adapter while the power is off move nothing when it returns", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      const waiting = [];
      axis.drive.powerOff();
      rig.wire.toDrives = (frame, pass) => waiting.push(() => pass(frame));
      await rig.clock.pass(100);
      await axis.send("moveBy", { distance: 500 }).ends("NO_REPLY");
      await axis.send("run", { speed: 1000 }).ends("NO_REPLY");
      await axis.send("stop").ends("NO_REPLY");
      axis.drive.powerOn();
      rig.wire.mend();
      for (const deliver of waiting) deliver();
      await rig.clock.pass(3000);
      assert.equal(axis.motor.position, 0);
      await axis.do("enable");
    });

    it("a move is undisturbed by other devices that fill the bus, some of them on our ids", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      // Another Hanstar drive, a request to our host id, frames that are too short, and a neighbour's stall.
      const foreign = [
        "001#18 40 40 E7 03 00 00 60",
        "001#18 20 20 E7 03 00 00 60",
        "001#18 20",
        "01B#00",
        "01D#",
        "02D#01 55 55 55 55 55 55 55",
        "181#01",
      ];
      const traffic = setInterval(() => foreign.forEach((text) => rig.wire.inject(canFrame(text))), 1);
      await axis.do("moveBy", { distance: 500 });
      clearInterval(traffic);
      assert.ok(axis.statuses.every(({ position, faults }) => position <= 500 && faults.length === 0));
    });

    if (type !== "hanstar") return;
    it("a relative move whose reply is lost is made once", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.toDrives = (frame, pass) => {
        if (frame.data[2] === 0x23) {
          rig.wire.toHost = () => {};
          setTimeout(() => rig.wire.mend(), 500);
        }
        pass(frame);
      };
      await axis.do("moveBy", { distance: 20 });
      await rig.clock.pass(2000);
      assert.equal(axis.motor.position, 20);
    });
  });
}
