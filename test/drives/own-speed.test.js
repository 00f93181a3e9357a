const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

/** For each drive with a speed of its own: that, a raw run, and a raw command that sets a speed of 2500. */
const RAW = {
  vsmd: { own: 6400, run: "mov", setSpeed: "cfg spd=2500" },
  "modbus-stepper": { own: 1600, run: "06 00 46 00 03", setSpeed: "06 00 40 09 C4" },
  hanstar: { own: 5000, run: { code: 3, option: 3 }, setSpeed: { code: 6, integer: 400, option: 1 } },
};

eachVendor("raw after a move at a speed", ({ vendor, start }) => {
  const raw = RAW[vendor.type];
  if (!raw) return;

  for (const speedSticks of [true, false]) {
    it(`runs at the drive's own speed, or at one that raw has set (speedSticks ${speedSticks})`, async () => {
      const { clock, axis } = await start();
      axis.drive.quirks.speedSticks = speedSticks;
      for (const [speed, ...commands] of [[raw.own], [2500, raw.setSpeed]]) {
        await axis.do("moveBy", { distance: 100, speed: 50_000 });
        for (const data of [...commands, raw.run]) await axis.do("raw", { data });
        await clock.pass(2000);
        assert.equal(axis.motor.velocity, speed);
        await axis.do("stop");
      }
    });
  }
});
