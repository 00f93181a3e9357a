const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { delay, machineStep, step } = require("../support/cell");
const { example } = require("../support/examples");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { onHttp, placed, poster, TAB } = require("./support/on-http");
const { panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

describe("a scanner over 20 × 20 cells", function () {
  this.timeout(180_000);
  const bench = useBench();

  const axis = (id, address) => ({
    id,
    type: "vsmd",
    name: id,
    bus: "bus",
    address,
    machine: "cell",
    speed: 20_000,
  });
  const next = { point: "plate", cell: "next", take: false };
  const flows = (version) => [
    TAB,
    { id: "cell", type: "motion-machine", name: "Scanner" },
    { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 921_600 },
    ...[axis("x", 1), axis("y", 2), { id: "control", type: "motion-control", machine: "cell" }].flatMap(
      onHttp,
    ),
    ...[
      { id: "cycle", type: "motion-cycle", machine: "cell", info: version, wires: [["go"], [], []] },
      step("go", "goTo", { x: next, y: next }, { wires: [["settle"], []] }),
      delay("settle", 10, "measure"),
      {
        ...{ id: "measure", type: "function", outputs: 1, wires: [["take"]] },
        func: "node.log(`result ${msg.motion.cell.number} ${msg.payload.x.position} ${msg.payload.y.position}`); return msg;",
      },
      machineStep("take", "takeCell", { point: "plate" }, { wires: [["cycle"], []] }),
    ].map(placed),
  ];

  it("gets a result for each of them, through a pause, a deploy and a kill", async () => {
    const logs = [];
    const results = () =>
      logs.flatMap((log) => [...log().matchAll(/result (.*)/g)].map(([, result]) => result));
    const reach = (count) => clock.until(() => results().length >= count, 90_000);
    async function boot() {
      const red = await runNodeRed(bench(), flows("1"));
      const post = poster(red);
      logs.push(red.log);
      await post("control", { command: "enable" });
      for (const id of "xy") await post(id, { command: "setPosition", position: 0 });
      return { red, control: (command, values) => post("control", { command, ...values }) };
    }
    let { red, control } = await boot();
    await control("setPoints", { points: { a: { x: 0, y: 0 }, b: { x: 19, y: 0 }, c: { x: 0, y: 19 } } });
    await control("setGrid", {
      point: "plate",
      corners: "a,b,c",
      columns: 20,
      rows: 20,
      order: "serpentine",
    });
    await control("start");
    await reach(80);
    await control("pause");
    await clock.pass(300);
    await control("resume");
    await reach(160);
    const deploy = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(flows("2")),
    };
    assert.ok((await fetch(`${red.url}/flows`, deploy)).ok);
    await clock.until(() => red.log().split("Started flows").length > 2);
    for (const command of ["unlock", "start"]) await control(command);
    await reach(240);
    red.child.kill("SIGKILL");
    await red.exited;
    ({ red, control } = await boot());
    await control("start");
    await clock.until(async () => (await control("getGrids")).plate.taken === 400, 90_000);

    const expected = Array.from({ length: 400 }, (_, index) => {
      const [along, y] = [index % 20, Math.floor(index / 20)];
      return `${index + 1} ${y % 2 === 0 ? along : 19 - along} ${y}`;
    });
    assert.deepEqual([...new Set(results())], expected);
    assert.ok(results().length <= 402, "more cells were measured twice than were interrupted");
  });
});

