const assert = require("node:assert/strict");
const { bus, causesIn, machine, useCell } = require("../support/cell");
const { Page, panel } = require("../support/panel");

const IN_CELL = { machine: "cell", speed: 2000 };

describe("a panel's server", () => {
  const load = useCell();

  /** X and Y are in the machine, and Z is not. */
  async function open(settings, cell) {
    const nodes = [
      ...bus("vsmd", { y: IN_CELL, x: IN_CELL, z: { speed: 2000 } }),
      ...machine(cell),
      ...panel({ machine: "cell", ...settings }),
    ];
    const rig = await load(nodes);
    const page = new Page();
    const look = async () => (page.watch(), await rig.clock.pass(600), page.picture);
    const at = async () => {
      const [y, x, z] = await rig.restingAt(5000);
      return { x, y, z };
    };
    await look();
    return { ...rig, nodes, page, look, at };
  }

  it("shows the axes of its machine, and an error from elsewhere until the next good move", async () => {
    const { flow, look } = await open();
    await flow.fails("y", { command: "moveTo", position: "far" }, "INVALID_ARGUMENT");
    const { layout, states } = await look();
    assert.deepEqual([layout.title, layout.axes.map(({ name }) => name)], ["Cell", ["X", "Y"]]);
    assert.match(states[1].problem.message, /far/);
    await flow.do("y", "moveTo", { position: 70 });
    const after = await look();
    assert.deepEqual([after.positions, after.states[1].problem], [[0, 70], null]);
  });

  it("offers no homing for a drive that has none", async () => {
    const { clock } = await load(
      bus("robomodule", { r: {} }),
      bus("hanstar", { h: {} }),
      panel({ axes: ["r", "h"] }),
    );
    const page = new Page();
    page.watch();
    await clock.pass(100);
    assert.deepEqual(
      page.picture.layout.axes.map(({ commands }) => commands.includes("home")),
      [false, true],
    );
  });

  it("takes only its own commands, with their own arguments, for its own axes", async () => {
    const { page, at, look, flow } = await open({ axes: ["x"] });
    await flow.do("control", "setPoints", { points: { far: { X: 500, Y: 500 } } });
    for (const axis of ["y", "z", "control", "__proto__", null, ["x"]])
      page.press("moveTo", { position: 100 }, { axis });
    for (const command of ["run", "MOVETO", "raw", "constructor", {}])
      page.press(command, { position: 100, speed: 100 }, { axis: "x" });
    for (const junk of [null, 5, "stop", [], { kind: "command" }]) page.send(junk);
    page.press("goTo", { point: "far" });
    assert.deepEqual(await at(), { x: 0, y: 0, z: 0 });
    assert.match((await look()).answer.message, /"Y", which is no axis of the panel/);
    page.press("jog", { speed: 100, holdMs: 60_000 }, { axis: "x" });
    const { x } = await at();
    assert.ok(x > 0 && x < 200, `it is at ${x}`);
  });

  it("does nothing but stop with readOnly", async () => {
    const { page, at, look, flow } = await open({ readOnly: true });
    page.press("moveTo", { position: 100 }, { axis: "x" });
    page.press("override", { percent: 10 });
    page.press("home");
    assert.deepEqual(await at(), { x: 0, y: 0, z: 0 });
    await flow.do("x", "run", { speed: 500 });
    page.press("stop");
    page.press("unlock");
    assert.notEqual((await at()).x, "moving");
    const { state, override } = (await look()).machine;
    assert.deepEqual([state, override], ["locked", 100]);
  });

  for (const [title, late] of Object.entries({
    "comes late": () => ({ time: performance.now() - 1100 }),
    "has no time": () => ({ time: null }),
    "is from before a deploy": () => ({ run: "earlier" }),
  })) {
    it(`drops a move that ${title}, but no such stop`, async () => {
      const { page, at, look, flow } = await open();
      page.press("moveTo", { position: 100 }, { axis: "x", ...late() });
      assert.equal((await at()).x, 0);
      assert.match((await look()).states[0].problem.message, /came late/);
      await flow.do("x", "run", { speed: 500 });
      page.press("stop", {}, late());
      assert.notEqual((await at()).x, "moving");
    });
  }

  for (const [title, where] of Object.entries({ "the axis": { axis: "x" }, "the machine": {} }))
    it(`drops a move that a stop of ${title} has overtaken, however young the press is`, async () => {
      const { page, at, look, flow, clock } = await open();
      const time = performance.now();
      await clock.pass(100);
      page.press("stop", {}, { page: "another", ...where });
      await flow.do("control", "unlock");
      page.press("moveTo", { position: 100 }, { axis: "x", time });
      assert.equal((await at()).x, 0);
      assert.match((await look()).states[0].problem.message, /came late/);
      page.press("moveTo", { position: 100 }, { axis: "x" });
      assert.equal((await at()).x, 100);
    });

  it("stops its machine and its other axes", async () => {
    const { page, at, flow } = await open({ axes: ["x", "z"] });
    for (const id of "xyz") await flow.do(id, "run", { speed: 500 });
    page.press("stop");
    assert.ok(!Object.values(await at()).includes("moving"));
  });

  it("keeps no press for the end of a pause", async () => {
    const { page, at, flow, clock } = await open();
    await flow.do("control", "setPoints", { points: { far: { X: 500, Y: 500 } } });
    await flow.do("control", "pause");
    page.press("goTo", { point: "far" });
    page.press("home");
    page.press("moveTo", { position: 100 }, { axis: "x" });
    await clock.pass(100);
    await flow.do("control", "resume");
    assert.deepEqual(await at(), { x: 0, y: 0, z: 0 });
  });

  it("leaves a jog to the page that has begun it", async () => {
    const { page, clock, motor } = await open();
    for (let repeats = 0; repeats < 6; repeats++) {
      page.press("jog", { speed: 500 }, { axis: "x" });
      page.press("jog", { speed: repeats % 2 ? 0 : -500 }, { axis: "x", page: "two" });
      await clock.pass(150);
    }
    assert.equal(motor("x").velocity, 500);
    page.press("jog", { speed: -500 }, { axis: "x", page: "two" });
    page.press("jog", { speed: 0 }, { axis: "x" });
    for (let repeats = 0; repeats < 6; repeats++) {
      await clock.pass(150);
      page.press("jog", { speed: -500 }, { axis: "x", page: "two" });
    }
    assert.equal(motor("x").isMoving, false);
  });

  it("goes to a point at the page's speeds", async () => {
    const { page, flow, clock, motor } = await open();
    await flow.do("control", "setPoints", { points: { far: { X: 5000, Y: 5000 } } });
    page.press("goTo", { point: "far", speeds: { x: 300 } });
    await clock.pass(1000);
    assert.deepEqual([motor("x").velocity, motor("y").velocity], [300, 2000]);
  });

  it("teaches no half of a point", async () => {
    const { page, flow, look } = await open({ axes: ["x"] });
    await flow.do("control", "setPoints", { points: { far: { X: 500, Y: 500 } } });
    page.press("teach", { point: "far", overwrite: true });
    assert.match((await look()).answer.message, /"Y", which is no axis of the panel/);
    assert.deepEqual(await flow.do("control", "getPoints"), { far: { X: 500, Y: 500 } });
  });

  it("names an invalid axis as the cause when a point needs it", async () => {
    const { page, flow, look, nodes } = await open();
    await flow.do("control", "setPoints", { points: { far: { X: 500, Y: 500 } } });
    await flow.deploy(
      nodes.map((node) => (node.id === "y" ? { ...node, speed: "fast" } : node)),
      "nodes",
    );
    await look();
    page.press("goTo", { point: "far" });
    assert.match((await look()).answer.message, /“Speed” must be/);
  });

  it("says which interlock is open, and when it only has been", async () => {
    const { look, setInput } = await open({}, { interlocks: ["door"] });
    for (const isClosed of [false, true]) {
      await setInput("door", isClosed);
      assert.deepEqual(causesIn((await look()).machine), [
        { kind: "interlock", name: "door", level: null, isOpen: !isClosed },
      ]);
    }
  });

  it("overwrites a point only when told to, and only the axes that it has", async () => {
    const { page, flow, look } = await open();
    await flow.do("control", "setPoints", { points: { pick: { X: 500 } } });
    page.press("teach", { point: "PICK" });
    assert.match((await look()).answer.message, /already/);
    assert.deepEqual(await flow.do("control", "getPoints"), { pick: { X: 500 } });
    page.press("teach", { point: "pick", overwrite: true });
    await flow.clock.until(() => (page.watch(), page.picture.points.points[0].positions.X === 0));
    assert.deepEqual(await flow.do("control", "getPoints"), { pick: { X: 0 } });
  });

  it("ends its own motions when it is deployed", async () => {
    const { page, flow, nodes, clock, at } = await open();
    page.press("moveTo", { position: 9000 }, { axis: "x" });
    flow.send("y", { payload: { command: "moveTo", position: 4000 } });
    await clock.pass(300);
    await flow.deploy(
      nodes.map((node) => (node.id === "panel" ? { ...node, name: "New" } : node)),
      "nodes",
    );
    const { x, y } = await at();
    assert.ok(x > 0 && x < 4000 && y === 4000, `they are at ${x} and ${y}`);
  });

  it("acknowledges a stop, and lets no repeat of it stop what has been started since", async () => {
    const { page, flow, look, at } = await open();
    page.press("stop", {}, { id: "first" });
    assert.deepEqual((await look()).stops, ["first"]);
    await flow.do("control", "unlock");
    flow.send("x", { payload: { command: "moveTo", position: 900 } });
    page.press("stop", {}, { id: "first" });
    assert.equal((await at()).x, 900);
  });

  it("sends ten frames a second however often it is asked, and none when no page watches", async () => {
    const { page, clock } = await open();
    page.frames = 0;
    for (let ms = 0; ms < 1000; ms += 5) await (page.watch(), clock.pass(5));
    assert.equal(page.frames, 10);
    await clock.pass(3200);
    page.frames = 0;
    await clock.pass(5000);
    assert.equal(page.frames, 0);
  });

  for (const [settings, expected] of [
    [{ group: "gone", machine: "cell" }, /group is missing/],
    [{}, /choose a machine or tick/],
    [{ machine: "gone" }, /machine/i],
  ]) {
    it(`says what is wrong with ${JSON.stringify(settings)}`, async () => {
      const { flow } = await load(machine(), panel(settings));
      assert.match(flow.logged("error").join(), expected);
    });
  }
});
