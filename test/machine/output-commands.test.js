const assert = require("node:assert/strict");
const { causesIn, input, machineStep, step, then } = require("../support/cell");
const { useIoCell, VALUES } = require("../support/io-cell");

const stateOf = async (flow) => (await flow.do("control", "status")).state;

describe("a machine's setOutput", () => {
  const start = useIoCell();

  it("ends a pulse at the safe value, or else off", async () => {
    const { clock, set, held, coil, endings } = await start();
    const tickets = [
      ["belt", 1],
      ["red", true],
      ["valve", true],
      ["y.NMOS1", true],
    ].map((each) => set(...each, { forMs: 500 }));
    const levels = () => [held().belt, coil(2), held().valve, held()["Y.nmos1"]];
    await clock.pass(450);
    assert.deepEqual([levels(), endings(...tickets)], [[1, true, true, true], []]);
    await clock.pass(200);
    assert.deepEqual([levels(), endings(...tickets)], [[5, false, false, false], Array(4).fill("done")]);
  });

  it("lets a later value replace a pulse", async () => {
    const { flow, clock, set, held, endings } = await start();
    const pulse = set("belt", 1, { forMs: 500 });
    await clock.pass(100);
    await flow.do("io", "write", { values: { belt: 2 } });
    await clock.pass(1000);
    assert.deepEqual([endings(pulse), held().belt], [["replaced"], 2]);
  });

  it("is done when its input is on, and at once if that is on already", async () => {
    const { flow, clock, set, endings } = await start();
    const ticket = set("clamp", true, { until: "clamped", timeoutMs: 1000 });
    await clock.pass(280);
    assert.deepEqual(endings(ticket), []);
    await clock.pass(80);
    assert.deepEqual(endings(ticket), ["done"]);
    await flow.ends(set("clamp", true, { until: "clamped", timeoutMs: 50 }));
  });

  for (const stopOnFault of [true, false])
    it(`names the output and the input in a TIMEOUT, with stopOnFault ${stopOnFault}`, async () => {
      const { flow, set } = await start({ cell: { stopOnFault } });
      const { error } = await flow.ends(set("glue", true, { until: "clamped", timeoutMs: 200 }), "TIMEOUT");
      assert.match(error.message, /Input clamped .* 200 ms .* output glue/);
      const causes = causesIn(await flow.do("control", "status"));
      assert.deepEqual(causes, stopOnFault ? [{ kind: "fault", name: "glue" }] : []);
    });

  it("is INPUT_FAULT for an input that is unknown, and then writes nothing", async () => {
    const { flow, set, held } = await start({}, input("eye"));
    await flow.ends(set("belt", 1, { until: "eye" }), "INPUT_FAULT");
    assert.equal(held().belt, 5);
  });

  for (const [ending, act] of Object.entries({
    INPUT_FAULT: ({ setInput }) => setInput("eye", "junk"),
    TIMEOUT: ({ clock }) => clock.pass(2000),
    closed: ({ flow, nodes }) => flow.deploy(nodes.slice(0, -1), "nodes"),
  }))
    it(`writes the safe value when its wait for an input ends as ${ending}`, async () => {
      const feed = machineStep("feed", "setOutput", {
        output: "belt",
        value: 1,
        until: "eye",
        timeoutMs: 1500,
      });
      const cell = await start({ cell: { stopOnFault: false } }, input("eye"), feed);
      await cell.setInput("eye", false);
      const ticket = cell.flow.send("feed", {});
      await cell.clock.pass(200);
      assert.equal(cell.held().belt, 1);
      await act(cell);
      await cell.clock.pass(200);
      assert.deepEqual([cell.endings(ticket), cell.held().belt], [[ending], 5]);
    });

  it("is aborted by a lock while it waits for its input", async () => {
    const { clock, set, setInput, endings, coil } = await start();
    const ticket = set("clamp", true, { until: "reset" });
    await clock.pass(500);
    await setInput("door", false);
    await clock.pass(500);
    assert.deepEqual([endings(ticket), coil(1)], [["locked"], true]);
  });

  it("locks when a guarded output's module is silent, and makes it safe when that is back", async () => {
    const { flow, clock, module, set, held } = await start();
    const { receive } = module;
    module.receive = (chunk) => receive.call(module, chunk) && [];
    await flow.ends(set("belt", 1), "NO_REPLY");
    assert.equal(await stateOf(flow), "locked");
    module.receive = receive;
    await clock.pass(2500);
    assert.equal(held().belt, 5);
  });

  for (const [output, value, more, code, text] of [
    ["belt", 70_000, {}, "OUT_OF_RANGE", /belt/],
    ["belt", 1.5, {}, "INVALID_ARGUMENT", /belt/],
    ["glue", 5, {}, "INVALID_ARGUMENT", /glue/],
    ["glue", "much", {}, "INVALID_ARGUMENT", /true, false or a number/],
    ["Y.nmos1", 300, {}, "OUT_OF_RANGE", /255/],
    ["gleu", true, {}, "INVALID_ARGUMENT", /no output "gleu".* glue/],
    ["clamped", true, {}, "INVALID_ARGUMENT", /no output "clamped"/],
    ["glue", true, { until: "none" }, "INVALID_ARGUMENT", /no input "none"/],
    ["glue", true, { until: "clamped", forMs: 5 }, "INVALID_ARGUMENT", /pulse takes no/],
    ["glue", true, { timeoutMs: 5 }, "INVALID_ARGUMENT", /until/],
    ["belt", 5, { forMs: 5 }, "INVALID_ARGUMENT", /A pulse ends at off, or at the safe value/],
    ["clamp", true, { forMs: 5 }, "UNSUPPORTED", /keeps its value/],
  ])
    it(`refuses ${JSON.stringify({ output, value, ...more })}, and writes nothing`, async () => {
      const { flow, set, sent } = await start();
      sent.length = 0;
      assert.match((await flow.ends(set(output, value, more), code)).error.message, text);
      assert.ok(!sent.some((data) => (data[0] === 9 && data[1] > 4) || /nmos/.test(data)));
    });

  it("refuses a name that two outputs have, and still guards both", async () => {
    const twin = {
      id: "twin",
      type: "motion-output",
      machine: "cell",
      output: "Glue",
      safe: 0,
      wires: [["pin"]],
    };
    const { flow, clock, set, held, pin } = await start({}, twin);
    assert.match((await flow.ends(set("glue", true), "INVALID_ARGUMENT")).error.message, /more than one/);
    await flow.do("io", "write", { values: { glue: true } });
    await flow.do("control", "stop");
    await clock.pass(100);
    assert.deepEqual([held().glue, pin("Glue")], [false, 0]);
  });
});

