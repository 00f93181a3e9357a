const assert = require("node:assert/strict");
const { delay, machineStep, then } = require("../support/cell");
const { useIoCell, VALUES } = require("../support/io-cell");
const { Page, panel } = require("../support/panel");
const { VENDORS } = require("../support/vendors");

const SAFE = { glue: false, belt: 5, "Y.nmos1": false, valve: false };
const ON = { glue: true, belt: 1, "Y.nmos1": true, valve: true };

const write = (values) => ({ payload: { command: "write", values } });
const changed = (nodes, id, changes = { info: "changed" }) =>
  nodes.map((node) => (node.id === id ? { ...node, ...changes } : node));

describe("a guarded output, on Modbus, on a terminal and on a wire", () => {
  const start = useIoCell();

  async function startWithAllOn(...args) {
    const cell = await start(...args);
    for (const [name, value] of Object.entries({ ...ON, clamp: true, red: true }))
      await cell.flow.ends(cell.set(name, value));
    await cell.clock.pass(0);
    assert.deepEqual(cell.held(), ON);
    return cell;
  }

  const LOCKS = {
    "a door": ({ setInput }) => setInput("door", false),
    "a door that is unknown": ({ setInput }) => setInput("door", "ajar"),
    "a stop": ({ flow }) => flow.send("control", { payload: "stop" }),
    "a fault": ({ drives }) => VENDORS["modbus-stepper"].fault(drives.x),
  };
  const DEPLOYS = {
    "a full deploy": ({ flow, nodes }) => flow.deploy(nodes),
    "a deploy of its flow": ({ flow, nodes }) =>
      flow.deploy(
        ["io", "y", "valve"].reduce((all, id) => changed(all, id), nodes),
        "flows",
      ),
    "a deploy of its node": ({ flow, nodes }) =>
      flow.deploy(
        ["io", "y", "valve"].reduce((all, id) => changed(all, id), nodes),
        "nodes",
      ),
    "a deploy of its machine": ({ flow, nodes }) => flow.deploy(changed(nodes, "cell"), "nodes"),
    "a deploy that deletes its node and all that it is wired to": ({ flow, nodes }) =>
      flow.deploy(nodes.filter(({ id }) => !["io", "y", "valve", "pin"].includes(id))),
  };

  for (const [what, act] of Object.entries({ ...LOCKS, ...DEPLOYS }))
    it(`is safe after ${what}, and other outputs keep their values`, async () => {
      const cell = await startWithAllOn();
      await act(cell);
      await cell.clock.pass(1000);
      assert.deepEqual([cell.held(), cell.coil(1), cell.coil(2)], [SAFE, true, true]);
    });

  for (const [what, act] of Object.entries({ ...LOCKS, "a deploy": DEPLOYS["a deploy of its node"] }))
    it(`is safe when its device is back that was silent at ${what}`, async () => {
      const cell = await startWithAllOn();
      const { module, drives, clock, flow } = cell;
      const { receive } = drives.y;
      module.isPowered = false;
      drives.y.receive = () => [];
      await act(cell);
      await clock.pass(8000);
      assert.deepEqual(cell.held(), { ...ON, valve: false });
      assert.equal(flow.statuses.findLast(({ payload }) => payload.machine).payload.outputs.belt, null);
      module.isPowered = true;
      drives.y.receive = receive;
      await clock.pass(2500);
      assert.deepEqual(cell.held(), SAFE);
    });

  for (const type of ["nodes", "flows"])
    it(`keeps its value and its guard over a deploy of other ${type} on its tab`, async () => {
      const named = { valve: { id: "tab-valve" } };
      const cell = await startWithAllOn(named, machineStep("dwell", "wait", { ms: 5 }, { wires: [] }));
      await cell.flow.deploy(changed(cell.nodes, "dwell"), type);
      await cell.clock.pass(500);
      assert.deepEqual(cell.held(), ON);
      await cell.flow.do("control", "stop");
      await cell.clock.pass(500);
      assert.deepEqual(cell.held(), SAFE);
    });

  it("is safe after its subflow's instance is deleted", async () => {
    const inner = { z: "sub", wires: [] };
    const { flow, clock, nodes, set, held } = await start(
      { valve: { id: "inner", z: "sub" }, pin: inner },
      { id: "sub", type: "subflow", name: "Valve", in: [], out: [] },
      { id: "one", type: "subflow:sub", wires: [] },
    );
    await flow.ends(set("valve", true));
    await clock.pass(0);
    assert.equal(held().valve, true);
    await flow.deploy(nodes.slice(0, -1), "nodes");
    assert.equal(held().valve, false);
  });

  for (const writeOnly of [false, true])
    it(`leaves the line to the drives while its module is silent, with writeOnly ${writeOnly}`, async () => {
      const values = [0, 1, 2, 3].map((register) => ({
        name: `v${register}`,
        table: "coil",
        register,
        safe: false,
        writeOnly,
      }));
      const { flow, clock, module } = await start({ io: { values } });
      module.isPowered = false;
      flow.send("control", { payload: "stop" });
      await clock.pass(6000);
      for (let count = 0; count < 20; count++) {
        const { motion } = await flow.ends(flow.send("x", { payload: "status" }));
        assert.ok(motion.elapsedMs < 100, `a status took ${motion.elapsedMs} ms`);
        await clock.pass(170);
      }
    });

  it("is made safe when its node starts, and is in the machine's status", async () => {
    const { flow, held } = await start();
    assert.deepEqual(held(), SAFE);
    assert.deepEqual((await flow.do("control", "status")).outputs, {
      ...{ ...SAFE, "Y.nmos1": 0 },
      ...{ clamp: false, red: false, green: false },
    });
  });

  it("is written again until a device that refuses takes it, with one warning", async () => {
    const { flow, clock, module, held } = await startWithAllOn();
    module.values = VALUES.filter(({ name }) => name !== "belt");
    await flow.do("control", "stop");
    await clock.pass(5000);
    assert.equal(held().belt, 1);
    module.values = VALUES;
    await clock.pass(1500);
    assert.equal(held().belt, 5);
    assert.equal(flow.logged("warn").filter((line) => /belt could not be set to 5/.test(line)).length, 1);
  });

  it("follows the stop of a moving axis on its line, with no poll in between", async () => {
    const { flow, clock, sent, setInput } = await startWithAllOn();
    await flow.do("x", "run", { speed: 2000 });
    await clock.pass(500);
    sent.length = 0;
    await setInput("door", false);
    await clock.pass(200);
    const frames = sent.filter((data) => data[1] < 17).map(VENDORS["modbus-stepper"].show);
    const stop = frames.findIndex(VENDORS["modbus-stepper"].isStop);
    assert.deepEqual(
      frames.slice(stop + 1, stop + 3).map((text) => text.slice(0, -6)),
      ["09 05 00 00 00 00", "09 06 20 00 00 05"],
    );
  });

  it("takes its safe value from a message that the door has overtaken", async () => {
    const stop = machineStep("stop belt", "setOutput", { output: "belt", value: 5 });
    const cell = await start(
      {},
      machineStep("run belt", "setOutput", { output: "belt", value: 1 }, then("delay")),
      delay("delay", 1000, "stop belt"),
      stop,
    );
    const ticket = cell.flow.send("run belt", {});
    await cell.clock.pass(300);
    await cell.setInput("door", false);
    await cell.clock.pass(300);
    cell.module.words.set(8192, 1);
    await cell.clock.pass(1000);
    assert.deepEqual([cell.held().belt, cell.flow.endsOf(ticket).length], [5, 1]);
  });

  describe("while its machine is locked", () => {
    async function startLocked(...more) {
      const cell = await startWithAllOn({}, ...more);
      await cell.setInput("door", false);
      await cell.clock.pass(1000);
      return cell;
    }

    it("is LOCKED by every way in", async () => {
      const steps = Object.entries(ON).map(([output, value]) =>
        machineStep(output + " step", "setOutput", { output, value }),
      );
      const { flow, clock, set, held, coil, endings } = await startLocked(steps, panel({ machine: "cell" }));
      const raw = (data) => ({ payload: { command: "raw", data } });
      const tickets = [
        ...Object.entries({ ...ON, belt: 0, clamp: false }).map((each) => set(...each)),
        set("glue", true, { forMs: 100 }),
        set("clamp", true),
        ...steps.map(({ id }) => flow.send(id, {})),
        ...[{ glue: true }, { belt: 0 }, { clamp: false }, { red: false, belt: 1 }].map((values) =>
          flow.send("io", write(values)),
        ),
        flow.send("io", raw("05 00 00 FF 00")),
        flow.send("io", raw("06 20 00 00 01")),
        flow.send("io", raw("0F 00 00 00 03 01 01")),
        flow.send("io", raw("10 20 00 00 01 02 00 01")),
        flow.send("io", raw("16 20 00 00 00 00 01")),
        flow.send("y", { payload: { command: "setOutput", output: "nmos1", value: 255 } }),
        flow.send("y", raw("nmos1 255")),
      ];
      const page = new Page();
      page.watch();
      await clock.pass(200);
      for (const [output, value] of Object.entries(ON)) {
        page.press("setOutput", { output, value });
        const answer = await clock.run(
          flow.sidebar("cell", { command: "setOutput", output, value }, "machines"),
        );
        assert.match(JSON.stringify(answer), /LOCKED/);
      }
      await clock.pass(2000);
      assert.deepEqual(endings(...tickets), Array(tickets.length).fill("LOCKED"));
      assert.deepEqual([held(), coil(1), coil(2)], [SAFE, true, true]);
    });

    it("is not reached by a broadcast, even on a line with no axis of the machine", async () => {
      const all = { id: "all", type: "modbus-stepper", bus: "modbus-stepper", address: 0 };
      const { flow, clock, held } = await start({ x: { machine: "" } }, all);
      await flow.do("control", "stop");
      await flow.fails("all", { command: "raw", data: "06 20 00 00 01" }, "LOCKED");
      await clock.pass(500);
      assert.deepEqual(held(), SAFE);
    });

    it("takes its safe value, and an output that is not guarded takes any", async () => {
      const { flow, set, coil } = await startLocked();
      for (const each of Object.entries({ ...SAFE, green: true })) await flow.ends(set(...each));
      await flow.ends(flow.send("io", write({ belt: 5, red: false })));
      assert.deepEqual([coil(2), coil(3)], [false, true]);
    });

    it("is made safe again in a module that has restarted with another value", async () => {
      const { clock, module, held } = await startLocked();
      module.isPowered = false;
      await clock.pass(3000);
      module.words.set(8192, 0);
      module.isPowered = true;
      await clock.pass(2500);
      assert.equal(held().belt, 5);
    });

    it("is made safe again when another master has set it", async () => {
      const { clock, module, held } = await startLocked();
      module.words.set(8192, 1);
      await clock.pass(300);
      assert.equal(held().belt, 5);
    });

    it("is not written over and over to a register that reads as 0", async () => {
      const { clock, module, sent } = await startLocked();
      module.words.get = () => 0;
      sent.length = 0;
      await clock.pass(3000);
      assert.equal(sent.filter(([address, code]) => address === 9 && code === 6).length, 1);
    });

    it("stays safe after the unlock", async () => {
      const { flow, clock, setInput, held } = await startLocked();
      await setInput("door", true);
      await flow.do("control", "unlock");
      await clock.pass(2000);
      assert.deepEqual(held(), SAFE);
    });
  });

  it("does not get a value that was waiting for the line when the door opened", async () => {
    const { flow, clock, sent, set, held, endings } = await start();
    const tickets = [
      flow.send("io", write({ red: true })),
      flow.send("io", write({ belt: 1 })),
      set("glue", true),
    ];
    sent.length = 0;
    await clock.pass(0);
    flow.send("door", { payload: false });
    await clock.pass(1000);
    assert.deepEqual([endings(...tickets).slice(1), held()], [["locked", "locked"], SAFE]);
    assert.ok(!sent.some((data) => /^09(050000ff|0620000001)/.test(data.toString("hex"))));
  });

  it("is guarded against a write of a number that holds its bit", async () => {
    const values = [
      { name: "word", table: "holding", register: 1 },
      { name: "pump", table: "holding", register: 1, type: "bit", bit: 2, safe: false },
    ];
    const { flow, clock, module, set } = await start({ io: { values } });
    await flow.ends(set("word", 7));
    await flow.do("control", "stop");
    await clock.pass(500);
    assert.equal(module.words.get(1), 3);
    await flow.ends(set("word", 4), "LOCKED");
    await flow.ends(set("word", 8));
  });

  for (const [row, more, fault] of [
    [{ table: "holding", safe: 70_000 }, {}, /"out" cannot hold its safe/],
    [{ table: "holding", safe: 1.5 }, {}, /"out" cannot hold its safe/],
    [{ table: "coil", safe: 5 }, {}, /"out" cannot hold its safe/],
    [{ table: "coil", safe: "maybe" }, {}, /row 1: "safe"/],
    [{ table: "coil", safe: false }, { machine: "" }, /needs a machine/],
  ])
    it(`is INVALID_CONFIG with ${JSON.stringify({ ...row, ...more })}, and nothing is written`, async () => {
      const { flow, clock, nodes, sent } = await start({ io: { values: [] } });
      const values = [{ name: "out", register: 0, ...row }];
      sent.length = 0;
      await flow.deploy(changed(nodes, "io", { values, ...more }), "nodes");
      await clock.pass(500);
      assert.match(await flow.fails("io", "status", "INVALID_CONFIG"), fault);
      assert.ok(!sent.some(([address]) => address === 9));
    });
});
