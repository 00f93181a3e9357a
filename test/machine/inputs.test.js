const assert = require("node:assert/strict");
const { bus, input, machine, useCell } = require("../support/cell");

const IN_CELL = { machine: "cell" };
const X = bus("vsmd", { x: IN_CELL });

describe("motion-input", () => {
  const start = useCell();
  const inputsOf = async (flow) => (await flow.do("control", "status")).inputs;

  it("takes levels in each form, and anything else makes it unknown", async () => {
    const { flow, setInput } = await start(X, machine(), input("eye"), input("dark", { invert: "true" }));
    assert.deepEqual(await inputsOf(flow), { eye: null, dark: null });
    for (const [level, forms] of [
      [true, [true, 1, "1", "TRUE", " on ", Buffer.from("On")]],
      [false, [false, 0, "0", "false", "off", Buffer.from("0")]],
    ]) {
      for (const payload of forms) {
        for (const id of ["eye", "dark"]) await setInput(id, payload);
        assert.deepEqual(await inputsOf(flow), { eye: level, dark: !level }, String(payload));
        await flow.fails("eye", "ajar", "INVALID_ARGUMENT");
      }
    }
    for (const payload of [2, -1, "", null, undefined, [], {}, [true], NaN]) {
      await setInput("dark", true);
      await flow.fails("dark", payload, "INVALID_ARGUMENT");
      assert.equal((await inputsOf(flow)).dark, null);
    }
  });

  it("is unknown after staleMs, which a deploy does not start anew", async () => {
    const nodes = [...X, ...machine({ interlocks: ["!eye"] }), input("eye", { staleMs: 1000 })];
    const { flow, clock, setInput } = await start(nodes);
    await setInput("eye", false);
    await flow.do("control", "unlock");
    for (let count = 0; count < 5; count++) await clock.pass(900).then(() => setInput("eye", false));
    await clock.pass(600);
    await flow.deploy(nodes);
    await flow.do("x", "run", { speed: 100 });
    await clock.pass(450);
    assert.match(await flow.fails("control", "unlock", "LOCKED"), /"eye" is unknown/);
  });

  it("shows its value on the canvas", async () => {
    const { flow, setInput } = await start(X, machine(), input("eye"));
    for (const payload of [1, 1, 0, "ajar"]) await setInput("eye", payload);
    assert.deepEqual(
      flow.badges("eye").map(({ text }) => text.split(".").at(-1)),
      ["unknown", "on", "off", "unknown"],
    );
  });

  it("with a second source is unknown, until that is deleted", async () => {
    const nodes = [...X, ...machine({ interlocks: ["door"] })];
    const { flow, setInput } = await start(nodes, input("copy", { input: "DOOR" }));
    await setInput("door", true);
    assert.match(await flow.fails("copy", true, "INVALID_CONFIG"), /another input named "DOOR"/);
    assert.match(await flow.fails("control", "unlock", "LOCKED"), /"door" has more than one source/);
    await flow.deploy(nodes, "nodes");
    await flow.do("control", "unlock");
  });

  it("that is renamed leaves its old name without a value", async () => {
    const nodes = [...X, ...machine({ interlocks: ["door"] })];
    const { flow, setInput } = await start(nodes);
    await setInput("door", true);
    await flow.do("control", "unlock");
    await flow.deploy(
      nodes.map((node) => (node.id === "door" ? { ...node, input: "gate" } : node)),
      "nodes",
    );
    assert.deepEqual(await inputsOf(flow), { gate: null, door: null });
  });

  for (const settings of [
    { input: "" },
    { input: "!eye" },
    { input: "X.s1" },
    { machine: "" },
    { machine: "x" },
    { staleMs: "soon" },
  ]) {
    it(`is INVALID_CONFIG with ${JSON.stringify(settings)}`, async () => {
      const { flow } = await start(X, machine(), input("eye", settings));
      await flow.fails("eye", true, "INVALID_CONFIG");
    });
  }
});

describe("an interlock on a drive's terminal", () => {
  const start = useCell();

  it("follows the terminal, in any letter case, and is unknown while the drive is away", async () => {
    const { flow, clock, drives } = await start(
      bus("robomodule", { r: IN_CELL }),
      machine({ interlocks: ["r.CTL1", "!R.ctl2"] }),
    );
    const unlocks = async (levels) => {
      Object.assign(drives.r.inputs, levels);
      await clock.pass(2000);
      const ticket = flow.send("control", { payload: "unlock" });
      await clock.pass(0);
      return flow.endsOf(ticket)[0].end === "done";
    };
    assert.equal(await unlocks({}), false);
    assert.equal(await unlocks({ ctl1: true }), true);
    assert.equal(await unlocks({ ctl2: true }), false);
    assert.equal(await unlocks({ ctl2: false }), true);
    drives.r.powerOff();
    await clock.pass(5000);
    assert.match(await flow.fails("control", "unlock", "LOCKED"), /"R.ctl2" is unknown/);
  });
});