describe("a machine's wait and waitForInput", () => {
  const start = useIoCell();
  const send = (flow, command, values) => flow.send("control", { payload: { command, ...values } });

  it("stand still in a pause", async () => {
    const { flow, clock, endings } = await start();
    const tickets = [
      send(flow, "wait", { ms: 1000 }),
      send(flow, "waitForInput", { input: "reset", timeoutMs: 1000 }),
    ];
    await clock.pass(400);
    await flow.do("control", "pause");
    await clock.pass(5000);
    await flow.do("control", "resume");
    await clock.pass(500);
    assert.deepEqual(endings(...tickets), []);
    await clock.pass(150);
    assert.deepEqual(endings(...tickets), ["done", "TIMEOUT"]);
    assert.doesNotMatch(flow.endsOf(tickets[1])[0].message.error.message, /\b[XY]\b/);
  });

  for (const [reason, act] of Object.entries({
    locked: ({ setInput }) => setInput("door", false),
    stopped: ({ flow }) => flow.do("control", "stop"),
  }))
    it(`end as ${reason}`, async () => {
      const cell = await start();
      const { flow, clock, endings } = cell;
      const tickets = [send(flow, "wait", { ms: 1000 }), send(flow, "waitForInput", { input: "reset" })];
      await clock.pass(100);
      await act(cell);
      await clock.pass(2000);
      assert.deepEqual(endings(...tickets), [reason, reason]);
    });
});

