const assert = require("node:assert/strict");
const { bus, fromMsg, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

const queued = (position) => ({ payload: { command: "moveTo", position, queue: true } });

for (const { type } of Object.values(VENDORS)) {
  describe(`a queue on a ${type}`, () => {
    const start = useCell();
    const nodes = bus(type, { x: { max: 50_000 } });

    const BAD_ROWS = {
      "a decimal comma": [queued("1,5"), "INVALID_ARGUMENT"],
      "a target past the limit": [queued(60_000), "OUT_OF_RANGE"],
      "a misspelt command": [{ payload: { command: "moveTp", position: 1, queue: true } }, "UNKNOWN_COMMAND"],
      "broken JSON": [
        { payload: '{"command": "moveTo", "position": 1,5, "queue": true}' },
        "INVALID_ARGUMENT",
      ],
    };
    for (const [what, [row, code]] of Object.entries(BAD_ROWS)) {
      it(`ends at a row with ${what}, and takes a new list afterwards`, async () => {
        const { flow, clock, restingAt, endings } = await start(nodes);
        const tickets = [flow.send("x", queued(2000)), flow.send("x", row)];
        await clock.pass(100);
        tickets.push(flow.send("x", queued(6000)));
        assert.deepEqual([await restingAt(), endings(...tickets)], [[2000], ["done", code, "stopped"]]);
        await flow.ends(flow.send("x", queued(100)));
      });

      it(`ends at a first row with ${what}, and takes a new list afterwards`, async () => {
        const { flow, restingAt, endings } = await start(nodes);
        const tickets = [flow.send("x", row), flow.send("x", queued(6000))];
        await flow.ends(tickets[0], code);
        tickets.push(flow.send("x", queued(100)));
        assert.deepEqual([await restingAt(), endings(...tickets)], [[100], [code, "stopped", "done"]]);
      });
    }
  });
}

describe("a queue", () => {
  const start = useCell();
  const AXES = bus("vsmd", { x: {}, y: {} });

  it("runs no later move of a list after QUEUE_FULL", async () => {
    const { flow, clock, restingAt, endings } = await start(AXES);
    flow.send("x", { topic: "moveTo", payload: 1000 });
    await clock.pass(50);
    const tickets = Array.from({ length: 1001 }, (_, index) => flow.send("x", queued(1001 + index)));
    await flow.ends(tickets[10]);
    tickets.push(flow.send("x", queued(9000)));
    assert.deepEqual(
      [await restingAt(30_000), endings(...tickets.slice(999))],
      [
        [2000, 0],
        ["done", "QUEUE_FULL", "stopped"],
      ],
    );
  });

  for (const [what, position] of Object.entries({
    "that is no number": fromMsg("x"),
    "that cannot be fetched": { type: "jsonata", value: "$number(x)" },
  })) {
    it(`of steps ends at one with a value ${what}, on its other axis too`, async () => {
      const { flow, restingAt, endings } = await start(
        AXES,
        step("s", "moveTo", { x: { position, queue: true }, y: { position: fromMsg("y"), queue: true } }),
      );
      const tickets = [2000, "1,5", 6000].map((x, index) => flow.send("s", { x, y: 100 * (index + 1) }));
      await flow.clock.pass(100);
      tickets.push(flow.send("y", queued(900)));
      assert.deepEqual(
        [await restingAt(), endings(...tickets)],
        [
          [2000, 100],
          ["done", "INVALID_ARGUMENT", "stopped", "stopped"],
        ],
      );
    });
  }

  describe("that a split node feeds slowly", () => {
    const LIST = [
      { id: "split", type: "split", arraySplt: 1, wires: [["slow"]] },
      {
        id: "slow",
        type: "delay",
        pauseType: "rate",
        rate: 1,
        nbRateUnits: 2,
        rateUnits: "second",
        wires: [["x"]],
      },
    ];
    const send = (flow, positions) =>
      flow.node("split").receive({ payload: positions.map((each) => queued(each).payload) });

    it("ends at a bad row although it has run dry before the next comes, and takes a new list", async () => {
      const { flow, restingAt } = await start(AXES, LIST);
      send(flow, [2000, "1,5", 6000, 7000]);
      assert.deepEqual(await restingAt(), [2000, 0]);
      send(flow, [100, 200]);
      assert.deepEqual(await restingAt(), [200, 0]);
    });

    it("ends at an operator's stop that comes between two rows", async () => {
      const { flow, clock, restingAt } = await start(AXES, LIST, step("all", "stop", {}, { allAxes: true }));
      send(flow, [2000, 6000, 7000]);
      await clock.pass(1500);
      await flow.ends(flow.send("all", {}));
      assert.deepEqual(await restingAt(), [2000, 0]);
    });

    it("lets its bad row be sent on to park the axis, but runs no later row, on any axis", async () => {
      const { flow, restingAt } = await start(AXES);
      const row = (index) => ({ parts: { id: "list", index } });
      await flow.ends(flow.send("x", { ...queued("1,5"), ...row(0) }), "INVALID_ARGUMENT");
      await flow.ends(flow.send("x", { ...queued(10), ...row(0) }));
      await flow.ends(flow.send("x", { ...queued(6000), ...row(1) }), "aborted");
      assert.match(
        (await flow.ends(flow.send("y", { ...queued(6000), ...row(2) }), "aborted")).motion.notice,
        /never skips/,
      );
      assert.deepEqual(await restingAt(), [10, 0]);
    });

    for (const cause of ["stop", "deploy"]) {
      it(`ends when a ${cause} has cut a row short`, async () => {
        const { flow, clock, restingAt } = await start(AXES, LIST);
        send(flow, [9000, -6000, -7000]);
        await clock.pass(500);
        if (cause === "stop") flow.send("x", { payload: "stop" });
        else await flow.deploy([...bus("vsmd", { x: { pollMs: 50 }, y: {} }), ...LIST], "nodes");
        const [position] = await restingAt();
        assert.ok(position > 0 && position < 9000, `X is at ${position}`);
      });
    }
  });

  it("is not ended by a refused message that is no part of it", async () => {
    const { flow, clock, restingAt } = await start(AXES);
    flow.send("x", queued(2000));
    flow.send("x", { topic: "moveTo", payload: "" });
    await clock.pass(100);
    flow.send("x", queued(6000));
    assert.deepEqual(await restingAt(), [6000, 0]);
  });

  it("is not mended by a motion that is not queued, if that is refused", async () => {
    const { flow, restingAt } = await start(bus("vsmd", { x: { max: 9000 } }));
    for (const position of [2000, "1,5"]) flow.send("x", queued(position));
    await flow.fails("x", { command: "moveBy", distance: 50_000 }, "OUT_OF_RANGE");
    flow.send("x", queued(6000));
    assert.deepEqual(await restingAt(), [2000]);
  });

  it("is mended by a stop, or by a move that is not queued", async () => {
    const { flow, restingAt } = await start(AXES);
    for (const [payload, position] of [
      ["stop", 300],
      [{ command: "moveTo", position: 0 }, 500],
    ]) {
      for (const message of [queued(2000), queued("1,5"), { payload }, queued(position)])
        flow.send("x", message);
      assert.deepEqual(await restingAt(), [position, 0]);
    }
  });
});

describe("under load, one axis at 9600 baud", () => {
  const start = useCell();
  const AXIS = bus("vsmd", { x: {} }, { baudRate: 9600 });

  for (const payload of ["status", "info", "getParams", { command: "waitForInput", input: "s5" }]) {
    it(`holds no move back for 200 times ${payload.command ?? payload}, and gives each its own answer`, async () => {
      const { flow, clock, sent, endings } = await start(AXIS);
      const tickets = Array.from({ length: 200 }, () => flow.send("x", { payload }));
      sent.length = 0;
      flow.send("x", { topic: "moveTo", payload: 500 });
      await clock.until(() => sent.some((line) => /pos/.test(line)));
      assert.ok(sent.length <= 6, sent.join(""));
      assert.deepEqual(endings(...tickets), Array(200).fill("done"));
      const [first, second] = tickets.map((ticket) => flow.endsOf(ticket)[0].message.payload);
      assert.deepEqual([first === second, first], [false, second]);
    });
  }

  it("gives a read no answer from before a write that was sent first", async () => {
    const { flow } = await start(AXIS);
    const tickets = ["status", { command: "setPosition", position: 7 }, "status"].map((payload) =>
      flow.send("x", { payload }),
    );
    const positions = [];
    for (const ticket of tickets) positions.push((await flow.ends(ticket)).payload.position);
    assert.deepEqual(positions, [0, 7, 7]);
  });

  it("shows a backlog of commands in a yellow badge, until it is worked off", async () => {
    const { flow, clock } = await start(AXIS);
    const tickets = Array.from({ length: 5 }, () =>
      flow.send("x", { payload: { command: "setParams", params: { crn: 0.5 } } }),
    );
    await clock.pass(300);
    const { fill, text } = flow.badges("x").at(-1);
    assert.deepEqual([fill, /idle.*4 .*backlog$/.test(text)], ["yellow", true], text);
    await flow.ends(tickets.at(-1));
    assert.equal(flow.badges("x").at(-1).fill, "green");
  });
});
