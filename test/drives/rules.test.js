// The rules of motion of docs/messages.md, on every kind of drive. They need only speeds, so they hold for inverters too.

const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { profileOf } = require("../../dist/nodes/axis/profile/read");
const { device } = require("../support/least-drive");
const { useRig } = require("../support/rig");
const { INVERTER, VENDORS } = require("../support/vendors");

const EXAMPLES = join(__dirname, "../../profiles/examples");
const SPEED = 2000;

function exampleOf(file) {
  const profile = readFileSync(join(EXAMPLES, file), "utf8");
  const { status, speed, commands } = profileOf(profile);
  const settings = { profile, stepsPerUnit: status.position ? 10 : speed.max / (4 * SPEED) };
  // The watchdog is fed with a speed of 0.
  const isRead = (text) =>
    /^01 0[34] /.test(text) || (commands.feedWatchdog && /^01 06 00 01 00 00/.test(text));
  const isOneWay = !commands.reverse && !status.position;
  return {
    ...VENDORS["modbus-axis"],
    settings,
    isRead,
    isOneWay,
    fault: Object.keys(status.faults).length > 0 && ((drive) => drive.raise()),
  };
}

const DRIVES = {
  ...VENDORS,
  "delta-vfd": INVERTER,
  ...Object.fromEntries(readdirSync(EXAMPLES).map((file) => [file, exampleOf(file)])),
  "a drive that only reads, moves and stops": {
    ...VENDORS["modbus-axis"],
    device,
    settings: {},
    fault: undefined,
  },
};

for (const [title, vendor] of Object.entries(DRIVES)) {
  describe(`the rules of motion: ${title}`, () => {
    const makeRig = useRig(vendor);
    async function start() {
      const rig = makeRig();
      const axis = await rig.add().ready();
      const share = () =>
        Math.round((10 * axis.motor.velocity) / axis.device.settings.stepsPerUnit / SPEED) / 10 + 0;
      /** Lets the ramps end, and gives the motor's speed as a share of SPEED. */
      const settled = () => rig.clock.pass(4000).then(share);
      const run = (speed = SPEED) => axis.do("run", { speed }).then(settled);
      return { rig, axis, clock: rig.clock, settled, run };
    }

    it("a deploy and a reconnection write nothing", async () => {
      const rig = makeRig();
      const writes = await rig.writesOf(async () => {
        const axis = rig.add();
        await rig.clock.pass(2000);
        await axis.redeploy();
        await rig.clock.pass(500);
        rig.wire.unplug();
        await rig.clock.pass(2000);
        rig.wire.mend();
        await rig.clock.pass(8000);
        assert.notEqual(axis.status.state, "offline");
      });
      assert.deepEqual(writes, []);
    });

    it("a stop is done at rest, wherever in a start it comes", async () => {
      const { axis, clock, settled } = await start();
      for (const ms of [0, 1, 2, 3, 5, 8, 12, 16, 20, 30, 50, 3000]) {
        axis.send("run", { speed: SPEED });
        await clock.pass(ms);
        await axis.do("stop");
        assert.deepEqual([axis.motor.isMoving, await settled()], [false, 0], `after ${ms} ms`);
      }
    });

    it("a new motion replaces the one under way, and a refused one changes nothing", async () => {
      const { axis, run, settled } = await start();
      assert.deepEqual([await run(), await run(SPEED / 2)], [1, 0.5]);
      await axis.refuses("run", { speed: 1e12 }, "OUT_OF_RANGE");
      if (vendor.isOneWay) await axis.refuses("run", { speed: -SPEED }, "UNSUPPORTED", /that direction/);
      assert.equal(await settled(), 0.5);
      if (!vendor.isOneWay) assert.equal(await run(-SPEED), -1);
    });

    it("nothing moves in a pause, and the override holds after it", async () => {
      const { axis, run, settled } = await start();
      await run();
      await axis.do("pause");
      assert.equal(axis.motor.isMoving, false);
      await axis.do("override", { percent: 50 });
      assert.equal(await settled(), 0);
      await axis.do("resume");
      assert.equal(await settled(), 0.5);
    });

    it("a jog ends unless it is repeated", async () => {
      const { axis, clock, settled } = await start();
      for (let repeats = 0; repeats < 10; repeats++, await clock.pass(200))
        await axis.do("jog", { speed: SPEED });
      assert.deepEqual([axis.motor.isMoving, await settled()], [true, 0]);
    });

    it("only a stop is kept for a drive that is away", async () => {
      const { rig, axis, clock, run, settled } = await start();
      await run();
      rig.wire.toDrives = rig.wire.toHost = () => {};
      await clock.pass(3000);
      await axis.send("run", { speed: SPEED / 2 }).ends("NO_REPLY");
      assert.equal(axis.status.state, "offline");
      rig.wire.mend();
      await clock.pass(3000);
      assert.equal(await settled(), 0);
    });

    it("a deploy stops the motor, with no warning", async () => {
      const { rig, axis, run, settled } = await start();
      await run();
      await axis.redeploy();
      assert.deepEqual([await settled(), axis.status.state, rig.warnings], [0, "idle", []]);
    });

    it("a drive that keeps running is reported, although no message waits for its stop", async () => {
      const { rig, axis, clock } = await start();
      await axis.do("jog", { speed: SPEED, holdMs: 3000 });
      const { motor } = axis;
      await clock.pass(2500);
      motor.run(motor.velocity);
      motor.stop = motor.halt = motor.moveTo = motor.run = () => {};
      await clock.pass(70_000);
      assert.match(rig.warnings.join(), /told to stop, but still reports motion/);
    });

    if (!vendor.fault) return;
    it("a fault ends the motion, and refuses the next", async () => {
      const { axis, run, settled } = await start();
      await run();
      vendor.fault(axis.drive);
      assert.deepEqual([await settled(), axis.status.state], [0, "fault"]);
      await axis.refuses("run", { speed: SPEED }, "DRIVE_FAULT");
    });
  });
}
