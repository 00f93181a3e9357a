const assert = require("node:assert/strict");
const { bus, causesIn, delay, machineStep, step } = require("../support/cell");
const { cycle, moveBy, row, set, useCycleCell } = require("../support/cycle-cell");
const { effort } = require("../support/effort");
const { randomFrom } = require("../support/model/random");
const { VENDORS } = require("../support/vendors");

const SAFE = { glue: false, belt: 5, "Y.nmos1": false, valve: false };
/** The time for the stops and the safe values to cross the lines. */
const REACTION_MS = 30;

describe("a door that pauses", () => {
  const load = useCycleCell();

  it("ends the pause when it closes, unless something would go on or the pause was asked for", async () => {
    const { flow, clock, setInput, isIn, set: setOutput } = await load([]);
    const swing = async (state) => {
      await setInput("gate", false);
      await clock.pass(1000);
      await isIn("paused");
      await flow.fails("control", "resume", "LOCKED");
      await setInput("gate", true);
      await isIn(state);
      await flow.do("control", "resume");
    };
    await swing("ready");
    await flow.do("control", "pause");
    await swing("paused");
    for (const [id, payload] of [
      ["y", { command: "moveBy", distance: 1000, speed: 2000 }],
      ["control", { command: "wait", ms: 500 }],
    ]) {
      const ticket = flow.send(id, { payload });
      await swing("paused");
      await flow.ends(ticket);
    }
    await flow.ends(setOutput("glue", true));
    await swing("paused");
  });

  it("keeps the machine paused after an unlock", async () => {
    const { flow, setInput, isIn } = await load([]);
    await flow.do("control", "stop");
    await setInput("gate", false);
    await flow.do("control", "unlock");
    await isIn("paused");
    await setInput("gate", true);
    await isIn("ready");
  });

  it("makes outputs safe, refuses other values by every way in, and puts back what was asked for last", async () => {
    const {
      flow,
      clock,
      setInput,
      held,
      coil,
      set: setOutput,
      endings,
    } = await load([set("free", "clamp", false)]);
    for (const [output, value] of Object.entries({
      glue: true,
      belt: 2,
      "Y.nmos1": true,
      valve: true,
      clamp: true,
      red: true,
    }))
      await flow.ends(setOutput(output, value));
    await setInput("gate", false);
    await clock.pass(REACTION_MS);
    assert.deepEqual([held(), coil(1), coil(2)], [SAFE, true, true]);

    await flow.ends(setOutput("glue", true), "LOCKED");
    await flow.ends(setOutput("clamp", false), "LOCKED");
    await flow.fails("io", { command: "write", values: { belt: 1 } }, "LOCKED");
    await flow.fails("io", { command: "raw", data: [5, 0, 0, 0xff, 0] }, "LOCKED");
    await flow.fails("y", { command: "setOutput", output: "nmos1", value: 255 }, "LOCKED");
    await flow.ends(setOutput("valve", false));
    const waiting = flow.send("free", {});
    await setInput("gate", true);
    await clock.pass(2000);
    assert.deepEqual([held(), coil(1), endings(waiting)], [SAFE, true, []]);

    await flow.do("control", "resume");
    await flow.ends(waiting);
    assert.deepEqual([held(), coil(1)], [{ glue: true, belt: 2, "Y.nmos1": true, valve: false }, false]);
  });

  it("puts nothing back after a lock", async () => {
    const { flow, clock, setInput, held, set: setOutput } = await load([]);
    await flow.ends(setOutput("glue", true));
    await setInput("gate", false);
    await flow.do("control", "stop");
    await setInput("gate", true);
    await flow.do("control", "unlock");
    await flow.do("control", "resume");
    await clock.pass(500);
    assert.deepEqual(held(), SAFE);
  });

  it("is BUSY until the axes rest, and switches the outputs on before they move again", async () => {
    const { flow, clock, setInput, motor, module, set: setOutput } = await load([]);
    await flow.ends(setOutput("glue", true));
    await flow.do("y", "run", { speed: 4000, deceleration: 4000 });
    await clock.pass(500);
    await setInput("gate", false);
    await setInput("gate", true);
    await flow.fails("control", "resume", "BUSY");
    await clock.pass(2000);
    flow.send("control", { payload: "resume" });
    await clock.until(() => motor("y").isMoving);
    assert.equal(module.bits.get(0), 1);
  });

  it("keeps a pause of one axis that came during the resume, also over a deploy", async () => {
    const { flow, clock, setInput, nodes, set: setOutput } = await load([]);
    await flow.ends(setOutput("glue", true));
    await setInput("gate", false);
    await clock.pass(500);
    await setInput("gate", true);
    const sent = [flow.send("control", { payload: "resume" }), flow.send("y", { payload: "pause" })];
    for (const ticket of sent) await flow.ends(ticket);
    await flow.deploy(
      nodes.map((node) => (node.id === "y" ? { ...node, pollMs: 150 } : node)),
      "nodes",
    );
    assert.equal((await flow.do("y", "status")).state, "paused");
  });

  for (const ms of [0, 1, 2, 3, 4, 5, 6, 8, 10, 15])
    it(`that opens again ${ms} ms into a resume leaves all safe and at rest`, async () => {
      const { flow, clock, setInput, motor, held, set: setOutput } = await load([]);
      for (const output of ["glue", "Y.nmos1", "valve"]) await flow.ends(setOutput(output, true));
      const move = flow.send("y", { payload: { command: "moveBy", distance: 4000, speed: 2000 } });
      for (const waitMs of [300, ms]) {
        await clock.pass(waitMs);
        await setInput("gate", false);
        await clock.pass(1000);
        assert.deepEqual([held(), motor("y").isMoving], [SAFE, false]);
        await setInput("gate", true);
        flow.send("control", { payload: "resume" });
      }
      await flow.ends(move);
      assert.deepEqual(
        [held(), motor("y").position],
        [{ glue: true, belt: 5, "Y.nmos1": true, valve: true }, 4000],
      );
    });

  const TAMPERING = {
    disabled: [({ flow }) => flow.do("y", "disable"), /switched off/],
    "given another zero": [({ flow }) => flow.do("y", "setPosition", { position: 70 }), /moved by 70 steps/],
    "without power": [({ drives }) => drives.y.powerOff(), /does not answer/],
    "without power for a moment": [
      ({ drives }) => (drives.y.powerOff(), drives.y.powerOn()),
      /switched off|zero/,
    ],
  };
  for (const [what, [tamper, cause]] of Object.entries(TAMPERING))
    it(`locks the machine at the resume if an axis was ${what}`, async () => {
      const cell = await load();
      const { flow, clock, setInput, reach, ends, held, motor } = cell;
      await flow.do("control", "start");
      await reach("out");
      await clock.pass(200);
      await setInput("gate", false);
      await clock.pass(1000);
      const { position } = motor("x");
      await tamper(cell);
      await setInput("gate", true);
      assert.match(await flow.fails("control", "resume", "LOCKED"), cause);
      await clock.pass(1000);
      const status = flow.statuses.findLast(({ payload }) => payload?.machine).payload;
      assert.deepEqual(causesIn(status), [{ kind: "fault", name: "Y" }]);
      assert.deepEqual(
        [ends(), held().glue, motor("x").position],
        [[{ reason: "locked", count: 0 }], false, position],
      );
    });

  it("locks the machine if an output cannot be put back", async () => {
    const { flow, clock, setInput, networks, module, set: setOutput, status, endings } = await load([]);
    await flow.ends(setOutput("glue", true));
    await setInput("gate", false);
    await clock.pass(100);
    networks[0].devices.delete(module);
    await setInput("gate", true);
    const resume = flow.send("control", { payload: "resume" });
    await clock.pass(5000);
    assert.deepEqual(
      [endings(resume), causesIn(await status())],
      [["locked"], [{ kind: "fault", name: "glue" }]],
    );
  });

  for (const [pause, resume] of [
    [["pause"], ["resume"]],
    [
      ["override", { percent: 0 }],
      ["override", { percent: 100 }],
    ],
  ])
    it(`is not needed in a cycle, where ${pause[0]} makes the outputs safe too`, async () => {
      const { flow, clock, reach, coil, motor, ended } = await load();
      await flow.do("control", "start", { count: 1 });
      await reach("out");
      await clock.pass(200);
      await flow.do("control", ...pause);
      await clock.pass(5000);
      assert.equal(coil(0), false);
      await flow.do("control", ...resume);
      await clock.until(() => motor("x").isMoving);
      assert.equal(coil(0), true);
      assert.deepEqual(await ended(), { reason: "count", count: 1 });
      assert.ok((await flow.do("control", "status")).cycle.lastMs < 5000, "the pause was timed");
    });

  for (const type of Object.keys(VENDORS))
    it(`has the homing of a ${type} begin again, at a start and in a step`, async () => {
      const homing = {
        homeInput: "ref",
        searchSpeed: -4000,
        searchDistance: 30_000,
        switches: [{ input: "ref", to: -2500 }],
      };
      const axis = bus(
        type,
        { z: { machine: "cell", ...(type === "robomodule" && homing) } },
        { id: "third", baudRate: 115_200 },
      );
      const steps = row([
        step("away", "moveBy", { z: { distance: 6000, speed: 9000 } }),
        step("home", "home", { z: {} }),
      ]);
      const { flow, clock, setInput, reach, ended, nodes, redeploy } = await load(
        [...axis, cycle(["away"]), ...steps],
        { x: { homeOrder: 0 }, y: { homeOrder: 0 } },
      );
      nodes.find(({ id }) => id === "z").stepsPerUnit = 1.0001;
      await redeploy("z");
      await flow.do("control", "start", { count: 1 });
      for (const label of ["Enable and home", "home"]) {
        await reach(label);
        await clock.until(
          () => flow.statuses.findLast(({ topic }) => topic === "Z").payload.state === "homing",
        );
        await clock.pass(100);
        await setInput("gate", false);
        await clock.pass(3000);
        assert.equal((await flow.do("z", "status")).homed, false);
        await setInput("gate", true);
        await flow.do("control", "resume");
      }
      assert.deepEqual(await ended(0), { reason: "count", count: 1 });
      assert.equal((await flow.do("z", "status")).homed, true);
    });

  it("opens at random moments of a cycle, and each part ends as it would have", async () => {
    const random = randomFrom(Number(process.env.SEED ?? 1));
    const pulseMs = 400;
    const { flow, clock, setInput, motor, held, coil, ended, ends, module } = await load([
      cycle(["clamp"]),
      { ...set("clamp", "clamp", true, { until: "clamped", timeoutMs: 1000 }), wires: [["on", "dwell"], []] },
      ...row([set("on", "Y.nmos1", true), moveBy("feed", "x", 1001), set("off", "Y.nmos1", false)], "join"),
      delay("dwell", 150, "dot"),
      ...row([set("dot", "glue", true, { forMs: pulseMs }), moveBy("turn", "y", -333)], "join"),
      { id: "join", type: "join", mode: "custom", build: "array", count: 2, wires: [["cure"]] },
      ...row([
        machineStep("cure", "wait", { ms: 120 }),
        set("free", "clamp", false, { until: "released", timeoutMs: 1000 }),
      ]),
    ]);
    let [glueMs, gluedAt] = [0];
    const receive = module.receive.bind(module);
    module.receive = (data) => {
      const replies = receive(data);
      if (coil(0)) gluedAt ??= performance.now();
      else if (gluedAt !== undefined) [glueMs, gluedAt] = [glueMs + performance.now() - gluedAt];
      return replies;
    };
    const openings = effort({ quick: 100, thorough: 400 });
    await flow.do("control", "start");
    for (let opening = 0; opening < openings; opening++) {
      await clock.pass(random.between(0, 1500));
      await setInput("gate", false);
      await clock.pass(REACTION_MS);
      const clamp = coil(1);
      for (let ms = 0; ms < 600; ms += 5) {
        assert.deepEqual([held(), coil(1)], [SAFE, clamp], `${ms} ms into opening ${opening}`);
        await clock.pass(5);
      }
      const rest = () => ["x", "y"].map((id) => (motor(id).isMoving ? NaN : motor(id).position));
      const before = rest();
      await clock.pass(random.pick([0, 100, 3000]));
      await setInput("gate", true);
      await clock.pass(random.pick([0, 500]));
      assert.ok(
        rest().every((position, index) => position === before[index]),
        `an axis moved in opening ${opening}`,
      );
      await flow.do("control", "resume");
    }
    assert.deepEqual(ends(), []);
    await flow.do("control", "finish");
    const { reason, count } = await ended(0);
    assert.ok(reason === "finished" && count > openings / 4, `${reason} after ${count} parts`);
    assert.deepEqual(
      [motor("x").position, motor("y").position, held(), coil(1)],
      [1001 * count, -333 * count, SAFE, false],
    );
    // Each switching takes a few milliseconds on the line.
    assert.ok(
      Math.abs(glueMs / count - pulseMs) < 15,
      `the glue was on for ${glueMs / count} ms in each part`,
    );
  });
});
