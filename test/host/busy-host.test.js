const assert = require("node:assert/strict");
const { eachVendor, useRig } = require("../support/rig");

const LAG = /held up for at least \d+ ms/;

/** A node that loops to itself leaves the event loop one turn between its rounds. */
async function loop(rig, rounds, ms) {
  for (let round = 0; round < rounds; round++) {
    rig.stall(ms);
    await rig.clock.pass(1);
  }
}

describe("on a busy host, with a VSMD that says stopped for its first 150 ms", () => {
  const makeRig = useRig("vsmd");

  for (const afterMs of [0, 5, 12, 13, 14, 25, 100]) {
    it(`a move is done at its target although 700 ms of lag come ${afterMs} ms into it`, async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      axis.drive.quirks.startLagMs = 150;
      // The drive answers at once, and the host reads that late.
      let isHeld = false;
      rig.wire.toHost = (data, pass) => (isHeld ? setImmediate(pass, data) : pass(data));
      const move = axis.send("moveBy", { distance: 2000 });
      await rig.clock.until(() => rig.frames().includes("1 pos 2000"));
      await rig.clock.pass(afterMs + 20);
      isHeld = true;
      const answers = rig.wire.sent.length;
      await rig.clock.until(() => rig.wire.sent.length > answers);
      await rig.clock.pass(3);
      rig.stall(700);
      assert.equal((await move.ends("done")).payload.position, 2000);
    });
  }
});

eachVendor("on a busy host", ({ vendor, start }) => {
  it("twelve rounds of 400 ms leave a healthy drive online and homed, and are logged once", async () => {
    const { rig, clock, axis } = await start();
    const move = axis.send("moveBy", { distance: 3000 });
    await loop(rig, 12, 400);
    await move.ends("done");
    await loop(rig, 12, 400);
    await clock.pass(1000);
    assert.deepEqual(
      axis.statuses.filter(({ state }) => state === "offline"),
      [],
    );
    assert.deepEqual([axis.status.homed, rig.bus.counters.timeouts], [true, 0]);
    assert.equal(rig.warnings.length, 1);
    assert.match(rig.warnings[0], /held up for at least (3[5-9]\d|400) ms/);
  });

  it("lag is reported anew after ten quiet minutes, and a short one not at all", async () => {
    const { rig, clock } = await start({ pollMs: 60_000, feedbackMs: 255 });
    await loop(rig, 3, 200);
    assert.deepEqual(rig.warnings, []);
    await loop(rig, 1, 400);
    await clock.pass(601_000);
    await loop(rig, 1, 400);
    assert.equal(rig.warnings.filter((line) => LAG.test(line)).length, 2);
  });

  it("a drive that is gone is found out although the lag never ends", async () => {
    const { rig, axis } = await start();
    axis.drive.powerOff();
    const status = axis.send("status");
    for (let rounds = 0; !status.end; rounds++) {
      assert.ok(rounds < 100);
      await loop(rig, 1, 400);
    }
    await status.ends("NO_REPLY");
    axis.drive.powerOn();
  });

  it("a move that has ended in time does not run into its timeoutMs", async () => {
    const { rig, clock, axis } = await start();
    const move = axis.send("moveBy", { distance: 200, timeoutMs: 1500 });
    await clock.until(() => axis.motor.isMoving);
    rig.stall(2000);
    await move.ends("done");
  });

  it("a move that has not ended in time still runs into its timeoutMs", async () => {
    const { rig, clock, axis } = await start();
    const move = axis.send("moveBy", { distance: 100_000, timeoutMs: 1500 });
    await clock.until(() => axis.motor.isMoving);
    rig.stall(2000);
    await clock.pass(600);
    assert.equal(move.end, "TIMEOUT");
  });

  it("small lags do not stretch a timeoutMs by more than themselves", async () => {
    const { rig, clock, axis } = await start();
    const move = axis.send("moveBy", { distance: 100_000, timeoutMs: 1000 });
    for (let round = 0; round < 3; round++) {
      await clock.pass(340);
      rig.stall(110);
    }
    assert.equal(move.end, "TIMEOUT");
  });

  it("a stop just after a lag never takes the motor back", async () => {
    const { rig, clock, axis } = await start();
    await axis.do("run", { speed: 8000 });
    await clock.pass(500);
    // The adapter's buffer has filled up, so that the newest frames are lost.
    let room = 50;
    rig.wire.toHost = (data, pass) => room-- > 0 && pass(data);
    rig.stall(2000);
    rig.wire.mend();
    const { position } = axis.motor;
    await axis.do("stop");
    assert.ok(axis.motor.position >= position, `from ${position} to ${axis.motor.position}`);
  });

  if (vendor.lacksHome) return;
  it("a homing that begins and ends during a lag is done, and in the same place", async () => {
    const { rig, clock, axis } = await start();
    Object.assign(axis.drive.quirks ?? {}, { staleFlags: true });
    await axis.do("home");
    const { position } = axis.motor;
    const { toDrives } = rig.wire;
    let isSent = false;
    rig.wire.toDrives = (data, pass) => {
      isSent ||= /zero start|^01 06 00 47 00 02|^01 06 60 02 00 20|#00 20 21|#2B 40 60 00 1F 00/.test(
        vendor.show(data),
      );
      toDrives(data, pass);
    };
    const home = axis.send("home");
    await clock.until(() => isSent);
    await clock.pass(1);
    rig.stall(2000);
    assert.deepEqual([(await home.ends("done")).payload.homed, axis.motor.position], [true, position]);
  });
});

describe("an input on a busy host", () => {
  const makeRig = useRig("vsmd");

  it("that has come on during a lag ends its wait in time, and a status has the time when it was asked for", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    axis.drive.levels.set("s5", false);
    const wait = axis.send("waitForInput", { input: "s5", timeoutMs: 500 });
    await rig.clock.pass(200);
    axis.drive.levels.set("s5", true);
    rig.stall(1000);
    await wait.ends("done");

    await rig.clock.pass(20);
    const [status, askedAt] = [axis.send("status"), Date.now()];
    await rig.clock.pass(1);
    rig.stall(1000);
    assert.equal((await status.ends("done")).payload.time, askedAt);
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
