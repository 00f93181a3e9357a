const assert = require("node:assert/strict");
const { SimulatedHanstar } = require("../../../dist/lib/simulator/hanstar");
const { SimulatedRoboModule } = require("../../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../../dist/lib/simulator/vsmd/drive");
const { canFrame, canText, hexOf } = require("../../support/bytes");
const { FakeClock } = require("../../support/clock");

// The simulated Modbus drive is checked against mbpoll in the system tests.
describe("the simulated drives", () => {
  let clock;
  beforeEach(() => (clock = new FakeClock()));
  afterEach(() => clock.stop());

  const exchange = (drive, text) => {
    drive.receive(canFrame(text));
    return drive.collect().map(canText);
  };

  it("VSMD answers its own address only, in the bytes of a real drive", () => {
    const drive = new SimulatedVsmd(1);
    const say = (text) => drive.receive(Buffer.from(text)).map(hexOf);
    assert.deepEqual(
      [say("2 sts\n"), say("0 ena\n"), say("sts\n"), say("1 d").length, say("ev\n").length],
      [[], [], [], 0, 1],
    );
    // The real capture, but for S3, which is low there.
    assert.deepEqual(say("1 sts\n"), ["FF 01 02 00 00 00 00 00 00 00 00 00 00 00 00 0C 63 1F 00 73 FE"]);
  });

  it("VSMD sets its error bit for what the manual forbids", () => {
    const drive = new SimulatedVsmd(null);
    const isRefused = (line) => (drive.receive(Buffer.from(`${line}\n`))[0][16] & 0x04) !== 0;
    assert.equal(isRefused("pos 100"), true);
    assert.equal(isRefused("ena"), false);
    const lines = [
      "fly",
      "pos 1e3",
      "pos 1.5",
      "mov spd=192001",
      "pos 5 spd=-1",
      "cfg mcs=9",
      "cfg nope=1",
      "s4 on",
      "sv1 256",
      "1 sts",
    ];
    assert.deepEqual(
      lines.filter((line) => !isRefused(line)),
      [],
    );
    assert.equal(drive.motor.isMoving, false);
  });

  it("Hanstar refuses an absolute move until it has run, and answers a move on arrival", async () => {
    const drive = new SimulatedHanstar(0xc1);
    assert.deepEqual(exchange(drive, "0C1#00 20 22 E8 03 00 00 01"), ["001#18 20 62 00 00 00 00 00"]);
    assert.deepEqual(exchange(drive, "0C1#00 20 2F 00 00 00 00 00"), ["001#18 20 AF 00 00 00 00 00"]);
    assert.deepEqual(exchange(drive, "0C1#00 20 26 13 00 00 00 01"), ["001#18 20 C6 00 00 00 00 00"]);
    assert.deepEqual(exchange(drive, "0C1#00 20 23 E8 03 00 00 03"), []);
    await clock.pass(1000);
    assert.deepEqual(drive.collect().map(canText), ["001#18 20 43 E8 03 00 00 00"]);
  });

  it("RoboModule takes a second mode frame, and a data frame of another mode, for an error", async () => {
    for (const wrong of ["011#01 55 55 55 55 55 55 55", "014#04 E2 00 64 55 55 55 55"]) {
      const drive = new SimulatedRoboModule({ group: 0, address: 1 });
      exchange(drive, "011#01 55 55 55 55 55 55 55");
      await clock.pass(500);
      exchange(drive, "012#01 F4 55 55 55 55 55 55");
      assert.equal(drive.motor.isMoving, true);
      assert.match(exchange(drive, wrong)[0], /^01D#/);
      assert.deepEqual([drive.motor.isMoving, drive.misuses.length], [false, 1]);
    }
  });
});
