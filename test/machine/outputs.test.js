const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

for (const { type, output, show, hasBroadcast } of Object.values(VENDORS).filter((vendor) => vendor.output)) {
  const on = (more) => ({ command: "setOutput", output: output.name, value: output.on, ...more });
  const nodesWith = (settings) => [
    ...bus(type, { x: { machine: "cell", ...settings }, ...(hasBroadcast && { all: { address: 0 } }) }),
    ...machine(),
    step("cut", "setOutput", { x: { output: output.name, value: output.on, forMs: 5000 } }),
  ];

  describe(`a pulse: ${type}`, () => {
    const start = useCell();

    async function pulsing(node = "x") {
      const cell = await start(nodesWith());
      const ticket = cell.flow.send(node, { payload: on({ forMs: 5000 }) });
      await cell.clock.pass(1000);
      const isOn = () => output.isOn(cell.drives.x);
      assert.equal(isOn(), true);
      return { ...cell, ticket, isOn };
    }

    it("is done when it is over, and holds up no other command", async () => {
      const { flow, ticket, isOn } = await pulsing();
      await flow.do("x", "moveBy", { distance: 100 });
      assert.equal(isOn(), true);
      const { elapsedMs } = (await flow.ends(ticket)).motion;
      assert.deepEqual([isOn(), elapsedMs >= 5000 && elapsedMs < 5100], [false, true]);
    });

    const changed = (id) => nodesWith().map((node) => (node.id === id ? { ...node, info: "new" } : node));
    for (const [what, act, reason, node] of [
      ["a stop", (flow) => flow.do("x", "stop"), "stopped"],
      ...(hasBroadcast ? [["a broadcast stop", (flow) => flow.do("all", "stop"), "stopped"]] : []),
      ["the sidebar's stop", (flow) => flow.clock.run(flow.sidebar("x", { command: "stop" })), "stopped"],
      ["a lock", (flow) => flow.do("control", "stop"), "stopped"],
      ["a deploy of its axis", (flow) => flow.deploy(changed("x"), "nodes"), "closed"],
      ["a deploy of its step", (flow) => flow.deploy(changed("cut"), "nodes"), "closed", "cut"],
    ]) {
      it(`is ended at once by ${what}`, async () => {
        const { flow, clock, ticket, isOn, endings } = await pulsing(node);
        await act(flow);
        await clock.pass(50);
        assert.deepEqual([isOn(), endings(ticket)], [false, [reason]]);
      });
    }

    it("that still waits for its turn is ended by a stop too", async () => {
      const { flow, clock, drives, endings } = await start(nodesWith());
      const tickets = [{ command: "moveBy", distance: 900 }, on({ forMs: 9000 }), "stop"].map((payload) =>
        flow.send("x", { payload }),
      );
      await clock.pass(3000);
      assert.deepEqual([output.isOn(drives.x), endings(...tickets)], [false, ["stopped", "stopped", "done"]]);
    });

    it("runs out in a pause", async () => {
      const { flow, ticket, isOn } = await pulsing();
      await flow.do("control", "pause");
      await flow.ends(ticket);
      assert.equal(isOn(), false);
    });

    it("is replaced by the next command for its output", async () => {
      const { flow, clock, ticket, isOn, endings } = await pulsing();
      await flow.do("x", "setOutput", on());
      await clock.pass(10_000);
      assert.deepEqual([isOn(), endings(ticket)], [true, ["replaced"]]);
    });

    it("is turned off when a drive that was away is back", async () => {
      const { flow, clock, drives, ticket, isOn } = await pulsing();
      drives.x.receive = drives.x.collect = () => [];
      await flow.ends(ticket, "NO_REPLY");
      await clock.pass(10_000);
      assert.equal(isOn(), true);
      delete drives.x.receive;
      delete drives.x.collect;
      await clock.pass(5000);
      assert.equal(isOn(), false);
    });

    it("goes off although the cable is out for a moment just as it is turned off", async () => {
      const { flow, clock, drives, ticket, isOn } = await pulsing();
      const receive = drives.x.receive.bind(drives.x);
      let outUntil;
      drives.x.receive = (data) => {
        if (/nmos1|^..E#|#23 FE 60/.test(show(data))) outUntil ??= performance.now() + 200;
        return performance.now() < outUntil ? [] : receive(data);
      };
      await flow.ends(ticket);
      await clock.pass(10);
      assert.deepEqual([isOn(), outUntil > 0], [false, true]);
    });

    it("is refused if its end would turn something on, or nothing would hear of its end", async () => {
      const { flow, drives } = await start(nodesWith());
      await flow.fails("x", on({ value: 0, forMs: 100 }), "INVALID_ARGUMENT");
      for (const forMs of [0, -1, "", "soon"]) await flow.fails("x", on({ forMs }), "INVALID_ARGUMENT");
      if (hasBroadcast) await flow.fails("all", on({ forMs: 100 }), "UNSUPPORTED");
      assert.equal(output.isOn(drives.x), false);
    });
  });

  describe(`an output in offOnLock: ${type}`, () => {
    const start = useCell();

    it("goes off with the lock, and no way in turns it on", async () => {
      const { flow, clock, drives } = await start(nodesWith({ offOnLock: output.name.toUpperCase() }));
      await flow.do("x", "setOutput", on());
      await flow.do("control", "stop");
      await clock.pass(50);
      assert.equal(output.isOn(drives.x), false);
      const raw = { command: "raw", data: output.raw };
      for (const [node, payload] of [
        ["x", on()],
        ["all", on()],
        ["cut", {}],
        ["x", raw],
        ["all", raw],
      ])
        if (hasBroadcast || node !== "all") await flow.fails(node, payload, "LOCKED");
      await flow.do("x", "setOutput", on({ value: 0 }));
      await flow.do("control", "unlock");
      await clock.pass(1000);
      assert.equal(output.isOn(drives.x), false);
      await flow.do("x", "raw", raw);
      await clock.pass(50);
      assert.equal(output.isOn(drives.x), true);
    });

    it("goes off when its node is disabled, so that no lock would reach it", async () => {
      const nodes = nodesWith({ offOnLock: [output.name] });
      const { flow, drives } = await start(nodes);
      await flow.do("x", "setOutput", on());
      await flow.deploy(
        nodes.map((node) => (node.id === "x" ? { ...node, d: true } : node)),
        "nodes",
      );
      assert.equal(output.isOn(drives.x), false);
    });

    it("is the only kind that a lock concerns", async () => {
      const { flow, drives } = await start(nodesWith());
      await flow.do("x", "setOutput", on());
      await flow.do("control", "stop");
      assert.equal(output.isOn(drives.x), true);
      await flow.do("x", "setOutput", on({ forMs: 10 }));
    });
  });
}

describe("a pulse of a VSMD", () => {
  const start = useCell();

  it("is turned off again when that line has been damaged", async () => {
    const { flow, drives } = await start(bus("vsmd", { x: {} }));
    const receive = drives.x.receive.bind(drives.x);
    let damages = 2;
    drives.x.receive = (line) =>
      receive(/nmos1 0/.test(line) && damages-- > 0 ? Buffer.from("1 nmoz1 0\n") : line);
    await flow.do("x", "setOutput", { output: "nmos1", value: 255, forMs: 100 });
    assert.deepEqual([drives.x.duties.get("nmos1"), damages], [0, -1]);
  });
});
