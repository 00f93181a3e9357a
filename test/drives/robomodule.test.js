const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

const RESET = "010#55 55 55 55 55 55 55 55";
const MOTIONS = {
  moveTo: { position: -80_000 },
  moveBy: { distance: 1 },
  run: { speed: -4000 },
  jog: { speed: 4000 },
  setPwm: { pwm: -500 },
  setCurrent: { currentMa: -200 },
};

/** For each mode: its number, what it serves, and the frames that hold and that do its first command. */
const MODES = {
  openLoop: [1, "setPwm", "012#00 00 55 55 55 55 55 55", "012#FE 0C 55 55 55 55 55 55"],
  current: [2, "setCurrent", "013#04 E2 00 00 55 55 55 55", "013#04 E2 FF 38 55 55 55 55"],
  velocity: [3, "run jog", "014#04 E2 00 00 55 55 55 55", "014#04 E2 FF 88 55 55 55 55"],
  position: [4, "moveTo moveBy", "015#04 E2 55 55 00 00 00 00", "015#04 E2 55 55 FF FE C7 80"],
  velocityPosition: [
    5,
    "moveTo moveBy run jog",
    "016#04 E2 00 64 00 00 00 00",
    "016#04 E2 04 B0 FF FE C7 80",
  ],
  currentVelocity: [6, "run jog", "017#07 D0 00 00 55 55 55 55", "017#07 D0 FF 88 55 55 55 55"],
  currentPosition: [7, "moveTo moveBy", "018#07 D0 55 55 00 00 00 00", "018#07 D0 55 55 FF FE C7 80"],
  currentVelocityPosition: [
    8,
    "moveTo moveBy run jog",
    "019#07 D0 00 64 00 00 00 00",
    "019#07 D0 04 B0 FF FE C7 80",
  ],
};

