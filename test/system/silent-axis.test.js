const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { openEditor, runNodeRed } = require("./support/browser");
const { onSerialPort } = require("./support/far-end");
const { placed, TAB } = require("./support/on-http");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

describe("a silent axis, in Chromium", () => {
  const bench = useBench();
  const axis = (id, more) =>
    placed({ id, type: "vsmd", name: id.toUpperCase(), bus: "bus", address: 1, x: 400, y: 60, ...more }, [
      ["note"],
      [],
      [],
    ]);

  /** `rates` has the baud rate of each VSMD drive, by its address. The bus is set to 9600. */
  async function start(rates, ...axes) {
    const { near, far, unplug } = await bench().cable();
    // A pseudo-terminal carries bytes at any rate, so the drives look at the rate that the host has set.
    const rate = () => Number(execFileSync("stty", ["-F", near, "speed"], { encoding: "utf8" }));
    // Asking for the rate takes time, and a scan waits only a third of the timeout.
    const timeoutMs = axes[0].type === "vsmd" ? 600 : 210;
    const drives = Object.keys(rates).map((address) => [address, new SimulatedVsmd(Number(address))]);
    const heard = [];
    const receive = (chunk) => {
      heard.push(String(chunk));
      return drives.flatMap(([address, drive]) =>
        String(chunk).startsWith(`${address} `) && rate() === rates[address] ? drive.receive(chunk) : [],
      );
    };
    await onSerialPort(bench(), far, { receive });
    const red = await runNodeRed(bench(), [
      TAB,
      { id: "bus", type: "motion-serial-bus", path: near, timeoutMs },
      placed({ id: "go", type: "inject", repeat: "", payloadType: "date", x: 150, y: 60 }, [["x"]]),
      placed({ id: "note", type: "debug", x: 650, y: 60 }),
      ...axes,
    ]);
    const editor = await openEditor(bench(), red.url);
    return { red, editor, heard, unplug, bar: await openSidebar(editor, "x") };
  }

  for (const [what, rates, node, found] of [
    ["a wrong address", { 5: 9600 }, axis("x"), "A vsmd answers at address 5."],
    ["a wrong baud rate", { 1: 57_600 }, axis("x"), "57600 bit/s"],
    [
      "a wrong kind of drive",
      { 3: 9600 },
      axis("x", { type: "modbus-stepper" }),
      "A vsmd answers at address 3.",
    ],
  ])
    it(`leads from ${what} to a moving axis, by the sidebar alone`, async () => {
      const { red, editor, bar, heard } = await start(rates, node);
      await bar.click("search");
      await bar.root.getByText(found).waitFor({ timeout: 60_000 });
      await editor.shoot("silent-axis");
      assert.deepEqual(
        heard.filter((line) => /^\d+ /.test(line) && !/ (sts|dev)\n$/.test(line)),
        [],
      );
      await bar.click("useAndDeploy");
      await editor.shows("x", "0 steps, disabled");
      // The page is made anew for the drive that was found, and keeps nothing that was typed before.
      const caption = `X (vsmd ${Object.keys(rates)[0]})`;
      await bar.field("subject").locator("option", { hasText: caption }).waitFor({ state: "attached" });
      await bar.says("disabled");
      await bar.click("enable");
      await bar.field("position").fill("300");
      await bar.click("moveTo");
      await editor.shows("x", "300 steps, idle");
      const wires = (await red.deployed()).flatMap((each) =>
        ["go", "x"].includes(each.id) ? each.wires.flat() : [],
      );
      // The axis is away for a moment during the deploy.
      const errors = editor.errors.filter((error) => !/status of 400 .*\/motion\/axes\/x\?/.test(error));
      assert.deepEqual([wires.sort(), errors], [["note", "x"], []]);
    });

  it("leaves a line with an answering axis alone unless told, and never while that axis moves", async () => {
    const { editor, bar, unplug } = await start(
      { 1: 115_200, 2: 9600 },
      axis("x"),
      axis("y", { address: 2, y: 140, speed: 5 }),
    );
    await bar.open("scan", "bus");
    await bar.click("start");
    await bar.says("Scan ended. Drives: 1. No answer from X.");
    await bar.open("monitor");
    await bar.says("X · 1: read the status · no answer");
    await editor.shoot("monitor-unanswered");

    const onY = async (...actions) => {
      await bar.open("axis", "y");
      await bar.field("position").fill("9000");
      for (const action of actions) await bar.click(action);
      await bar.open("axis", "x");
    };
    await onY("enable", "moveTo");
    await bar.click("search");
    await bar.click("searchOn");
    await bar.says('"Y" or its machine may be moving');
    await editor.shows("y", "moving");
    await onY("stop");
    await bar.click("search");
    await bar.click("searchOn");
    await bar.says("115200 bit/s");
    await bar.says("Set this drive up on a line of its own.");
    await editor.shows("y", "idle");

    await unplug();
    await bar.open("monitor");
    await bar.says(/is down\. Serial port/);
  });
});