describe("steps for a machine", () => {
  const start = useIoCell();

  it("work a clamp with two switches and a timeout, in two steps", async () => {
    const clamp = (value, until) => ({ output: "clamp", value, until, timeoutMs: 1000 });
    const { flow, clock, coil, endings } = await start(
      {},
      machineStep("close", "setOutput", clamp(true, "clamped"), then("open")),
      machineStep("open", "setOutput", clamp(false, "released")),
    );
    const ticket = flow.send("close", {});
    await clock.pass(250);
    assert.equal(coil(1), true);
    await clock.pass(300);
    assert.deepEqual([coil(1), endings(ticket)], [false, []]);
    await clock.pass(200);
    assert.deepEqual(endings(ticket), ["done"]);
  });

  it("wait in a pause, unless they make an output safe", async () => {
    const { flow, clock, set, held, endings } = await start(
      {},
      machineStep("glue on", "setOutput", { output: "glue", value: true }),
      machineStep("stop belt", "setOutput", { output: "belt", value: 5 }),
    );
    await flow.ends(set("belt", 1));
    await flow.do("control", "pause");
    const tickets = ["glue on", "stop belt"].map((id) => flow.send(id, {}));
    await clock.pass(1000);
    assert.deepEqual([endings(...tickets), held().glue, held().belt], [["done"], false, 5]);
    await flow.do("control", "resume");
    await clock.pass(100);
    assert.deepEqual([endings(...tickets), held().glue], [["done", "done"], true]);
  });

  it("start nothing after a lock, even once it is over", async () => {
    const { flow, clock, held, endings } = await start(
      {},
      machineStep("first", "wait", { ms: 10 }, then("delay")),
      {
        id: "delay",
        type: "delay",
        pauseType: "delay",
        timeout: 1,
        timeoutUnits: "seconds",
        wires: [["on"]],
      },
      machineStep("on", "setOutput", { output: "valve", value: true }),
    );
    const ticket = flow.send("first", {});
    await clock.pass(100);
    await flow.do("control", "stop");
    await flow.do("control", "unlock");
    await clock.pass(2000);
    assert.deepEqual([endings(ticket), held().valve], [["stopped"], false]);
  });

  it("end their pulse when they are deployed", async () => {
    const pulse = machineStep("dose", "setOutput", { output: "glue", value: true, forMs: 60_000 });
    const { flow, clock, nodes, held } = await start({}, pulse);
    flow.send("dose", {});
    await clock.pass(100);
    assert.equal(held().glue, true);
    await flow.deploy(nodes.slice(0, -1), "nodes");
    await clock.pass(100);
    assert.equal(held().glue, false);
  });

  it("leave a step with axes as it was", async () => {
    const { flow, motor } = await start(
      {},
      step("move", "moveBy", { x: { distance: 50 } }, { machine: "cell" }),
    );
    await flow.ends(flow.send("move", {}));
    assert.equal(motor("x").position, 50);
  });
});

describe("a machine's lamps", () => {
  const start = useIoCell();
  const lamps = [
    { output: "red", when: "locked" },
    { output: "red", when: "paused" },
    { output: "green", when: "idle" },
    { output: "horn", when: "paused" },
  ];
  const horn = { id: "horn", type: "motion-output", machine: "cell", output: "horn", wires: [["pin"]] };

  it("show its state, also in a module that has restarted, and go off when it closes", async () => {
    const { flow, clock, module, coil, pin } = await start({ cell: { lamps } }, horn);
    const lit = async (ms = 100) => (await clock.pass(ms), [coil(2), coil(3), pin("horn")]);
    assert.deepEqual(await lit(), [false, true, false]);
    await flow.do("control", "pause");
    assert.deepEqual(await lit(), [true, false, true]);
    await flow.do("control", "stop");
    assert.deepEqual(await lit(), [true, false, false]);
    module.isPowered = false;
    module.bits.clear();
    await clock.pass(3000);
    module.isPowered = true;
    assert.deepEqual(await lit(2000), [true, false, false]);
    await flow.deploy([]);
    assert.deepEqual(await lit(), [false, false, false]);
  });

  it("never switch a guarded output, and the log says so", async () => {
    const { flow, clock, held } = await start({ cell: { lamps: [{ output: "glue", when: "idle" }] } });
    await clock.pass(3000);
    assert.equal(held().glue, false);
    assert.match([...flow.logged("warn"), ...flow.logged("error")].join(), /"glue" is guarded/);
  });
});

