const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { openEditor, runNodeRed } = require("./support/browser");
const { onSerialPort } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const TAB = { id: "tab", type: "tab", label: "Flow" };
const BUS = { id: "bus", type: "motion-serial-bus", name: "Line", transport: "simulated", baudRate: 115_200 };
const placed = (node) => ({ z: "tab", x: 180, y: 60, wires: [[], [], []], ...node });
const X = placed({
  id: "x",
  type: "vsmd",
  name: "X",
  bus: "bus",
  unit: "mm",
  stepsPerUnit: 100,
  speed: 40,
  min: -50,
  max: 50,
});
const NOTE = placed({ id: "note", type: "comment", name: "Empty", wires: [] });

describe("the Motion sidebar, in Chromium", () => {
  const bench = useBench();

  async function start(flows, axisId) {
    const red = await runNodeRed(bench(), [TAB, ...flows]);
    const editor = await openEditor(bench(), red.url);
    return { red, editor, page: editor.page, bar: await openSidebar(editor, axisId) };
  }

  it("finds a drive, adds it, jogs it, and backs up and restores its parameters", async () => {
    const { red, editor, page, bar } = await start([BUS, X]);
    await bar.open("scan");
    await bar.click("start");
    await bar.says("Scan ended. Drives: 3.");
    assert.deepEqual(await bar.texts(".motion-found"), [
      "vsmd 1 X",
      "vsmd 3 VSMD143E_080T Add node",
      "vsmd 5 VSMD143E_080T Add node",
    ]);
    await bar.find('[data-address="3"] button').click();
    await bar.says("in the flow");
    await editor.shoot("sidebar-scan");
    await editor.deploy();
    const added = (await red.deployed()).find(({ address }) => address === "3");
    assert.deepEqual([added.type, added.bus, added.version], ["vsmd", "bus", 1]);

    await bar.open("axis", added.id);
    await bar.click("enable");
    await editor.shows(added.id, "0 steps, idle");
    await bar.field("speed").fill("2000");
    await bar.button("jogUp").hover();
    await page.mouse.down();
    await page.waitForTimeout(1500);
    await editor.shows(added.id, "moving");
    await page.mouse.up();
    await editor.shows(added.id, /^[2-9]\d{3} steps, idle/);

    await bar.open("parameters");
    const write = async (values) => {
      for (const [name, value] of Object.entries(values)) await bar.field(name).fill(value);
      await editor.shoot("sidebar-parameters");
      await bar.click("write");
      await bar.says(`Written: ${Object.keys(values).join(", ")}.`);
    };
    await write({ acc: "12345" });
    const [download] = await Promise.all([page.waitForEvent("download"), bar.click("backUp")]);
    const saved = readFileSync(await download.path(), "utf8");
    const { format, vendor, values } = JSON.parse(saved);
    assert.deepEqual([format, vendor, values.acc, values.cid], [1, "vsmd", 12_345, 3]);
    await write({ cid: "9", acc: "500", crn: "0.75" });

    const restore = (name, content) => {
      writeFileSync(join(bench().folder, name), content);
      return bar.find("input[type=file]").setInputFiles(join(bench().folder, name));
    };
    await restore("other.json", saved.replace("vsmd", "hanstar"));
    await bar.says('This backup is for "hanstar", and this drive is a vsmd. Nothing was written.');
    await restore("notepad.json", Buffer.from(`\ufeff${saved.replaceAll("\n", "\r\n")}`, "utf16le"));
    await bar.says("notepad.json differs");
    const ticks = await bar
      .find(".motion-restore input")
      .evaluateAll((all) => all.map(({ name, checked }) => [name, checked]));
    assert.deepEqual(Object.fromEntries(ticks), { cid: false, acc: true, crn: true });
    await editor.shoot("sidebar-restore");
    await bar.click("confirm");
    await bar.says("Written: acc, crn.");
    const held = await (await fetch(`${red.url}/motion/axes/${added.id}/parameters`)).json();
    assert.deepEqual([held.acc, held.crn, held.cid], [12_345, values.crn, 9]);
    await bar.click("save");
    await bar.says("Saved to flash.");

    await bar.open("axis");
    await fetch(`${red.url}/motion/axes/${added.id}/command`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ command: "setParams", params: { acc: 777 } }),
    });
    await bar.open("parameters");
    await page.waitForFunction('$(".motion-sidebar [name=acc]").val() === "777"');
    assert.deepEqual(editor.errors, []);
  });

  it("moves an axis within its limits, and shows the frames", async () => {
    const { editor, page, bar } = await start([BUS, X], "x");
    const moveTo = async (position) => {
      await bar.field("position").fill(position);
      await bar.click("moveTo");
    };
    await bar.click("enable");
    await moveTo("");
    await bar.says("“Position” of “Move to a position” must be a number");
    await moveTo("51");
    await bar.says("outside the soft limits");
    await moveTo("45");
    await editor.shows("x", "45.00 mm, idle");
    await bar.field("speed").fill("10");
    await moveTo("-45");
    await editor.shows("x", /^2\d\.\d+ mm, moving/);
    await editor.shoot("sidebar-axis");

    await bar.open("monitor");
    await bar.says("1: read the status");
    await editor.shoot("sidebar-monitor");
    await bar.field("routine").uncheck();
    await bar.open("axis");
    await bar.click("stop");
    await bar.open("monitor");
    await bar
      .find(".motion-frame")
      .filter({ hasText: "1: stop" })
      .filter({ hasText: "31 20 73 74 70 0A" })
      .waitFor();
    await editor.shows("x", "idle");

    await page.evaluate("RED.sidebar.show('info')");
    await editor.settle();
    const asked = [];
    page.on("request", (request) => request.url().includes("/motion/") && asked.push(request.url()));
    await page.waitForTimeout(1500);
    assert.deepEqual(asked, [], "a hidden sidebar asks the server");
  });

  it("stops a jog when the page loses the focus", async () => {
    const { editor, page, bar } = await start([BUS, { ...X, speed: 1 }], "x");
    await bar.click("enable");
    await bar.button("jogDown").hover();
    await page.mouse.down();
    await editor.shows("x", /^-.*moving/);
    await page.evaluate("window.dispatchEvent(new Event('blur'))");
    await editor.shows("x", /^-[0-4]\.\d+ mm, idle/);
  });

  it("finds a drive at another baud rate, and shows its model and its name as text", async () => {
    const markup = '<img src=x onerror="window.hacked=1">';
    const { near, far } = await bench().cable();
    const drive = Object.assign(new SimulatedVsmd(7), { model: markup });
    // A pseudo-terminal carries bytes at any rate, so the drive looks at the rate that the host has set.
    const rate = () => execFileSync("stty", ["-F", near, "speed"], { encoding: "utf8" });
    const hears = (chunk) => /^7 /.test(chunk) && Number(rate()) === 38_400;
    await onSerialPort(bench(), far, { receive: (chunk) => (hears(chunk) ? drive.receive(chunk) : []) });
    const { red, editor, page, bar } = await start([
      { id: "bus", type: "motion-serial-bus", name: markup, path: near },
      NOTE,
    ]);
    await bar.open("scan");
    await bar.field("vendor").selectOption("vsmd");
    await bar.field("baudRates").check();
    await bar.click("start");
    await bar.says(`${markup}, 38400 bit/s`);
    await bar.click("add");
    // With the scan still under way, at yet another rate.
    await editor.deploy();
    const flows = await red.deployed();
    assert.equal(flows.find(({ id }) => id === "bus").baudRate, "38400");
    await editor.shows(flows.find(({ type }) => type === "vsmd").id, "0 steps, disabled");
    await clock.until(async () => (await bar.texts("[name=subject] option")).includes(markup));
    assert.deepEqual([await bar.find("img").count(), await page.evaluate("window.hacked")], [0, undefined]);
    assert.deepEqual(editor.errors, []);
  });
});
