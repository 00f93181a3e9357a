const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");
const { travelOf } = require("../support/travel");

eachVendor("backlash", ({ start }) => {
  const stopsOf = async (axis, ...command) => (await travelOf(axis, () => axis.do(...command))).stops;

  for (const [backlash, invert] of [
    [5, false],
    [-5, false],
    [5, true],
  ]) {
    it(`of ${backlash}${invert ? ", inverted," : ""} ends each move in its direction, over at least its distance`, async () => {
      const { axis } = await start({ stepsPerUnit: 10, speed: 400, backlash, invert });
      const sign = Math.sign(backlash);
      const steps = (...places) => places.map((place) => (invert ? -10 : 10) * sign * place);
      assert.deepEqual(await stopsOf(axis, "moveTo", { position: sign * 100 }), steps(100));
      assert.deepEqual(await stopsOf(axis, "moveTo", { position: sign * 100 }), steps(100));
      assert.deepEqual(await stopsOf(axis, "moveTo", { position: sign * 40 }), steps(35, 40));
      assert.deepEqual(await stopsOf(axis, "moveBy", { distance: sign * -20 }), steps(15, 20));
      assert.deepEqual(await stopsOf(axis, "moveBy", { distance: sign * 2 }), steps(17, 22));
    });
  }

  it("is not taken for taken up by a move of no steps", async () => {
    const { axis, clock } = await start({ backlash: 50 });
    await axis.do("run", { speed: -1000 });
    await clock.pass(500);
    await axis.do("stop");
    const { position } = await axis.do("moveBy", { distance: 0 });
    assert.deepEqual(await stopsOf(axis, "moveTo", { position }), [position - 50, position]);
  });

  it("keeps its detour inside the soft limits", async () => {
    const { axis } = await start({ backlash: 50, min: -1000, max: 1000 });
    await axis.refuses("moveTo", { position: -951 }, "OUT_OF_RANGE", /backlash.*-1001 steps/);
    assert.deepEqual(await stopsOf(axis, "moveTo", { position: -950 }), [-1000, -950]);
    assert.deepEqual(await stopsOf(axis, "moveTo", { position: 1000 }), [1000]);
  });

  it("is taken up by a move that replaces another, or is paused", async () => {
    const { axis, clock } = await start({ backlash: 200 });
    await axis.do("run", { speed: 4000 });
    await clock.pass(1500);
    const { stops } = await travelOf(axis, async () => {
      const move = axis.send("moveTo", { position: 1000 });
      while (!move.end)
        for (const command of ["pause", "resume"]) await axis.do(command).then(() => clock.pass(700));
    });
    assert.deepEqual(stops.slice(-2), [800, 1000]);
  });
});

eachVendor("maxSpeed", ({ vendor, start }) => {
  it("refuses a faster command, and slows a move that names no speed", async () => {
    const { axis } = await start({ stepsPerUnit: 10, maxSpeed: 50 });
    for (const [command, values] of [["moveBy", { distance: 5 }], ["run"], ["jog"]])
      await axis.refuses(
        command,
        { ...values, speed: command === "run" ? -51 : 51 },
        "OUT_OF_RANGE",
        /maxSpeed of 50/,
      );
    const { topSpeed } = await travelOf(axis, () => axis.do("moveBy", { distance: 300 }));
    assert.equal(Math.round(topSpeed), 500);
  });

  it("is not passed by the drive's rounding", async () => {
    const maxSpeed = vendor.isServo ? 250 : 2990.7;
    const { axis } = await start({ maxSpeed });
    const { topSpeed } = await travelOf(axis, () => axis.do("moveBy", { distance: 4000, speed: maxSpeed }));
    assert.ok(topSpeed <= maxSpeed && topSpeed > 0.9 * maxSpeed, String(topSpeed));
  });

  it("leaves a slower speed of the drive or the node alone", async () => {
    const { axis } = await start();
    const speedOf = async () => (await travelOf(axis, () => axis.do("moveBy", { distance: 8000 }))).topSpeed;
    const own = await speedOf();
    await axis.redeploy({ maxSpeed: 20_000 });
    assert.equal(await speedOf(), own);
  });

  if (vendor.hasBroadcast) {
    it("and the other mechanics bar a broadcast motion", async () => {
      const { rig, axis } = await start();
      const all = rig.add({ address: 0 });
      await all.refuses("run", { speed: 1000, acceleration: 500 }, "UNSUPPORTED", /broadcast/);
      for (const name of ["maxSpeed", "backlash", "modulo", "acceleration"]) {
        await axis.redeploy({ maxSpeed: undefined, backlash: undefined, modulo: undefined, [name]: 5000 });
        await all.refuses("run", { speed: 1000 }, "UNSUPPORTED", new RegExp(name));
      }
    });
  }
});

