const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");
const { Page, panel } = require("../support/panel");

const FAR = 20_000;
const IN_CELL = { machine: "cell", speed: 4000 };
const NODES = [
  ...bus("vsmd", { x: IN_CELL, y: IN_CELL, all: { address: 0 } }),
  ...machine({ interlocks: ["door"] }),
  ...panel({ machine: "cell" }),
  step("move", "moveTo", { x: { position: FAR } }),
  step("homing", "home", { x: {} }),
  step("stop x", "stop", { x: {} }),
  step("stop all", "stop", {}, { allAxes: true }),
];

const message = (id, payload) => (cell, motion) => cell.flow.send(id, { payload, motion });

/** Each sets X moving, with a message that may be part of a sequence. */
const MESSAGES = {
  "a device node": message("x", { command: "moveTo", position: FAR }),
  "a broadcast": message("all", { command: "run", speed: 4000 }),
  raw: message("x", { command: "raw", data: `pos ${FAR}` }),
  "a step": message("move"),
  "a step that homes": message("homing"),
  "goTo on motion-control": message("control", { command: "goTo", point: "far" }),
  "home on motion-control": message("control", "home"),
};

const BUTTONS = {
  "a panel's axis": ({ page }) => page.press("moveTo", { position: FAR }, { axis: "x" }),
  "a panel's point": ({ page }) => page.press("goTo", { point: "far" }),
  "the sidebar's axis": ({ flow }) => void flow.sidebar("x", { command: "moveTo", position: FAR }),
  "the sidebar's point": ({ flow }) =>
    void flow.sidebar("cell", { command: "goTo", axes: { X: { point: "far" } } }, "machines"),
};

/** What each does besides stopping X: whether it ends the sequences that concern X, and whether it locks the machine. */
const STOPS = {
  "a stop at its node": [message("x", "stop")],
  "a step's stop": [message("stop x")],
  "a broadcast stop": [message("all", "stop")],
  "a panel's stop of it": [({ page }) => page.press("stop", {}, { axis: "x" }), "ends"],
  "the sidebar's stop of it": [({ flow }) => void flow.sidebar("x", { command: "stop" }), "ends"],
  "the sidebar's stop of the machine": [
    ({ flow }) => void flow.sidebar("cell", { command: "stop" }, "machines"),
    "ends",
  ],
  "a step's stop of every axis": [message("stop all"), "ends", "locks"],
  "a stop at motion-control": [message("control", "stop"), "ends", "locks"],
  "a panel's Stop all": [({ page }) => page.press("stop", {}), "ends", "locks"],
  "a door": [
    ({ flow }) => [false, true].forEach((payload) => flow.send("door", { payload })),
    "ends",
    "locks",
  ],
};

describe("every way in, against every kind of stop", () => {
  const load = useCell();

  async function open() {
    const cell = { ...(await load(NODES)), page: new Page() };
    await cell.setInput("door", true);
    await cell.flow.do("control", "unlock");
    await cell.flow.do("control", "setPoints", { points: { far: { X: FAR }, side: { Y: 300 } } });
    // A homing then takes a while, too.
    await cell.flow.do("x", "moveTo", { position: 3000 });
    return cell;
  }

  async function after(cell, act, ms) {
    cell.page.watch();
    await cell.clock.pass(1);
    const from = cell.motor("x").position;
    const ticket = act();
    await cell.clock.pass(ms);
    return { ticket, hasMoved: cell.motor("x").position !== from, isMoving: cell.motor("x").isMoving };
  }

  for (const [stopName, [stop, ends = false, locks = false]] of Object.entries(STOPS)) {
    describe(stopName, () => {
      for (const [name, start] of Object.entries({ ...MESSAGES, ...BUTTONS })) {
        const earlier =
          name in MESSAGES ? (ends ? ", bars one from before" : ", lets one from before pass") : "";
        it(`stops the motion of ${name}${earlier}, and ${locks ? "locks" : "does not lock"}`, async () => {
          const cell = await open();
          const before = { since: Date.now() };
          assert.equal((await after(cell, () => start(cell), 200)).isMoving, true);
          assert.equal((await after(cell, () => stop(cell), 500)).isMoving, false);
          assert.equal((await cell.flow.do("control", "status")).state, locks ? "locked" : "ready");
          if (locks) assert.equal((await after(cell, () => start(cell), 200)).hasMoved, false);
          await cell.flow.do("control", "unlock");
          await cell.flow.do("x", "setPosition", { position: 3000 });

          if (name in MESSAGES) {
            const late = await after(cell, () => start(cell, before), 200);
            assert.equal(late.hasMoved, !ends);
            if (!ends) return;
            assert.deepEqual(cell.endings(late.ticket), ["stopped"]);
          }
          assert.equal((await after(cell, () => start(cell), 200)).hasMoved, true);
        });
      }
    });
  }

  it("lets a message from before the stop of X go to a point that has only Y, but not resume the machine", async () => {
    const { flow } = await open();
    const motion = { since: Date.now() };
    void flow.sidebar("x", { command: "stop" });
    await flow.clock.pass(100);
    await flow.ends(flow.send("control", { payload: { command: "goTo", point: "side" }, motion }));
    await flow.do("control", "pause");
    const { payload } = await flow.ends(flow.send("control", { payload: "resume", motion }), "aborted");
    assert.equal(payload.state, "paused");
  });
});