// The rig fails any test in which a drive gets a frame for the wrong mode, or too soon.
describe("the RoboModule drive", () => {
  const makeRig = useRig("robomodule");
  async function start(settings) {
    const rig = makeRig();
    const axis = rig.add(settings);
    await axis.do("enable");
    const sends = async (name, values, ...frames) =>
      assert.deepEqual(await rig.writesOf(() => axis.do(name, values)), frames, name);
    return { rig, axis, clock: rig.clock, sends };
  }

  for (const [mode, [number, serves, standStill, first]] of Object.entries(MODES)) {
    it(`serves ${serves} in the mode ${mode}, stops it, and refuses the rest`, async () => {
      const rig = makeRig();
      const axis = rig.add({
        mode,
        currentLimitMa: 2000,
        speed: /velocityPosition/i.test(mode) ? 40_000 : "",
      });
      const served = serves.split(" ");
      assert.deepEqual(await rig.writesOf(() => axis.do("enable")), [
        RESET,
        `011#0${number} 55 55 55 55 55 55 55`,
        standStill,
      ]);
      assert.deepEqual(
        (await axis.do("info")).commands.filter((name) => name in MOTIONS),
        served,
      );
      assert.deepEqual(await rig.writesOf(() => axis.do(served[0], MOTIONS[served[0]])), [first]);
      for (const [name, values] of Object.entries(MOTIONS)) {
        if (!served.includes(name)) await axis.refuses(name, values, "UNSUPPORTED", /Choose one that can/);
      }
      const last = served.at(-1);
      axis.send(last, last === "moveBy" ? { distance: 900_000 } : MOTIONS[last]);
      await rig.clock.pass(300);
      assert.equal(axis.motor.isMoving, true);
      await axis.do("stop");
      assert.deepEqual(
        [axis.motor.isMoving, axis.drive.isEnergised, axis.drive.resets],
        [false, number > 2, 1],
      );
    });
  }

  it("keeps the manual's waits when it starts, and sets the feedback periods afterwards", async () => {
    const { rig } = await start({ feedbackMs: 10, ioFeedbackMs: 10 });
    const at = (text) => rig.wire.sent[rig.frames().lastIndexOf(text)].at;
    const mode = at("011#05 55 55 55 55 55 55 55");
    assert.ok(mode - at(RESET) >= 500 && at("01A#0A 0A 55 55 55 55 55 55") - mode >= 500);
  });

  it("enables four drives in about the time of one", async () => {
    const rig = makeRig();
    const alone = await rig.add({ address: 9 }).send("enable").ends("done");
    const four = [1, 2, 3, 4].map((address) => rig.add({ address }).send("enable"));
    for (const enable of four) assert.ok((await enable.ends("done")).elapsedMs < 1.05 * alone.elapsedMs);
  });

  it("takes a limit with a motion, for that motion alone", async () => {
    const { axis, sends } = await start();
    await sends(
      "moveTo",
      { position: 256, pwmLimit: 5000 },
      "016#13 88 00 78 00 00 01 00",
      "016#04 E2 00 78 00 00 01 00",
    );
    await sends("moveTo", { position: 0 }, "016#04 E2 00 78 00 00 00 00");
    await axis.refuses("moveTo", { position: 1, currentLimitMa: 500 }, "UNSUPPORTED");
    await axis.refuses("moveTo", { position: 1, pwmLimit: 5001 }, "OUT_OF_RANGE");
  });

  it("refuses a move without a speed, a speed that the mode cannot keep, and a PWM above the motor's limit", async () => {
    const { axis } = await start({ speed: "" });
    await axis.refuses("moveTo", { position: 1 }, "INVALID_ARGUMENT", /no speed of its own/);
    await axis.do("setMode", { mode: "position" });
    await axis.refuses("moveTo", { position: 1, speed: 4000 }, "UNSUPPORTED", /cannot keep a speed/);
    await axis.do("setMode", { mode: "openLoop" });
    await axis.refuses("setPwm", { pwm: -1251 }, "OUT_OF_RANGE", /pwmLimit of 1250/);
    await axis.refuses("setMode", { mode: "currentVelocity" }, "INVALID_CONFIG", /currentLimitMa/);
    await axis.refuses("home", {}, "UNSUPPORTED", /setPosition/);
    await axis.refuses("getParams", {}, "UNSUPPORTED", /RS232/);
  });

  it("refuses motion that could not keep the soft limits", async () => {
    const { axis } = await start({ mode: "velocity", max: 1000 });
    await axis.refuses("run", { speed: -4000 }, "UNSUPPORTED", /soft limits/);
    await axis.do("setMode", { mode: "openLoop" });
    await axis.refuses("setPwm", { pwm: 100 }, "UNSUPPORTED", /soft limits/);
  });

  it("turns a PWM round with invert", async () => {
    const { sends } = await start({ mode: "openLoop", invert: true });
    await sends("setPwm", { pwm: 500 }, "012#FE 0C 55 55 55 55 55 55");
  });

  it("resets only when there is work to do, and then loses the position", async () => {
    const { axis, sends } = await start();
    await axis.do("setPosition", { position: 77 });
    for (const [name, values] of [["enable"], ["clearFault"], ["setMode", { mode: "velocityPosition" }]])
      await sends(name, values);
    await sends(
      "setMode",
      { mode: "velocity" },
      RESET,
      "011#03 55 55 55 55 55 55 55",
      "014#04 E2 00 00 55 55 55 55",
    );
    assert.deepEqual(
      [axis.status.position, axis.status.homed, axis.status.vendor.mode],
      [0, false, "velocity"],
    );
    await axis.do("run", { speed: 4000 });
    await axis.refuses("setMode", { mode: "position" }, "BUSY");
    await axis.do("stop");
    await sends("reset", {}, RESET, "011#03 55 55 55 55 55 55 55", "014#04 E2 00 00 55 55 55 55");
    await sends("disable", {}, RESET);
    await sends("reset", {}, RESET);
    assert.equal(axis.status.state, "disabled");
  });

  it("stays released when disable overtakes an enable at any point", async () => {
    const rig = makeRig();
    const axis = rig.add();
    for (let delayMs = 0; delayMs < 1500; delayMs += 70) {
      const enable = axis.send("enable");
      await rig.clock.pass(delayMs);
      await axis.do("disable");
      await rig.clock.pass(1500);
      assert.deepEqual(
        [axis.drive.isEnergised, axis.status.state],
        [false, "disabled"],
        `after ${delayMs} ms`,
      );
      assert.ok(["done", "disabled"].includes(enable.end));
    }
  });

  it("sends no mode frame while a lost reset has left the drive in its mode", async () => {
    const { rig, axis } = await start();
    let lost = 0;
    rig.wire.toDrives = (frame, pass) => (frame.id === 0x010 && lost++ === 0 ? undefined : pass(frame));
    await axis.do("setMode", { mode: "velocity" });
    assert.equal(lost, 2);
  });

  it("switches one output and leaves the other, with 0 for conducting", async () => {
    const { axis, sends } = await start();
    await sends("setOutput", { output: "out1", value: true }, "01E#00 55 55 55 55 55 55 55");
    const off = "01E#55 01 55 55 55 55 55 55";
    await sends("setOutput", { output: "out2", value: false }, off, off, off, off);
    await axis.rig.clock.pass(10);
    assert.deepEqual(axis.drive.outputs, [true, false]);
  });

  it("reports both feedback frames, and only what old firmware fills", async () => {
    const { axis, clock } = await start({ pollMs: 1000 });
    await axis.do("run", { speed: 4000 });
    await clock.pass(500);
    Object.assign(axis.drive.inputs, { ctl2: true, asinMv: 5000 });
    await clock.pass(100);
    const { inputs, vendor, speed } = await axis.do("status");
    assert.deepEqual(inputs, { ctl1: false, ctl2: true, dsin: false, chz: true });
    assert.deepEqual(
      { ...vendor, steps: 0 },
      { steps: 0, mode: "velocityPosition", currentMa: 30, rpm: 120, pwm: 100, asinMv: 5000 },
    );
    assert.equal(speed, 4000);
    axis.drive.quirks.oldFirmware = true;
    await clock.pass(100);
    assert.deepEqual((await axis.do("status")).inputs, { ctl1: false, ctl2: true });
  });

  it("sends raw frames, but none for the wrong mode", async () => {
    const { axis, sends } = await start({ mode: "openLoop" });
    await sends("raw", { data: { function: 2, bytes: "01 F4" } }, "012#01 F4 55 55 55 55 55 55");
    assert.deepEqual(await axis.do("raw", { data: { function: 15 } }), {
      function: 15,
      bytes: Array(8).fill(0x55),
    });
    for (const func of [0, 1, 3, 10]) await axis.refuses("raw", { data: { function: func } }, "UNSUPPORTED");
    await axis.close();
    assert.equal(axis.motor.isMoving, false);
  });

  it("is at rest when it hunts within its tolerance, and not when it hunts beyond", async () => {
    const { rig, axis } = await start();
    let [swing, sign] = [8, 1];
    rig.wire.toHost = ({ id, data }, pass) => {
      if (id === 0x01b) data.writeInt32BE(data.readInt32BE(4) + ((sign = -sign) * swing) / 2, 4);
      pass({ id, data });
    };
    await axis.do("moveTo", { position: 2000 });
    swing = 60;
    await axis.send("moveTo", { position: 0 }).ends("TIMEOUT");
    swing = 0;
  });

  it("slows the feedback to what the bus can carry, and warns when the settings ask for more", async () => {
    const rig = makeRig({ bitrate: 125_000 });
    const axes = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((address) =>
      rig.add({ address, feedbackMs: address === 10 ? 5 : "" }),
    );
    for (const axis of axes) await axis.do("status");
    assert.ok(rig.frames().includes("01A#18 78 55 55 55 55 55 55"));
    assert.deepEqual(
      rig.warnings.map((line) => /takes (\d+)%/.exec(line)[1]),
      ["208"],
    );
  });
});
