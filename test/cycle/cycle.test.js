const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { causesIn, delay, input, machineStep, step } = require("../support/cell");
const { cycle, GLUE_ROW, moveBy, row, set, useCycleCell } = require("../support/cycle-cell");
const { Page, panel } = require("../support/panel");

const func = (id, code) => ({ id, type: "function", outputs: 1, func: code });

describe("a cycle", () => {
  const load = useCycleCell();

  it("makes its batch, with one message for each part, and counts the total on disk", async () => {
    const { flow, clock, rounds, ended, status, motor } = await load();
    const { cycle: begun } = await flow.do("control", "start", { count: 3 });
    assert.deepEqual([begun.state, begun.batch], ["preparing", 3]);
    assert.deepEqual(await ended(), { reason: "count", count: 3 });
    assert.deepEqual(
      rounds(),
      [1, 2, 3].map((number) => ({ name: "Glue", number })),
    );
    const { lastMs, ...shown } = (await status()).cycle;
    assert.deepEqual(shown, { name: "Glue", state: "idle", step: null, count: 3, batch: 3, total: 3 });
    assert.ok(lastMs > 3000 && lastMs < 3500, `${lastMs} ms`);
    assert.equal(motor("x").position, 0);

    await clock.pass(100);
    const stored = () =>
      JSON.parse(readFileSync(join(flow.userDir, "motion/drives.json"))).drives["cycle/cell"];
    assert.deepEqual(stored(), { total: 3, interrupted: 0 });
    assert.equal((await flow.do("control", "resetCount")).cycle.total, 0);
    assert.equal(stored().total, 0);
  });

  it("finishes the present part, by a command to its own node", async () => {
    const { flow, reach, ended, status, motor } = await load();
    flow.send("cycle", { payload: "start" });
    await reach("out");
    flow.send("cycle", { topic: "finish", payload: Date.now() });
    assert.equal((await status()).cycle.state, "finishing");
    assert.deepEqual(await ended(), { reason: "finished", count: 1 });
    assert.equal(motor("x").position, 0);
  });

  it("enables and homes first, unless the machine is homed", async () => {
    const { flow, ended } = await load(undefined, { x: { homeOrder: 0 } });
    const since = Date.now() + 1;
    const homings = async () =>
      (await flow.do("control", "getEvents", { since })).filter(({ text }) => /was homed/.test(text));
    await flow.do("control", "start", { count: 1 });
    await ended();
    assert.equal((await homings()).length, 0);

    await flow.do("y", "disable");
    await flow.do("control", "start", { count: 1 });
    assert.deepEqual(await ended(), { reason: "count", count: 1 });
    assert.deepEqual(
      (await homings()).map(({ axis, step }) => [axis, step]),
      [["Y", "Enable and home"]],
    );
  });

  it("prepares at each start, and says whether the last run was interrupted", async () => {
    const { flow, rounds, ended, reach } = await load(
      [cycle(["on"], ["lift"]), GLUE_ROW, row([moveBy("lift", "y", 100)])].flat(),
    );
    for (const isStopped of [true, false, false]) {
      await flow.do("control", "unlock");
      await flow.do("control", "start", { count: 1 });
      const end = ended();
      if (isStopped) await reach("out").then(() => flow.send("control", { payload: "stop" }));
      await end;
      await flow.clock.pass(1000);
    }
    assert.deepEqual(
      rounds().map(({ interrupted, number }) => interrupted ?? number),
      [false, 1, true, 1, false, 1],
    );
  });

  it("is refused while the machine is locked, paused, running or moving, and does not remember that", async () => {
    const { flow, clock, rounds, setInput } = await load();
    const refuses = async (code, ...after) => {
      for (const command of ["start", "step"]) await flow.fails("control", command, code);
      for (const [id, command, values] of after) await flow.do(id, command, values);
    };
    await flow.do("control", "stop");
    await refuses("LOCKED", ["control", "unlock"], ["control", "pause"]);
    await refuses("BUSY", ["control", "resume"], ["y", "pause"]);
    await refuses("BUSY", ["y", "resume"], ["control", "override", { percent: 0 }]);
    await refuses("BUSY", ["control", "override", { percent: 100 }], ["y", "jog", { speed: 500 }]);
    await refuses("BUSY", ["y", "stop"]);
    flow.send("y", { payload: { command: "moveBy", distance: 2000, speed: 1000 } });
    await refuses("BUSY", ["y", "stop"]);
    await setInput("gate", false);
    await refuses("LOCKED");
    await setInput("gate", true);
    for (const payload of [false, 0, "off"])
      await flow.ends(flow.send("cycle", { topic: "start", payload }), "INVALID_ARGUMENT");
    for (const id of ["cycle", "control"]) flow.send(id, { payload: "start", retain: true });
    await clock.pass(5000);
    assert.deepEqual(rounds(), []);

    await flow.do("y", "run", { speed: 500 });
    await flow.do("control", "start");
    await flow.fails("control", "start", "BUSY");
  });

  it("needs its name where there are several, and runs one at a time", async () => {
    const purge = cycle(["dwell"], undefined, { id: "purge", name: "Purge", count: 2 });
    const dwell = row([machineStep("dwell", "wait", { ms: 300 })], "purge");
    const { flow, ended, status } = await load([cycle(["on"]), ...GLUE_ROW, purge, ...dwell]);
    assert.match(await flow.fails("control", "start", "INVALID_ARGUMENT"), /Glue, Purge/);
    await flow.fails("control", { command: "start", cycle: "other" }, "INVALID_ARGUMENT");
    flow.send("purge", { payload: "start" });
    await flow.fails("cycle", "start", "BUSY");
    assert.deepEqual(await ended(), { reason: "count", count: 2 });
    assert.equal((await status()).cycle.name, "Purge");
  });

  it("is started by a button, lights its lamp, and does not start while the stop button is pressed", async () => {
    const buttons = [
      { input: "go", command: "start" },
      { input: "end", command: "finish" },
      { input: "halt", command: "pause" },
    ];
    const { flow, clock, coil, setInput, ended } = await load(
      [cycle(["on"]), ...GLUE_ROW, ...buttons.map((button) => input(button.input))],
      { cell: { buttons, lamps: [{ output: "green", when: "running" }] } },
    );
    const press = (id) => setInput(id, false).then(() => setInput(id, true));
    await press("go");
    assert.match(flow.logged("warn").join(), /"halt" for pause is unknown/);
    await setInput("halt", false);
    await press("go");
    await clock.pass(300);
    assert.equal(coil(3), true);
    await press("end");
    assert.deepEqual(await ended(), { reason: "finished", count: 1 });
    await clock.pass(100);
    assert.equal(coil(3), false);
  });

  it("lets a panel and the sidebar do nothing but stop, pause and look", async () => {
    const queued = row(
      [0, 1].map((n) => step(`q${n}`, "moveBy", { y: { distance: 2000, speed: 2000, queue: true } })),
    );
    const { flow, clock, ended, motor, coil } = await load([
      cycle(["q0"]),
      ...queued,
      ...panel({ machine: "cell" }),
    ]);
    const page = new Page();
    await flow.do("control", "teach", { point: "here" });
    await flow.do("control", "start", { count: 1 });
    page.watch();
    await clock.pass(200);
    for (const axis of ["x", "y"])
      for (const [command, values] of Object.entries({
        jog: { speed: 900 },
        moveTo: { position: "?" },
        home: {},
        setPosition: { position: 5 },
      }))
        page.press(command, values, { axis });
    for (const [command, values] of [
      ["goTo", {}],
      ["goTo", { point: "here" }],
      ["home"],
      ["setOutput", { output: "glue", value: true }],
    ])
      page.press(command, values);
    for (const [id, body, kind] of [
      ["x", { command: "moveBy", distance: 50 }],
      ["y", { command: "disable" }],
      ["y", { command: "setParams", params: { dec: 9000 } }],
      ["cell", { command: "deletePoint", point: "here" }, "machines"],
      ["cell", { command: "goTo", axes: { X: { point: "here" } } }, "machines"],
    ])
      assert.equal((await clock.run(flow.sidebar(id, body, kind))).code, "BUSY", body.command);
    await clock.pass(200);
    assert.match(page.picture.answer.message, /A cycle is running/);
    assert.deepEqual(await ended(), { reason: "count", count: 1 });
    assert.deepEqual([motor("x").position, motor("y").position, coil(0)], [0, 4000, false]);
  });

  it("takes a finish from its own message, at the end of a part or beside it", async () => {
    const ask = func("ask", 'msg.payload = "finish"; return msg.cycle.number === 2 ? msg : null;');
    const last = func("last", 'if (msg.cycle.number === 2) msg.payload = "finish"; return msg;');
    const beside = [cycle(["on", "ask"]), ...GLUE_ROW, ...row([ask])];
    const { flow, ended, nodes, motor } = await load(beside);
    await flow.do("control", "start");
    assert.deepEqual([await ended(), motor("x").position], [{ reason: "finished", count: 2 }, 0]);

    const others = nodes.filter(({ id }) => !beside.some((each) => each.id === id));
    await flow.deploy([...others, cycle(["on"]), ...row([...GLUE_ROW, last])], "nodes");
    await flow.do("control", "start");
    assert.deepEqual([await ended(), motor("x").position], [{ reason: "finished", count: 2 }, 0]);
  });

  it("counts a part once if both of its branches come back, and knows a new object by its id", async () => {
    const { flow, ended, rounds } = await load([
      cycle(["new", "slow"]),
      ...row([func("new", "return {};"), moveBy("out", "x", 2000)]),
      delay("slow", 2500, "cycle"),
    ]);
    await flow.do("control", "start", { count: 3 });
    assert.deepEqual([await ended(), rounds().length], [{ reason: "count", count: 3 }, 3]);
    assert.equal(flow.logged("warn").filter((line) => /come back twice/.test(line)).length, 1);
  });

  describe("in single step", () => {
    it("lets one step through for each press, keeps no press for later, and runs on at a start", async () => {
      const { flow, clock, coil, motor, status, ended } = await load(undefined, {
        cycle: { timeoutMs: 5000 },
      });
      const look = async () => {
        await clock.pass(10_000);
        const { state, step: label } = (await status()).cycle;
        return [state, label, coil(0), motor("x").position];
      };
      await flow.do("control", "step", { count: 2 });
      assert.deepEqual(await look(), ["stepping", "out", true, 0]);
      assert.match(flow.badges("out").at(-1).text, /waitsForStep/);
      await flow.do("control", "step");
      await flow.do("control", "step");
      assert.deepEqual(await look(), ["stepping", "off", true, 2000]);
      await flow.do("control", "start");
      assert.deepEqual(await ended(), { reason: "count", count: 2 });
      assert.match(flow.badges("out").at(-1).text, /^1\.\d\d s$/);
    });

    it("holds a running cycle at its next step, but never holds a stop", async () => {
      const belt = row([
        step("run", "run", { y: { speed: 1000 } }),
        machineStep("dwell", "wait", { ms: 500 }),
        step("halt", "stop", { y: {} }),
      ]);
      const { flow, clock, reach, motor, status } = await load([cycle(["run"]), ...belt]);
      await flow.do("control", "start");
      await reach("dwell");
      await flow.do("control", "step");
      await clock.pass(5000);
      assert.deepEqual([(await status()).cycle.step, motor("y").isMoving], ["run", false]);
    });

    it("ends the message that waits when the machine is stopped", async () => {
      const { flow, clock, motor, ended, coil } = await load(undefined, {
        out: { wires: [["off"], ["aborted"]] },
      });
      await flow.do("control", "step");
      await clock.pass(1000);
      flow.send("control", { payload: "stop" });
      assert.deepEqual(await ended(), { reason: "stopped", count: 0 });
      await clock.pass(1000);
      const aborted = flow.ended.filter(({ message }) => message.cycle);
      assert.deepEqual(
        [aborted.map(({ message }) => message.motion.reason), motor("x").position, coil(0)],
        [["stopped"], 0, false],
      );
    });
  });

  describe("that is running", () => {
    const FAULT = [{ kind: "fault", name: "Glue" }];
    const ENDINGS = {
      "a stop": [
        ({ flow }) => flow.send("control", { payload: { command: "stop", reason: "jam" } }),
        "stopped",
        [{ kind: "stop", name: "Panel", reason: "jam" }],
      ],
      "an interlock": [
        ({ setInput }) => setInput("door", false),
        "locked",
        [{ kind: "interlock", name: "door", level: false }],
      ],
      "a pausing door that is unknown": [
        ({ setInput }) => setInput("gate", "?"),
        "locked",
        [{ kind: "interlock", name: "gate", level: null }],
      ],
      "an operator's stop of an axis that it does not move": [
        ({ flow }) => void flow.sidebar("y", { command: "stop" }),
        "stopped",
        [],
      ],
      "a flow's stop of the axis that it moves": [
        ({ flow }) => flow.send("x", { payload: "stop" }),
        "error",
        FAULT,
      ],
      "a drive that falls silent": [
        ({ drives }) => drives.x.powerOff(),
        "error",
        [{ kind: "fault", name: "X" }],
      ],
      "a deploy of its node": [({ redeploy }) => redeploy("cycle"), "closed", []],
      "a deploy of the step under way": [({ redeploy }) => redeploy("out"), "closed", []],
      "a deploy of the module whose valve is open": [({ redeploy }) => redeploy("io"), "closed", []],
    };
    for (const [cause, [act, reason, causes]] of Object.entries(ENDINGS))
      it(`ends as ${reason} by ${cause}, and leaves the glue off`, async () => {
        const cell = await load();
        const { flow, clock, reach, ends, rounds, coil, motor, status } = cell;
        await flow.do("control", "start");
        await reach("out");
        await clock.pass(100);
        await act(cell);
        await clock.pass(5000);
        assert.deepEqual([ends(), rounds().length, coil(0)], [[{ reason, count: 0 }], 1, false]);
        assert.ok(motor("x").position < 2000 && !motor("x").isMoving);
        if (cause !== "a drive that falls silent") assert.deepEqual(causesIn(await status()), causes);
        else
          assert.deepEqual(
            causesIn(flow.statuses.findLast(({ payload }) => payload?.machine).payload),
            causes,
          );
      });

    it("still shows the parts of a batch that a deploy of its node has cut short", async () => {
      const { flow, clock, rounds, redeploy, status } = await load();
      await flow.do("control", "start", { count: 5 });
      await clock.until(() => rounds().length === 3);
      await redeploy("cycle");
      const { state, count, batch } = (await status()).cycle;
      assert.deepEqual([state, count, batch], ["idle", 2, 5]);
    });

    it("goes on through a deploy of a step that does not hold its message", async () => {
      const { flow, reach, redeploy, ended } = await load();
      await flow.do("control", "start", { count: 2 });
      await reach("out");
      await redeploy("back");
      assert.deepEqual(await ended(0), { reason: "count", count: 2 });
    });

    it("locks if a deploy closes an axis under a step of the machine", async () => {
      const { flow, clock, reach, redeploy, ends, isIn } = await load([
        cycle(["go"]),
        ...row([machineStep("go", "goTo", { point: "far" })]),
      ]);
      await flow.do("control", "setPoints", { points: { far: { X: 20_000 } } });
      await flow.do("control", "start");
      await reach("go");
      await clock.pass(100);
      await redeploy("x");
      await clock.pass(2000);
      assert.deepEqual(ends(), [{ reason: "closed", count: 0 }]);
      await isIn("locked");
    });

    describe("with a belt that its preparation has started", () => {
      const withBelt = (belt, changes, ...more) =>
        load([cycle(["on"], ["start"]), ...row([belt]), ...GLUE_ROW, ...more], changes);
      const run = (id) => step("start", "run", { [id]: { speed: 1000 } });
      const all = { id: "all", type: "vsmd", bus: "vsmd", address: 0, machine: "cell", wires: [] };
      const DEPLOYS = {
        "its step": ["start", run("y")],
        "its axis": ["y", run("y")],
        "its bus": ["vsmd", run("y")],
        "its axis, which is in no machine": ["y", run("y"), { y: { machine: "" } }],
        "the step of its broadcast": ["start", run("all"), {}, all],
        "the node of its broadcast": ["all", run("all"), {}, all],
        "the axis that its broadcast has reached": ["y", run("all"), {}, all],
      };
      for (const [what, [id, ...belt]] of Object.entries(DEPLOYS))
        it(`ends at a deploy of ${what}, which stops the belt`, async () => {
          const { flow, clock, reach, redeploy, ends, motor, coil, isIn } = await withBelt(...belt);
          await flow.do("y", "enable");
          await flow.do("control", "start");
          await reach("out");
          await clock.pass(100);
          assert.ok(motor("y").isMoving && motor("x").isMoving && coil(0));
          await redeploy(id);
          await clock.pass(5000);
          assert.deepEqual(ends(), [{ reason: "closed", count: 0 }]);
          assert.deepEqual([motor("y").isMoving, motor("x").isMoving, coil(0)], [false, false, false]);
          await isIn("ready");
          const events = await flow.do("control", "getEvents");
          assert.match(
            events.find(({ kind }) => kind === "cycleEnd").text,
            /motion that "start" had started/,
          );
        });

      it("ends at such a deploy in a pause, after which the belt would not run again", async () => {
        const { flow, clock, reach, redeploy, ends } = await withBelt(run("y"));
        await flow.do("control", "start");
        await reach("out");
        await flow.do("control", "pause");
        await redeploy("y");
        await clock.pass(1000);
        assert.deepEqual(ends(), [{ reason: "closed", count: 0 }]);
      });

      it("goes on through such a deploy if the flow has stopped the belt before", async () => {
        const { flow, reach, redeploy, ended } = await withBelt(run("y"));
        await flow.do("control", "start", { count: 2 });
        await reach("out");
        await flow.do("y", "stop");
        await redeploy("start", "y");
        assert.deepEqual(await ended(0), { reason: "count", count: 2 });
      });
    });

    const LOSSES = {
      "a step's bad argument": [step("bad", "moveTo", { x: { position: "far" } }), "INVALID_ARGUMENT"],
      "a timeout of a step": [
        machineStep("bad", "waitForInput", { input: "reset", timeoutMs: 200 }),
        "TIMEOUT",
      ],
      "a function that throws": [func("bad", 'throw new Error("oops");'), "FLOW_ERROR"],
      "a message that never comes back": [func("bad", "return null;"), "TIMEOUT"],
    };
    for (const [cause, [node, code]] of Object.entries(LOSSES))
      it(`fails by ${cause}, and locks even without stopOnFault`, async () => {
        const nodes = [
          cycle(["on"], undefined, { timeoutMs: 2000 }),
          ...row([set("on", "glue", true), node]),
        ];
        const { flow, clock, ended, coil, status } = await load(nodes, { cell: { stopOnFault: false } });
        await flow.do("control", "start");
        assert.deepEqual(await ended(), { reason: "error", count: 0 });
        await clock.pass(100);
        assert.deepEqual([causesIn(await status()), coil(0)], [FAULT, false]);
        const events = await flow.do("control", "getEvents", { limit: 3 });
        assert.deepEqual(
          events.map((event) => [event.kind, event.code]),
          [
            ["cycleEnd", code],
            ["lock", code],
            ["error", code],
          ],
        );
      });

    it("ends when a deploy takes its message out of a delay node", async () => {
      const { flow, clock, redeploy, ends } = await load([cycle(["dwell"]), delay("dwell", 5000, "cycle")]);
      await flow.do("control", "start");
      await clock.pass(1000);
      await redeploy("dwell");
      await clock.pass(100);
      assert.deepEqual(ends(), [{ reason: "closed", count: 0 }]);
    });

    it("ends without a lock at a full grid, and stops the belt that it has started", async () => {
      const next = step("next", "goTo", { x: { point: "tray", cell: "next", speed: 4000 } });
      const { flow, clock, ended, isIn, motor, coil } = await load([
        cycle(["on"], ["belt"]),
        ...row([step("belt", "run", { y: { speed: 1000 } })]),
        ...row([set("on", "glue", true), next]),
      ]);
      await flow.do("control", "setPoints", { points: { a: { X: 100 }, b: { X: 200 }, c: { X: 100 } } });
      await flow.do("control", "setGrid", { point: "tray", corners: ["a", "b", "c"], columns: 2, rows: 1 });
      await flow.do("control", "start");
      assert.deepEqual(await ended(), { reason: "full", count: 2 });
      await clock.pass(1000);
      await isIn("ready");
      assert.deepEqual([motor("y").isMoving, coil(0)], [false, false]);
    });

    it("keeps a message that leaves by a wired second output", async () => {
      const { flow, reach, ended } = await load(undefined, { out: { wires: [["off"], ["off"]] } });
      await flow.do("control", "start", { count: 1 });
      await reach("out");
      await flow.clock.pass(100);
      await flow.do("x", "stop");
      assert.deepEqual(await ended(0), { reason: "count", count: 1 });
    });

    it("lets no message of an ended run move anything, or count in the next run", async () => {
      const { flow, clock, reach, ended, motor, rounds } = await load([
        cycle(["out"]),
        { ...moveBy("out", "x", 8000), name: "out", wires: [["cycle"], ["later"]] },
        delay("later", 1000, "again", "cycle"),
        ...row([moveBy("again", "y", 500)]),
      ]);
      await flow.do("control", "start");
      await reach("out");
      await clock.run(flow.sidebar("y", { command: "stop" }));
      await clock.pass(400);
      await flow.do("control", "start", { count: 1 });
      await clock.pass(1200);
      assert.equal((await flow.do("control", "status")).cycle.count, 0);
      assert.deepEqual(await ended(), { reason: "count", count: 1 });
      assert.deepEqual([motor("y").position, rounds().length], [0, 2]);
    });
  });

  it("joins no late branch of a stopped run with a branch of the next", async () => {
    const join = {
      id: "join",
      type: "join",
      mode: "custom",
      build: "array",
      property: "cycle",
      count: 2,
      wires: [["cycle"]],
    };
    const slow = { ...moveBy("slow", "x", 8000), wires: [["join"], []] };
    const { flow, clock, motor, ended } = await load([
      cycle(["slow", "late"]),
      slow,
      delay("late", 1000, "join"),
      join,
    ]);
    // The first stop leaves a branch in the delay, and the second leaves one in the join.
    for (const ms of [300, 1300]) {
      await flow.do("control", "start");
      await clock.pass(ms);
      await flow.do("control", "stop");
      await clock.pass(1500);
      await flow.do("control", "unlock");
      const from = motor("x").position;
      await flow.do("control", "start", { count: 1 });
      assert.deepEqual([await ended(), motor("x").position - from], [{ reason: "count", count: 1 }, 8000]);
    }
  });

  it("is started again by its own third output, but not after an operator's stop", async () => {
    const again = {
      id: "again",
      type: "change",
      rules: [{ t: "set", p: "payload", to: "start", tot: "str" }],
      wires: [["cycle"]],
    };
    const head = cycle(["on"], undefined, { count: 1, wires: [["on"], [], ["status", "later"]] });
    const { flow, clock, ends } = await load([head, ...GLUE_ROW, delay("later", 1500, "again"), again]);
    await flow.do("control", "start");
    await clock.until(() => ends().length === 2);
    for (const command of ["stop", "unlock"]) await flow.do("control", command);
    await clock.pass(10_000);
    assert.equal(ends().length, 2);
  });

  for (const bad of [
    set("bad", "glue", true, { forMs: 0 }),
    step("bad", "moveBy", { x: { distance: "far" } }),
  ])
    it(`gives a Catch node the wrong argument of ${bad.command} that has ended its run`, async () => {
      const { flow, ended } = await load([cycle(["bad"]), ...row([bad])]);
      await flow.do("control", "start");
      assert.equal((await ended(0)).reason, "error");
      await flow.clock.pass(100);
      assert.equal(flow.ended.find(({ message }) => message.cycle)?.end, "INVALID_ARGUMENT");
    });

  it("ends as finished if that was asked for in the last part of its batch", async () => {
    const { flow, reach, ended } = await load();
    await flow.do("control", "start", { count: 1 });
    await reach("out");
    await flow.do("control", "finish");
    assert.deepEqual(await ended(0), { reason: "finished", count: 1 });
  });

  it("makes one part for each step, if the part has no step that could wait", async () => {
    const { flow, clock, status, ended } = await load([cycle(["only"]), delay("only", 100, "cycle")]);
    for (const count of [1, 2]) {
      await flow.do("control", "step");
      await clock.pass(2000);
      assert.equal((await status()).cycle.count, count);
    }
    await flow.do("control", "finish");
    assert.deepEqual(await ended(0), { reason: "finished", count: 2 });
  });
});
