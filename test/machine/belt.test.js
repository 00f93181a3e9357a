const assert = require("node:assert/strict");
const { bus, input, machine, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

describe("a belt on an inverter, in a machine", () => {
  const load = useCell();
  const BELT = { profile: "delta-vfd", machine: "cell" };
  const nodesWith = (belt, settings) => [
    ...machine({ interlocks: ["door"], pauseInterlocks: ["gate"], ...settings }),
    ...[input("gate"), input("eye")],
    ...bus("modbus-axis", { belt: { ...BELT, ...belt }, x: { machine: "cell", speed: 4000 } }),
    step("both", "run", { belt: { speed: 20 }, x: { speed: 1000 } }),
    { id: "stepper", type: "modbus-stepper", name: "S", bus: "modbus-axis", address: 5 },
    { id: "all", type: "modbus-stepper", name: "All", bus: "modbus-axis", address: 0 },
  ];

  async function start(belt, settings) {
    const cell = await load(nodesWith(belt, settings));
    for (const [id, level] of Object.entries({ door: true, gate: true, eye: false }))
      await cell.setInput(id, level);
    await cell.flow.do("control", "unlock");
    const hzAfter = (ms = 2000) => cell.clock.pass(ms).then(() => cell.motor("belt").velocity);
    return { ...cell, hzAfter };
  }

  it("follows the machine's override and pause, and shows its speed under its node", async () => {
    const { flow, hzAfter, motor } = await start();
    await flow.do("belt", "run", { speed: 40 });
    await flow.do("control", "override", { percent: 50 });
    assert.deepEqual([await hzAfter(), flow.badges("belt").at(-1).text.split("motion.")[0]], [20, "20.0 Hz"]);
    await flow.do("control", "pause");
    assert.equal(motor("belt").isMoving, false);
    await flow.do("control", "resume");
    assert.equal(await hzAfter(), 20);
  });

  it("runs until an input, through a pause, and is done at rest with no trigger", async () => {
    const { flow, hzAfter, motor, setInput, endings } = await start();
    assert.match(
      await flow.fails("belt", { command: "run", speed: 30, until: "eye", beyond: 5 }, "UNSUPPORTED"),
      /position/,
    );
    const ticket = flow.send("belt", { payload: { command: "run", speed: 30, until: "eye" } });
    await hzAfter();
    for (const command of ["pause", "resume"]) await flow.do("control", command);
    assert.deepEqual([await hzAfter(), endings(ticket)], [30, []]);
    await setInput("eye", true);
    const { motion, payload } = await flow.ends(ticket);
    assert.deepEqual([motion.trigger, payload.state, motor("belt").isMoving], [undefined, "idle", false]);
    await flow.fails("belt", { command: "run", speed: 30, until: "eye" }, "INPUT_FAULT");
    await flow.fails("belt", { command: "run", speed: 30, until: "!eye", timeoutMs: 500 }, "TIMEOUT");
  });

  it("stops for a door that locks, and stays stopped", async () => {
    const { flow, hzAfter, setInput } = await start();
    await flow.ends(flow.send("both", {}));
    await hzAfter();
    await setInput("door", false);
    assert.equal(await hzAfter(), 0);
    await flow.fails("belt", { command: "jog", speed: 5 }, "LOCKED");
    await setInput("door", true);
    await flow.do("control", "unlock");
    assert.equal(await hzAfter(), 0);
  });

  it("stops for a door that pauses, and goes on only when it has rested", async () => {
    const { flow, hzAfter, setInput } = await start();
    await flow.do("belt", "run", { speed: 50 });
    await hzAfter();
    await setInput("gate", false);
    await hzAfter(200);
    await setInput("gate", true);
    await flow.fails("control", "resume", "BUSY");
    assert.equal(await hzAfter(), 0);
    await flow.do("control", "resume");
    assert.equal(await hzAfter(), 50);
  });

  it("is left out of homing, homed and points, and keeps its permit", async () => {
    const { flow, clock, drives } = await start({ permit: ["X<=10"] });
    await flow.do("control", "home");
    assert.equal((await flow.do("control", "status")).homed, true);
    await flow.do("control", "teach", { point: "park" });
    assert.deepEqual(await flow.do("control", "getPoints"), { park: { X: 0 } });
    await flow.do("x", "moveTo", { position: 500 });
    await flow.fails("belt", { command: "run", speed: 5 }, "NOT_PERMITTED");
    await clock.pass(500);
    assert.equal(drives.belt.motor.position, 0);
  });

  it("locks the machine if it keeps running after a jog", async () => {
    const { flow, hzAfter, motor } = await start({}, { stopOnFault: true });
    motor("belt").stop = () => {};
    await flow.do("belt", "jog", { speed: 10 });
    await hzAfter(5000);
    const { state, causes } = await flow.do("control", "status");
    assert.deepEqual([state, causes[0].name], ["locked", "BELT"]);
  });

  for (const [what, belt] of [
    ["runs", {}],
    ["is invalid", { profile: "none" }],
  ])
    it(`lets no stepper broadcast onto its line while its node ${what}`, async () => {
      const { flow, writesOf, clock } = await start();
      await flow.deploy(nodesWith(belt), "nodes");
      await flow.do("stepper", "run", { speed: 1000 });
      const writes = await writesOf(VENDORS["modbus-stepper"], async () => {
        for (const payload of [
          { command: "run", speed: 100 },
          { command: "raw", data: "06 20 00 00 12" },
          "saveParams",
          "stop",
        ])
          assert.match(
            await flow.fails("all", payload, "UNSUPPORTED"),
            /would also write to "BELT"|would also write to "X"/,
          );
        await clock.pass(2000);
      });
      assert.deepEqual(
        writes.filter((text) => /^00/.test(text)),
        [],
      );
      assert.equal((await flow.do("stepper", "status")).state, "idle");
      const isOfProfiles = ({ type, axes }) => type === "modbus-axis" || axes;
      await flow.deploy(
        nodesWith().filter((node) => !isOfProfiles(node)),
        "nodes",
      );
      await flow.do("all", "stop");
    });
});
