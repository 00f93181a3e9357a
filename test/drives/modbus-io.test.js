const assert = require("node:assert/strict");
const { IoModule } = require("../../dist/lib/drives/modbus-io/module");
const { SimulatedModbusIo } = require("../../dist/lib/simulator/modbus-io");
const { bus, machine, step, useCell } = require("../support/cell");
const { useRig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

const MODBUS = VENDORS["modbus-stepper"];
const VALUES = [
  { name: "lamp", table: "coil", register: 0 },
  { name: "door", table: "discrete", register: 1 },
  { name: "eye", table: "discrete", register: 2 },
  { name: "speed", table: "holding", register: 10, type: "int16", scale: 0.1 },
  { name: "count", table: "holding", register: 11, type: "uint32" },
  { name: "far", table: "holding", register: 14 },
];
const io = (settings) => ({
  id: "io",
  type: "motion-modbus-io",
  name: "Rack",
  bus: MODBUS.type,
  address: 9,
  machine: "cell",
  values: VALUES,
  ...settings,
});
const X = bus(MODBUS.type, { x: { machine: "cell" } });

describe("motion-modbus-io", () => {
  const load = useCell();
  async function start(settings, cellSettings = {}, ...more) {
    const nodes = [
      ...X,
      io(settings),
      ...machine().map((node) => (node.id === "cell" ? { ...node, ...cellSettings } : node)),
      ...more,
    ];
    const cell = await load(nodes);
    await cell.clock.pass(300);
    return { ...cell, nodes, module: [...cell.networks[0].devices].find(({ bits }) => bits) };
  }
  const framesOf = async ({ sent }, act) => {
    sent.length = 0;
    await act();
    return sent.map(MODBUS.show).map((text) => text.slice(0, -6));
  };

  it("reads neighbours in one request, and sends its status when it changes", async () => {
    const cell = await start({ pollMs: 60_000 });
    const { flow, clock } = cell;
    assert.deepEqual(
      (await framesOf(cell, () => flow.do("io", "read"))).filter((text) => text.startsWith("09")),
      ["09 01 00 00 00 01", "09 02 00 01 00 02", "09 03 00 0A 00 03", "09 03 00 0E 00 01"],
    );
    assert.deepEqual(
      (await flow.ends(flow.send("io", { topic: "rack/write", payload: '{"SPEED": "-1.26", "lamp": "on"}' })))
        .payload,
      { speed: -1.3, lamp: true },
    );
    await clock.pass(1000);
    const statuses = flow.statuses.filter(({ topic }) => topic === "Rack").map(({ payload }) => payload);
    assert.deepEqual(
      statuses.map(({ state, values }) => [state, values.speed, values.lamp]),
      [
        ["online", 0, false],
        ["online", -1.3, true],
      ],
    );
  });

  it("refuses bad values by name, and then writes none", async () => {
    const cell = await start({ pollMs: 60_000 });
    const frames = await framesOf(cell, async () => {
      for (const [values, code] of [
        [{ speed: 3276.8 }, "OUT_OF_RANGE"],
        [{ count: -1 }, "OUT_OF_RANGE"],
        [{ far: 65_536 }, "OUT_OF_RANGE"],
        [{ far: 1.5 }, "INVALID_ARGUMENT"],
        [{ speed: "1,5" }, "INVALID_ARGUMENT"],
        [{ speed: null }, "INVALID_ARGUMENT"],
        [{ LAMP: 2 }, "INVALID_ARGUMENT"],
        [{ LAMP: false }, "INVALID_ARGUMENT"],
        [{ door: true }, "INVALID_ARGUMENT"],
        [{ horn: true }, "INVALID_ARGUMENT"],
      ]) {
        const message = await cell.flow.fails(
          "io",
          { command: "write", values: { lamp: true, ...values } },
          code,
        );
        assert.match(message, new RegExp(`"${Object.keys(values)}"`, "i"));
      }
      await cell.flow.fails("io", "stop", "UNSUPPORTED");
    });
    assert.deepEqual(
      frames.filter((text) => text.startsWith("09")),
      [],
    );
  });

  it("is overtaken by a stop", async () => {
    const cell = await start();
    const { flow, clock } = cell;
    await flow.do("x", "run", { speed: 1000 });
    const frames = await framesOf(cell, async () => {
      for (let count = 0; count < 50; count++) flow.send("io", { topic: "write", payload: { far: count } });
      await clock.pass(1);
      await flow.do("x", "stop");
    });
    assert.ok(frames.indexOf("01 06 00 46 00 00") <= 1, frames.join());
  });

  it("that falls silent does not slow a moving drive, in any second", async () => {
    const cell = await start();
    const { flow, clock, module } = cell;
    const requests = async () =>
      (await framesOf(cell, () => clock.pass(1000))).filter((text) => text.startsWith("01 03")).length;
    flow.send("x", { topic: "moveBy", payload: 150_000 });
    await clock.pass(1000);
    const before = await requests();
    module.isPowered = false;
    const after = [];
    while (after.length < 45) after.push(await requests());
    if (process.env.FIGURES) console.log(before, after.join(" "));
    assert.ok(Math.min(...after) >= 0.9 * before, `${before}, then ${after}`);
  });

  for (const [what, delayOf] of [
    ["always", () => 120],
    ["now and then", (reply) => (reply % 25 === 24 ? 200 : 0)],
  ]) {
    it(`that is slow ${what} is not taken for silent beside a moving drive`, async () => {
      const { flow, clock, module, networks, endings } = await start({}, { interlocks: ["!door"] });
      await flow.do("control", "unlock");
      const ticket = flow.send("x", { topic: "moveBy", payload: 30_000 });
      let replies = 0;
      const receive = module.receive.bind(module);
      module.receive = (chunk) => {
        for (const reply of receive(chunk)) setTimeout(networks[0].inject, delayOf(replies++) + 1, reply);
        return [];
      };
      await clock.pass(25_000);
      assert.deepEqual(endings(ticket), ["done"]);
    });
  }

  it("that falls silent locks its machine", async () => {
    const { flow, clock, module, endings } = await start({}, { interlocks: ["!door"] });
    await flow.do("control", "unlock");
    const ticket = flow.send("x", { topic: "moveBy", payload: 90_000 });
    module.isPowered = false;
    await clock.pass(3000);
    assert.deepEqual(
      [endings(ticket), (await flow.do("control", "status")).inputs],
      [["locked"], { lamp: null, door: null, eye: null }],
    );
    await flow.fails("io", "read", "NO_REPLY");
    module.isPowered = true;
    await clock.pass(3000);
    await flow.do("control", "unlock");
  });

  it("ends a move at its input, which is read without a break meanwhile, and fails one by its silence", async () => {
    const { flow, clock, module, motor, restingAt } = await start({ pollMs: 5000 });
    const feed = () => flow.send("x", { payload: { command: "run", speed: 2000, until: "eye" } });
    const first = feed();
    await clock.pass(1234);
    const place = motor("x").position;
    module.bits.set(2, 1);
    const { position, uncertainty } = (await flow.ends(first)).motion.trigger;
    assert.ok(
      Math.abs(position - place) <= uncertainty && uncertainty < 70,
      `${position} ± ${uncertainty} for ${place}`,
    );

    module.bits.set(2, 0);
    await flow.do("io", "read");
    const second = feed();
    await clock.pass(500);
    module.isPowered = false;
    assert.match((await flow.ends(second, "INPUT_FAULT")).error.message, /"eye" is unknown/);
    assert.notEqual((await restingAt())[0], "moving");
  });

  it("goes on with its other values when the device refuses one", async () => {
    const { flow, clock, module } = await start();
    module.values = module.values.slice(0, -1);
    await clock.pass(1000);
    const { state, values } = await flow.do("io", "status");
    assert.deepEqual([state, values.far, values.count], ["fault", null, 0]);
    assert.match(await flow.fails("io", "read", "REJECTED"), /"far": The device refused/);
    assert.equal(flow.logged("warn").length, 1);
  });

  it("writes in a lock, but turns nothing on for a sequence that a stop has ended", async () => {
    const { flow } = await start({ ignoreRetained: true }, {}, step("all", "stop", {}, { allAxes: true }));
    const { motion } = await flow.ends(flow.send("x", { payload: "status" }));
    await flow.do("all");
    const write = (lamp, more) => flow.send("io", { topic: "write", payload: { lamp }, ...more });
    await flow.ends(write(true, { motion }), "aborted");
    await flow.ends(write(true, { retain: true }), "aborted");
    await flow.ends(write(false, { motion }));
    await flow.ends(write(true));
  });

  it("keeps its inputs over a deploy, ends what waits, and leaves them unknown when it is deleted", async () => {
    const { flow, nodes, clock, endings } = await start({}, { interlocks: ["!door"] });
    await flow.do("control", "unlock");
    const tickets = [1, 2, 3].map(() => flow.send("io", { payload: "read" }));
    for (const id of ["io", MODBUS.type]) {
      await flow.deploy(
        nodes.map((node) => (node.id === id ? { ...node, info: "new" } : node)),
        "nodes",
      );
      await clock.pass(1000);
      assert.equal((await flow.do("control", "status")).state, "ready");
    }
    assert.deepEqual([endings(...tickets).length, endings(...tickets).at(-1)], [3, "closed"]);
    await flow.deploy(
      nodes.filter(({ id }) => id !== "io"),
      "nodes",
    );
    assert.match(await flow.fails("control", "unlock", "LOCKED"), /"door" names no input/);
  });

  it("reads the neighbours of a register that the device refuses, and all in one request once it does not", async () => {
    const values = [10, 11, 12, 13].map((register) => ({ name: `r${register}`, table: "holding", register }));
    const cell = await start({ values, pollMs: 60_000 });
    const { flow, module } = cell;
    const all = module.values;
    module.values = all.filter(({ register }) => register !== 12);
    assert.deepEqual((await flow.do("io", "status")).values, { r10: 0, r11: 0, r12: null, r13: 0 });
    assert.deepEqual(await flow.do("io", "read", { names: ["r11", "r13"] }), { r11: 0, r13: 0 });
    assert.match(flow.logged("warn").join(), /^[^,]*"r12": The device refused/);
    module.values = all;
    assert.equal((await flow.do("io", "status")).state, "online");
    const frames = await framesOf(cell, () => flow.do("io", "status"));
    assert.deepEqual(
      frames.filter((text) => text.startsWith("09")),
      ["09 03 00 0A 00 04"],
    );
  });

  it("never reads a value that is write-only, and has no input of it", async () => {
    const cell = await start({ values: [{ ...VALUES[0], writeOnly: true }, VALUES[1]] });
    const { flow, sent, module } = cell;
    await flow.do("io", "write", { values: { lamp: true } });
    assert.deepEqual([await flow.do("io", "read"), module.bits.get(0)], [{ lamp: null, door: false }, 1]);
    assert.match(
      await flow.fails("io", { command: "read", names: ["lamp"] }, "INVALID_ARGUMENT"),
      /only be written/,
    );
    assert.deepEqual(Object.keys((await flow.do("control", "status")).inputs), ["door"]);
    assert.ok(!sent.map(MODBUS.show).some((text) => text.startsWith("09 01")));
  });

  it("is simulated at the unit 0", async () => {
    const alone = await load([...bus(MODBUS.type, {}), io({ address: 0, machine: "" })]);
    await alone.flow.do("io", "write", { values: { far: 7 } });
    assert.equal((await alone.flow.do("io", "read")).far, 7);
  });

  const row = (more) => ({ values: [VALUES[0], { name: "v", table: "holding", register: 1, ...more }] });
  for (const [settings, fault] of [
    [{ address: 1 }, /both address 1/],
    [{ address: 0 }, /address 0/],
    [row({ type: "bit", bit: 1, writeOnly: true }), /without reading its register/],
    [{ values: "lamp" }, /a list of objects/],
    [row({ name: "LAMP" }), /row 2: "LAMP" is the name of another/],
    [row({ table: "" }), /row 2: "table" is missing/],
    [row({ register: 40_001.5 }), /row 2: "register" must be a whole number/],
    [row({ register: 65_535, type: "int32" }), /past register 65535/],
    [row({ type: "bit" }), /row 2: "bit" is missing/],
    [row({ scale: 0 }), /row 2: "scale"/],
    [row({ register: "${NONE}" }), /row 2: .* not set/],
    [row({ name: "X.s1", table: "coil" }), /input of the machine/],
  ]) {
    it(`is INVALID_CONFIG for ${fault.source}`, async () => {
      assert.match(await (await start(settings)).flow.fails("io", "status", "INVALID_CONFIG"), fault);
    });
  }
});

const VALVE = { name: "valve", table: "coil", register: 0 };

describe("a silent I/O module", () => {
  let module;
  afterEach(() => void module.close());
  const makeRig = useRig("modbus-stepper");

  it("gets none of 20 writes when it returns 5 s later", async () => {
    const { bus, network, clock, log } = makeRig();
    const device = new SimulatedModbusIo(9, [VALVE]);
    network.devices.add(device);
    module = new IoModule(
      { name: "io", bus, address: 9, pollMs: 100, values: [VALVE], log },
      { onValue() {}, onRound() {} },
    );
    await clock.pass(1000);
    device.isPowered = false;
    const write = () =>
      module
        .inTurn(undefined, module.prepare({ name: "write", values: { values: { valve: true } } }).run)
        .catch(({ code }) => code);
    const ends = Promise.all(Array.from({ length: 20 }, write));
    await clock.pass(5000);
    device.isPowered = true;
    await clock.pass(20_000);
    assert.deepEqual([await ends, device.bits.get(0)], [Array(20).fill("NO_REPLY"), undefined]);
    await clock.run(write());
    assert.equal(device.bits.get(0), 1);
  });
});