describe("products, lists and permits, in Chromium", function () {
  this.timeout(180_000);
  const bench = useBench();

  it("are made in the dialogs and the sidebar, imported with a preview, and chosen on the panel", async () => {
    const dashboard = example("Operator panel/FlowFuse Dashboard").filter(({ type }) => /^ui-/.test(type));
    const flows = [
      ...example("Glue cell with three products", { "gluer-y": { permit: [] } }),
      ...dashboard.map((node) =>
        node.wires
          ? { ...node, z: "gluer", g: undefined, machine: "gluer-machine", axes: [], x: 120, y: 420 }
          : { ...node, z: undefined },
      ),
    ];
    const red = await runNodeRed(bench(), flows);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const bar = await openSidebar(editor);
    const entry = (name) => bar.find(`[data-point="${name}"]`);
    const confirm = async () => (
      await bar.click("confirm"),
      bar.button("confirm").waitFor({ state: "detached" })
    );
    const offer = (name, buffer) =>
      bar.find('input[type="file"]').setInputFiles({ name, mimeType: "text/plain", buffer });
    await editor.inject("gluer-samples");

    await bar.open("products", "gluer-machine");
    await entry("Cover").click();
    await bar.click("copy");
    await bar.field("product").fill("Lid");
    await confirm();
    await entry("Lid").waitFor();
    await bar.click("values");
    await bar.find('[data-value="setMs"]').fill("750");
    await editor.shoot("product-values");
    await confirm();
    await entry("Lid").filter({ hasText: "setMs 750" }).waitFor();
    await bar.click("select");
    await entry("Lid").filter({ hasText: "selected" }).waitFor();

    await bar.open("points");
    await entry("dots").click();
    await offer(
      "lid.csv",
      Buffer.from(
        "Unit: mil\nNr.;Mid X;Mid Y;Z;dwell;Bemerkung\n1;500;500;315;150;T\xfcr\n2;5000;500;315;250;\n",
        "latin1",
      ),
    );
    await bar.says('1: X 20 → 12.7, Y 10 → 12.7, Z 8 → 8.001, Bemerkung – → "Tür"');
    await bar.says("X 60 → 127 (outside the limits)");
    await bar.find('[data-heading="Bemerkung"]').selectOption("nothing");
    await editor.shoot("import");
    await confirm();
    await entry("dots").filter({ hasText: "List of 2 rows" }).waitFor();
    await bar.click("edit");
    await bar.find('[aria-label="X 2"]').fill("50");
    await editor.shoot("list");
    await confirm();
    await offer("load.csv", Buffer.from("point,X\nload,5\n"));
    await bar.field("kind").selectOption("points");
    // A second click in the same place, so soon, would count as a double click.
    await editor.settle();
    await bar.click("confirm");
    await bar.says("Choose which products the change is for");
    await bar.field("scope").selectOption("product");
    await editor.settle();
    await confirm();
    await entry("load").filter({ hasText: "X 5, Y 0, Z 0" }).waitFor();
    await bar.click("map");
    await bar.find(".motion-map .cell").nth(1).waitFor();
    await editor.shoot("list-map");

    await bar.open("products");
    const [download] = await Promise.all([page.waitForEvent("download"), bar.click("exportAll")]);
    await entry("Frame").click();
    await bar.click("delete");
    await confirm();
    await entry("Frame").waitFor({ state: "detached" });
    await offer("all.json", readFileSync(await download.path()));
    await editor.settle();
    await confirm();
    await entry("Frame").waitFor();

    await editor.edit("gluer-y");
    const permit = page.locator('[data-setting="permit"]');
    await permit.getByText("Add a condition").click();
    await permit.locator('[data-column="subject"]').selectOption("axis Z");
    await permit.locator('[data-column="relation"]').selectOption(">=");
    await permit.locator('[data-column="bound"]').fill("5");
    await permit.getByText("does not hold at the clearance of Z").waitFor();
    await editor.shoot("permit");
    await permit.locator('[data-column="relation"]').selectOption("<=");
    await editor.press("#node-dialog-ok");
    await editor.edit("gluer-glue");
    await page.locator('[data-argument="forMs"] .red-ui-typedInput-type-select').click();
    await page.locator('.red-ui-typedInput-options:visible a[value="product"]').click();
    await editor.shoot("step-product");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    const deployed = Object.fromEntries((await red.deployed()).map((node) => [node.id, node]));
    assert.deepEqual(
      [deployed["gluer-y"].permit, deployed["gluer-glue"].values[0].forMs],
      [["Z<=5"], { type: "product", value: "setMs" }],
    );
    assert.deepEqual(editor.errors, []);

    const screen = await openPage(bench(), `${red.url}/dashboard`, { viewport: { width: 800, height: 480 } });
    const panel = panelOn(screen.page);
    const tab = (name) => screen.page.getByRole("tab", { name }).click();
    await tab("Product");
    await screen.page.getByLabel("Product", { exact: true }).selectOption("Badge");
    await panel.press("Select");
    await screen.page.getByLabel("setMs").fill("400");
    await screen.shoot("panel-product");
    await tab("Auto");
    await panel.press("Unlock");
    await panel.says("Not ready");
    await panel
      .button("Start")
      .and(screen.page.locator('[title^="Under Product: The new values"]'))
      .waitFor();
    await tab("Product");
    await panel.press("Save");
    await entry("Badge").filter({ hasText: "selected" }).filter({ hasText: "setMs 400" }).waitFor();
    await tab("Auto");
    await screen.page.getByText("Badge · setMs 400 ms").waitFor();
    await screen.shoot("panel-auto-product");
    await tab("Manual");
    await panel
      .button("Home X")
      .and(screen.page.locator('[title="This axis moves only if Z<=1."]'))
      .waitFor();
  });
});
