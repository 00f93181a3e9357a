const assert = require("node:assert/strict");
const { SimulatedHanstar } = require("../../dist/lib/simulator/hanstar");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { bytes, canFrame, canText, hexOf } = require("../support/bytes");
const { FakeClock } = require("../support/clock");

// The simulated Modbus drive is also checked against mbpoll in the system tests.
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

  it("VSMD takes a long line", async () => {
    const drive = new SimulatedVsmd(1);
    drive.receive(
      Buffer.from("1 ena\n1 shake start spos=-1000000 epos=-1000500 freq=0.25 cycles=100000000\n"),
    );
    await clock.pass(100);
    drive.advance();
    assert.equal(drive.motor.isMoving, true);
  });

  // The light barrier on S4 falls at 3000 and rises at 4000. From 2000 steps/s the ramp takes 500 steps.
  for (const [setting, position, count, velocity] of [
    ["s4f=1", 5500, 2500, 2000],
    ["s4f=2", 3500, 3500, 0],
    ["s4f=3", 3500, 0, 0],
    ["s4r=4", 4000, 4000, 0],
    ["s4f=5", 3000, 0, 0],
    ["s4f=6", 5500, 5500, 2000],
    ["s4f=7", 2500, 2500, -2000],
    ["s4f=4 s4=1", 5500, 5500, 2000],
  ]) {
    it(`VSMD does the edge action ${setting}`, async () => {
      const drive = new SimulatedVsmd(null);
      drive.receive(Buffer.from(`ena\ncfg acc=4000 dec=4000 spd=2000 ${setting}\nmov\n`));
      await clock.pass(3005);
      drive.advance();
      const near = (value) => Math.round(value / 20) * 20;
      assert.deepEqual([drive.motor.position, drive.count, drive.motor.velocity].map(near), [
        position,
        count,
        velocity,
      ]);
    });
  }

  // The CRCs are from pymodbus.
  it("Modbus refuses other functions with exception 1, and lets its reserved registers be read", () => {
    const drive = new SimulatedModbusStepper(1);
    for (const [request, reply] of [
      ["01 07 41 E2", "01 87 01 82 30"],
      ["01 11 C0 2C", "01 91 01 8C 50"],
      ["01 16 00 00 00 F2 00 25 96 2E", "01 96 01 8E 60"],
      ["01 2B 0E 01 00 70 77", "01 AB 01 9E F0"],
      ["01 03 00 5C 00 02 04 19", "01 03 04 00 00 00 00 FA 33"],
      ["01 03 00 97 00 01 35 E6", "01 83 02 C0 F1"],
      ["01 06 00 5C 00 01 88 18", "01 86 02 C3 A1"],
    ])
      assert.deepEqual(drive.receive(bytes(request)).map(hexOf), [reply]);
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
