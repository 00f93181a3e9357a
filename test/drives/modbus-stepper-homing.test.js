const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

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
