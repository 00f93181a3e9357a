const assert = require("node:assert/strict");
const { mkdirSync, readFileSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { bus, machine, machineStep, step, useCell } = require("../support/cell");
const { RELEASES } = require("../support/frozen");
const { Page, panel } = require("../support/panel");

const IN_CELL = { machine: "cell", stepsPerUnit: 10, speed: 400, unit: "mm" };
const rowsAt = (...places) => places.map((X) => ({ positions: { X, Y: 1 }, data: { dwell: 10 * X } }));
const CORNERS = { a: { X: 0, Y: 0 }, b: { X: 20, Y: 0 }, c: { X: 0, Y: 10 } };
const TRAY = { point: "tray", corners: "a,b,c", columns: 3, rows: 2 };

describe("lists and products", () => {
  const load = useCell();
  const nodesWith = (more, x) =>
    [machine(), bus("vsmd", { x: { ...IN_CELL, ...x }, y: IN_CELL }), more].flat(2);

  async function start(...more) {
    const cell = await load(nodesWith(more));
    const { flow, motor } = cell;
    const control = (command, values) => flow.do("control", command, values);
    const place = () => ["x", "y"].map((id) => motor(id).position / 10);
    const goTo = async (point, cell, more) => (
      await control("goTo", { point, ...(cell && { cell }), ...more }),
      place()
    );
    const refuses = (command, values, code, text) =>
      flow.fails("control", { command, ...values }, code, text);
    return { ...cell, control, place, goTo, refuses, path: join(flow.userDir, "motion/points/cell.json") };
  }

  it("walk a list, and pass its row's data on to later steps", async () => {
    const place = { point: "dots", cell: "next" };
    const { flow, control, motor } = await start(
      step("next", "goTo", { x: place, y: place }, { wires: [["dwell"], ["aborted"]] }),
      machineStep("dwell", "wait", { ms: { type: "row", value: "dwell" } }, { wires: [["on"], []] }),
      step("on", "moveBy", { y: { distance: { type: "row", value: "dwell" } } }),
    );
    await control("setList", { point: "dots", rows: rowsAt(3, 5) });
    for (const [number, X] of [
      [1, 3],
      [2, 5],
    ]) {
      const { motion } = await flow.ends(flow.send("next", {}));
      assert.deepEqual(motion.cell, {
        number,
        column: 1,
        row: number,
        isLast: number === 2,
        data: { dwell: 10 * X },
      });
      assert.deepEqual([motor("x").position, motor("y").position], [10 * X, 10 + 100 * X]);
    }
    const { motion } = await flow.ends(flow.send("next", { motion: { cell: { number: 2 } } }), "aborted");
    assert.deepEqual([motion.reason, motion.cell], ["full", undefined]);
    await flow.ends(flow.send("on", {}), "INVALID_ARGUMENT");
    await control("resetGrid", { point: "dots", cell: 2 });
    assert.deepEqual(await control("getLists"), { dots: { rows: rowsAt(3, 5), taken: 1 } });
  });

  it("keep the count of a list that is edited, unless it gets another length", async () => {
    const { control, goTo } = await start();
    const takenAfter = async (rows) => (
      await control("setList", { point: "dots", rows }),
      (await control("getLists")).dots.taken
    );
    await takenAfter(rowsAt(1, 2, 3));
    await goTo("dots", "next");
    assert.deepEqual([await takenAfter(rowsAt(4, 5, 6)), await takenAfter(rowsAt(4, 5, 6, 7))], [1, 4]);
  });

  it("refuse a bad list or product whole", async () => {
    const { control, refuses } = await start();
    await control("setPoints", { points: CORNERS });
    for (const [rows, text] of [
      [[], /1 to 10000 rows/],
      [Array(10_001).fill({ positions: { X: 1 } }), /1 to 10000 rows/],
      [[...rowsAt(1), { positions: { X: 1 } }], /Row 2 has the axes X, but the first has X, Y/],
      [[{ positions: { Q: 1 } }], /Row 1 names the axis "Q"/],
      [[{ X: 1 }], /Row 1 has "X"/],
      [[{ positions: { X: 1 }, data: { deep: {} } }], /as "deep"/],
    ])
      await refuses("setList", { point: "dots", rows }, "INVALID_ARGUMENT", text);
    await refuses("setList", { point: "a", rows: rowsAt(1) }, "INVALID_ARGUMENT", /is a point/);
    await refuses("setProduct", { product: "A", values: { name: "B" } }, "INVALID_ARGUMENT", /called "name"/);
    await refuses("setProduct", { product: "A", copyOf: "B" }, "INVALID_ARGUMENT", /no product "B"/);
    for (const product of ["B", ""]) await refuses("selectProduct", { product }, "INVALID_ARGUMENT");
    assert.deepEqual([await control("getLists"), await control("getProducts")], [{}, {}]);
  });

  it("count a cell only after its work, and only once", async () => {
    const { control, goTo, refuses } = await start();
    const taken = async () => (await control("getLists")).dots.taken;
    await control("setList", { point: "dots", rows: rowsAt(1, 2, 3) });
    await refuses("takeCell", { point: "dots" }, "INVALID_ARGUMENT", /Go to "next" first/);
    for (let tries = 0; tries < 2; tries++)
      assert.deepEqual(await goTo("dots", "next", { take: false }), [1, 1]);
    await goTo("dots", 3);
    assert.deepEqual([await goTo("dots", "same"), await taken()], [[1, 1], 0]);
    for (let tries = 0; tries < 2; tries++) await control("takeCell", { point: "dots" });
    assert.deepEqual([await taken(), await goTo("dots", "next", { take: false })], [1, [2, 1]]);
    await control("resetGrid", { point: "dots" });
    await refuses("takeCell", { point: "dots" }, "INVALID_ARGUMENT");
  });

  it("walk a grid to and fro", async () => {
    const { control, goTo } = await start();
    await control("setPoints", { points: CORNERS });
    await control("setGrid", { ...TRAY, order: "serpentine" });
    const places = [];
    while (places.length < 6) places.push(String(await goTo("tray", "next")));
    assert.deepEqual(places, ["0,0", "10,0", "20,0", "20,10", "10,10", "0,10"]);
  });

  it("look a name up in the selected product first, and change only that product unless it is common", async () => {
    const { flow, control, goTo, refuses } = await start();
    await control("setPoints", { points: { pick: { X: 1, Y: 2 }, park: { X: 9, Y: 9 } } });
    for (const product of ["A", "B"]) await control("setProduct", { product });
    assert.equal((await control("selectProduct", { product: "a" })).product, "A");
    await flow.do("x", "moveTo", { position: 5 });
    await flow.do("x", "teach", { point: "pick" });
    await control("setPoints", { points: { own: { X: 7 } } });
    await control("teach", { point: "park", common: true });
    assert.deepEqual(await control("getPoints"), {
      pick: { X: 5, Y: 2 },
      own: { X: 7 },
      park: { X: 5, Y: 0 },
    });
    await refuses("deletePoint", { point: "park" }, "INVALID_ARGUMENT", /common to all products/);

    await refuses("renamePoint", { point: "pick", to: "old" }, "INVALID_ARGUMENT", /common to all products/);
    await control("selectProduct", { product: "B" });
    assert.deepEqual(await goTo("pick"), [1, 2]);
    await refuses("goTo", { point: "own" }, "INVALID_ARGUMENT", /no point "own" for "B"/);
    await control("renamePoint", { point: "pick", to: "take", common: true });
    await control("selectProduct", { product: "A" });
    assert.deepEqual(await goTo("take"), [5, 2]);
    await control("deletePoint", { point: "take" });
    assert.deepEqual(await goTo("take"), [1, 2]);
    assert.equal((await control("deleteProduct", { product: "A" })).product, null);
  });

  it("share the taken cells of a common tray, and count those of their own lists apart", async () => {
    const { control, goTo, refuses } = await start();
    await control("setPoints", { points: CORNERS });
    await control("setGrid", TRAY);
    await control("setProduct", { product: "A", values: { length: 400, old: "x" } });
    await control("selectProduct", { product: "A" });
    await control("setList", { point: "dots", rows: rowsAt(1, 2) });
    await control("setGrid", { ...TRAY, point: "own" });
    await refuses("deletePoint", { point: "tray" }, "INVALID_ARGUMENT");
    for (const point of ["tray", "dots"]) await goTo(point, "next");
    await control("setProduct", { product: "B", copyOf: "A", values: { old: null, wide: true } });
    await control("selectProduct", { product: "B" });
    assert.deepEqual(
      [await goTo("tray", "next"), await goTo("dots", "next")],
      [
        [10, 0],
        [1, 1],
      ],
    );
    // The tray is the same one, although the product now has a grid of its own for it.
    await control("setGrid", TRAY);
    assert.deepEqual(await goTo("tray", "next"), [20, 0]);
    assert.deepEqual(await control("getProducts"), {
      A: { length: 400, old: "x" },
      B: { length: 400, wide: true },
    });
    await control("deletePoint", { point: "tray", common: true });
    await refuses("deletePoint", { point: "a", common: true }, "INVALID_ARGUMENT", /corner of the grid/);
  });

  it("give a cycle the product that was selected just before its start, and keep it until the end", async () => {
    const { flow, clock, control, refuses, motor } = await start(
      { id: "cycle", type: "motion-cycle", machine: "cell", wires: [["cut", "status"], [], []] },
      step(
        "cut",
        "moveBy",
        { x: { distance: { type: "product", value: "length" } } },
        { wires: [["cycle"], []] },
      ),
    );
    await flow.ends(flow.send("cut", {}), "INVALID_ARGUMENT");
    await control("setProduct", { product: "A", values: { length: 400 } });
    flow.send("control", { topic: "selectProduct", payload: "A" });
    await control("start", { count: 2 });
    for (const command of ["selectProduct", "deleteProduct"])
      await refuses(command, { product: "A" }, "BUSY");
    await clock.pass(5000);
    assert.deepEqual(
      flow.statuses.flatMap(({ product }) => product ?? []),
      Array(2).fill({ name: "A", length: 400 }),
    );
    assert.equal(motor("x").position, 8000);
    const events = (await control("getEvents")).filter(({ kind }) => kind === "product");
    assert.equal(events[0].text, 'The product "A" was selected.');
  });

  it("are not changed under a cycle or a queue that is in the middle of them", async () => {
    const place = { point: "dots", cell: "next" };
    const { flow, clock, control, refuses } = await start(
      { id: "cycle", type: "motion-cycle", machine: "cell", wires: [["next"], [], []] },
      step("next", "goTo", { x: place }, { wires: [["dwell"], []] }),
      machineStep("dwell", "wait", { ms: { type: "row", value: "dwell" } }, { wires: [["cycle"], []] }),
      panel({ machine: "cell" }),
    );
    for (const product of ["B", "A"]) {
      await control("setProduct", { product });
      await control("selectProduct", { product });
      await control("setList", { point: "dots", rows: rowsAt(100, 200) });
    }
    await control("start");
    await clock.pass(800);
    await refuses("setList", { point: "dots", rows: rowsAt(1, 2, 3) }, "BUSY");
    await refuses("deletePoint", { point: "dots" }, "BUSY");
    await clock.pass(5000);
    const page = new Page();
    const fullTray = async () => (page.watch(), await clock.pass(300), page.picture.machine.cycle.fullTray);
    assert.equal(await fullTray(), "dots");
    await control("selectProduct", { product: "B" });
    assert.equal(await fullTray(), null);

    for (const cell of [1, 2])
      flow.send("x", { payload: { command: "goTo", point: "dots", cell, queue: true } });
    await refuses("selectProduct", { product: "A" }, "BUSY");
  });

  it("keep their values within the machine's ranges, and do no work with a value that is outside", async () => {
    const ranges = [{ name: "length", min: 10, max: "2000", unit: "mm" }];
    const { flow, motor } = await load(
      [
        machine({ ranges }),
        ...bus("vsmd", { x: IN_CELL }),
        { id: "cycle", type: "motion-cycle", machine: "cell", wires: [["cut"], [], []] },
        step("cut", "moveBy", { x: { distance: { type: "product", value: "length" } } }),
      ].flat(),
    );
    const set = (values) => ({ command: "setProduct", product: "A", values });
    const control = ({ command, ...values }) => flow.do("control", command, values);
    await flow.fails("control", { command: "start" }, "INVALID_ARGUMENT", /No product is selected/);
    await control(set({ Length: 20 }));
    await control({ command: "selectProduct", product: "A" });
    await flow.fails("control", { command: "start" }, "INVALID_ARGUMENT", /"A" has no value "length"/);
    for (const length of [10, 2000]) await control(set({ length }));
    for (const length of [-50, 0, 9.99, 2000.01, "120", true])
      await flow.fails("control", set({ length }), "INVALID_ARGUMENT", /must be from 10 to 2000 mm/);
    const events = (await flow.do("control", "getEvents")).filter(({ kind }) => kind === "product");
    assert.equal(events[0].text, 'The product "A" was given length 2000.');

    const file = await flow.do("control", "exportPoints");
    file.products[0].values.length = -50;
    await flow.do("control", "importPoints", { file });
    await flow.fails("control", { command: "start" }, "INVALID_ARGUMENT", /"length" of "A" .* not -50/);
    await flow.ends(flow.send("cut", {}), "INVALID_ARGUMENT");
    await control(set({ width: 3 }));
    assert.equal(motor("x").position, 0);
    await control(set({ length: 20 }));
    await flow.ends(flow.send("cut", {}), "done");
    assert.equal(motor("x").position, 200);
  });

  it("let a panel select a product and change its values, but add nothing", async () => {
    const { clock, control } = await start(panel({ machine: "cell" }));
    for (const product of ["A", "B"]) await control("setProduct", { product, values: { length: 1 } });
    const page = new Page();
    for (const [command, values] of [
      ["selectProduct", { product: "B" }],
      ["setProduct", { product: "B", values: { length: 2 } }],
      ["setProduct", { product: "A", values: { length: 3 } }],
      ["setProduct", { product: "B", values: { length: "long" } }],
      ["setProduct", { product: "B", values: { width: 4 } }],
      ["setProduct", { product: "C", values: {} }],
    ]) {
      page.watch();
      await clock.pass(200);
      page.press(command, values);
    }
    await clock.pass(200);
    assert.deepEqual(await control("getProducts"), { A: { length: 1 }, B: { length: 2 } });
  });

  it("go to another machine in one file, unless its axes differ", async () => {
    const { flow, control, goTo, refuses } = await start();
    await control("setPoints", { points: CORNERS });
    await control("setGrid", TRAY);
    await control("setProduct", { product: "A", values: { length: 400 } });
    await control("selectProduct", { product: "A" });
    await control("setList", { point: "dots", rows: rowsAt(1, 2) });
    for (const point of ["tray", "tray", "dots"]) await goTo(point, "next");
    const file = JSON.parse(JSON.stringify(await control("exportPoints")));
    await control("importPoints", { file: { format: 1, points: [], grids: [] } });
    assert.deepEqual([await control("getPoints"), await control("getProducts")], [{}, {}]);

    await refuses("importPoints", { file: { ...file, format: 3 } }, "INVALID_ARGUMENT", /newer version/);
    await refuses(
      "importPoints",
      { file: { ...file, units: { X: "inch" } } },
      "INVALID_ARGUMENT",
      /"X" in "inch"/,
    );
    await control("importPoints", { file });
    assert.deepEqual(await control("exportPoints"), file);
    assert.deepEqual(
      [await goTo("tray", "next"), await goTo("dots", "next")],
      [
        [20, 0],
        [2, 1],
      ],
    );
    await flow.deploy(nodesWith([], { name: "U" }));
    await refuses("importPoints", { file }, "INVALID_ARGUMENT", /no axis of this machine/);
    assert.deepEqual((await control("getLists")).dots.rows[0].positions, { U: 1, Y: 1 });
  });

  it("open a file of format 1 whole, and keep it when they first write format 2", async () => {
    const { control, path } = await start();
    const released = RELEASES.find(({ name }) => name === "1-points").bytes("points-cell.json");
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, released);
    assert.deepEqual(Object.keys(await control("getPoints")), ["pick", "A1", "A2", "007"]);
    assert.deepEqual(readFileSync(path), released);
    for (const product of ["A", "B"]) await control("setProduct", { product });
    const [{ points, grids }, written] = [released, readFileSync(path)].map((bytes) => JSON.parse(bytes));
    assert.deepEqual([written.format, written.points, written.grids], [2, points, grids]);
    assert.deepEqual(readFileSync(`${path}.format1`), released);
  });
});