eachVendor("the ramps of a command", ({ vendor, start }) => {
  const GENTLE = { acceleration: 100, deceleration: 50 };

  if (!vendor.takesRamps && vendor.type !== "cia402") {
    it("or of the node are refused", async () => {
      const { axis } = await start();
      await axis.refuses("moveBy", { distance: 100, ...GENTLE }, "UNSUPPORTED", /acceleration/);
      await axis.redeploy({ deceleration: 50 });
      await axis.refuses("run", { speed: 1000 }, "UNSUPPORTED", /deceleration/);
    });
  }
  if (!vendor.ramps) return;

  async function afterGentleMove(settings) {
    const { rig, axis, clock } = await start({ stepsPerUnit: 10, ...settings });
    const read = async () => Object.values(await axis.do("getParams", { names: vendor.ramps }));
    const own = await read();
    const inForce = () => Object.values(axis.motor.ramps);
    await axis.do("moveBy", { distance: 100, ...GENTLE });
    assert.deepEqual(inForce(), [1000, 500]);
    return { rig, axis, clock, own, read, inForce };
  }

  it("are sent once, as the manual has them", async () => {
    const { rig, axis } = await start();
    const move = () =>
      rig.writesOf(() => axis.do("moveBy", { distance: 100, acceleration: 70_000, deceleration: 500 }));
    const ofRamps = (frames) => frames.filter((text) => /cfg|^01 10 00 (3E|42)|^601#23 8[34]/.test(text));
    const expected = {
      vsmd: ["1 cfg acc=70000 dec=500"],
      "modbus-stepper": [
        "01 10 00 3E 00 02 04 01 F4 00 00 31 39",
        "01 10 00 42 00 04 08 11 70 00 01 00 64 00 00 83 9A",
      ],
      cia402: ["601#23 83 60 00 70 11 01 00", "601#23 84 60 00 F4 01 00 00"],
    }[vendor.type];
    assert.deepEqual([ofRamps(await move()), ofRamps(await move())], [expected, []]);
  });

  it("hold for a stop of it", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1000, deceleration: 250 });
    await clock.pass(2000);
    const from = axis.motor.position;
    await axis.do("stop");
    assert.ok(Math.abs(axis.motor.position - from - 2000) < 20);
  });

  it("may make a stop take more than a minute", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 2000, deceleration: 30 });
    await clock.pass(2000);
    const stopAt = performance.now();
    assert.equal((await axis.do("stop")).state, "idle");
    assert.ok(performance.now() - stopAt > 60_000);
  });

  it("give way to those of the node", async () => {
    const { axis, inForce } = await afterGentleMove({ acceleration: 900, deceleration: 800 });
    await axis.do("moveBy", { distance: 100 });
    assert.deepEqual(inForce(), [9000, 8000]);
  });

  const LATER = {
    "the next move": ({ axis }) => axis.do("moveBy", { distance: 100 }),
    "a homing": ({ axis }) => axis.do("home"),
    "a raw motion": ({ axis }) => axis.do("raw", { data: vendor.rawMotion }),
    "a raw motion that takes over": async ({ axis }) => {
      await axis.do("run", { speed: 100, ...GENTLE });
      await axis.do("raw", { data: vendor.type === "vsmd" ? "mov spd=500" : vendor.rawMotion });
    },
    ...(vendor.hasBroadcast && {
      "a broadcast": ({ rig }) => rig.add({ address: 0 }).do("run", { speed: 500 }),
    }),
    "a save": async ({ axis, clock }) => {
      await axis.do("saveParams");
      axis.drive.powerOn();
      await clock.pass(3000);
      await axis.do("enable");
      await axis.do("moveBy", { distance: 100 });
    },
    "the drive, when its node is gone": async ({ axis }) => {
      await axis.close();
      axis.drive.motor.run(100);
    },
  };
  for (const [what, act] of Object.entries(LATER)) {
    it(`do not reach ${what}`, async () => {
      const started = await afterGentleMove();
      await act(started);
      await started.clock.pass(100);
      assert.deepEqual(started.inForce(), started.own);
    });
  }

  it("do not show in getParams or a raw read, and leave new parameters alone", async () => {
    const { axis, own, read, inForce } = await afterGentleMove();
    assert.deepEqual(await read(), own);
    const [data, expected] = {
      vsmd: ["cfg", `dec=${own[1]}\\b`],
      "modbus-stepper": ["03 00 3E 00 02", "3200|12,128"],
      cia402: [{ index: 0x6084 }, `"value":${own[1]},`],
    }[vendor.type];
    assert.match(JSON.stringify(await axis.do("raw", { data })), new RegExp(expected));
    await axis.do("moveBy", { distance: 100, ...GENTLE });
    await axis.do("setParams", { params: { [vendor.ramps[0]]: 7777 } });
    await axis.do("moveBy", { distance: 100 });
    assert.deepEqual(inForce(), [7777, own[1]]);
  });

  it("never let a motor overrun a soft limit", async () => {
    const { axis, clock } = await start({ max: 4000 });
    const { stops } = await travelOf(axis, async () => {
      await axis.do("run", { speed: 3000 });
      await clock.until(() => axis.motor.position > 2500);
      await axis.do("moveTo", { position: 0, deceleration: 500 });
    });
    assert.ok(Math.max(...stops) <= 4000, String(stops));
  });

  it("leave a jog smooth, and bounded where the drive takes targets", async () => {
    const { rig, axis, clock } = await start();
    const speeds = [];
    for (let repeats = 0; repeats < 30; repeats++) {
      await axis.do("jog", { speed: 1000, acceleration: 2000, deceleration: 200 });
      await clock.pass(200);
      speeds.push(axis.motor.velocity);
    }
    assert.deepEqual(new Set(speeds.slice(4)), new Set([1000]));
    if (vendor.takesTargets) rig.wire.toDrives = () => {};
    await clock.pass(15_000);
    assert.equal(axis.motor.isMoving, false);
  });

  it("must be in the drive's range", async () => {
    const { axis } = await start();
    await axis.refuses("moveBy", { distance: 100, acceleration: 0.4 }, "OUT_OF_RANGE", /acceleration/);
    await axis.refuses("moveBy", { distance: 100, deceleration: 0 }, "INVALID_ARGUMENT");
  });
});