describe("a machine's buttons", () => {
  const start = useIoCell();
  const withButton = (command, name = "key") =>
    start({ cell: { buttons: [{ input: name, command }] } }, input("key"));

  it("unlock from a Modbus input as it comes on, and not while it stays on", async () => {
    const { flow, clock, module } = await withButton("unlock", "reset");
    await flow.do("control", "stop");
    module.switch("reset", true);
    await clock.pass(300);
    assert.equal(await stateOf(flow), "ready");
    await flow.do("control", "stop");
    await clock.pass(1000);
    assert.equal(await stateOf(flow), "locked");
  });

  it("do not unlock from unknown, by a retained message or over a deploy", async () => {
    const { flow, clock, nodes, setInput } = await withButton("unlock");
    await flow.do("control", "stop");
    await setInput("key", true);
    await flow.deploy(nodes);
    await setInput("key", true);
    await setInput("key", false);
    flow.send("key", { payload: true, retain: true });
    await clock.pass(100);
    assert.equal(await stateOf(flow), "locked");
    await setInput("key", false);
    await setInput("key", true);
    await clock.pass(100);
    assert.equal(await stateOf(flow), "ready");
  });

  it("do not remember an unlock that an open door has refused", async () => {
    const { flow, clock, setInput } = await withButton("unlock");
    for (const each of [
      ["door", false],
      ["key", false],
      ["key", true],
      ["door", true],
    ])
      await setInput(...each);
    await clock.pass(500);
    assert.equal(await stateOf(flow), "locked");
  });

  it("stop even from unknown, and name their input as the cause", async () => {
    const { flow, setInput } = await withButton("stop");
    await setInput("key", true);
    assert.deepEqual(causesIn(await flow.do("control", "status")), [{ kind: "stop", name: "key" }]);
  });

  it("refuse a resume while a pause button is unknown or pressed", async () => {
    const { flow, setInput } = await withButton("pause");
    await flow.do("control", "pause");
    assert.match(await flow.fails("control", "resume", "LOCKED"), /"key" for pause is unknown/);
    await setInput("key", true);
    assert.match(await flow.fails("control", "resume", "LOCKED"), /is pressed/);
    await setInput("key", false);
    assert.equal((await flow.do("control", "resume")).state, "ready");
  });
});

describe("a simulated cylinder", () => {
  const start = useIoCell();

  it("has no wire from a coil to the input of the same number", async () => {
    const values = [...VALUES, { name: "key", table: "discrete", register: 2 }];
    const { flow, set } = await start({ io: { values } });
    await flow.ends(set("red", true));
    assert.deepEqual(await flow.do("io", "read", { names: ["red", "key"] }), { red: true, key: false });
  });

  for (const output of ["valve", "Y.nmos1"])
    it(`follows ${output}, which is on another node`, async () => {
      const values = [
        ...VALUES,
        { name: "out", table: "discrete", register: 13, follows: output, afterMs: 200 },
      ];
      const { flow, set } = await start({ io: { values } });
      await flow.ends(set(output, true, { until: "out", timeoutMs: 300 }));
      await flow.ends(set(output, false, { until: "!out", timeoutMs: 100 }), "TIMEOUT");
    });
});
