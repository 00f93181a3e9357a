const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

for (const vendor of Object.values(VENDORS)) {
  describe(`in Node-RED: ${vendor.type}`, () => {
    const load = useNodeRed();
    const seen = watchSimulations();
    const nodes = (changes) => [simulatedBus(vendor), axisNode(vendor, changes)];
    async function start() {
      const flow = await load(nodes());
      await flow.do("x", "enable");
      await flow.do("x", "setPosition", { position: 0 });
      return flow;
    }

    for (const type of ["full", "flows", "nodes"]) {
      it(`a deploy of the kind "${type}" comes during a run`, async () => {
        const flow = await start();
        await flow.do("x", "run", { speed: 10 });
        await flow.clock.pass(500);
        const motor = seen.motor();
        await flow.deploy(nodes({ pollMs: 50 }), type);
        assert.equal(motor.isMoving, false);
        const { state, homed, position } = await flow.do("x", "status");
        assert.deepEqual([state, homed, position], ["idle", true, motor.position / 100]);
      });
    }

    it("the release of a jog is lost", async () => {
      const flow = await start();
      await flow.do("x", "jog", { speed: 10, holdMs: 300 });
      await flow.clock.pass(250);
      flow.send("x", { payload: { command: "jog", speed: 10, holdMs: 300 } });
      await flow.clock.pass(290);
      const from = seen.sent.length;
      assert.equal(seen.motor().isMoving, true);
      // One exchange may be on the wire when the time is up.
      await flow.clock.pass(10 + 30);
      assert.ok(seen.sent.slice(from).map(vendor.show).some(vendor.isStop));
      await flow.clock.pass(1000);
      assert.equal(seen.motor().isMoving, false);
    });

    it("a slider sends 200 targets in a second", async () => {
      const flow = await start();
      const tickets = [];
      for (let step = 1; step <= 200; step++) {
        tickets.push(flow.send("x", { topic: "moveTo", payload: step / 10 }));
        await flow.clock.pass(5);
      }
      const last = await flow.ends(tickets.at(-1));
      assert.deepEqual([seen.motor().position, seen.motor().isMoving], [2000, false]);
      assert.ok(last.motion.elapsedMs < 2500, `the last target took ${last.motion.elapsedMs} ms`);
      assert.ok(tickets.every((ticket) => ["done", "aborted"].includes(flow.endsOf(ticket)[0]?.end)));
    });

    const targets = effort({ quick: 1500, thorough: 5000 });
    it(`${targets} targets come in one tick`, async () => {
      const flow = await start();
      const tickets = Array.from({ length: targets }, (_, index) =>
        flow.send("x", { topic: "moveTo", payload: (index + 1) / 1000 }),
      );
      assert.equal((await flow.ends(tickets.at(-1))).payload.position, targets / 1000);
      assert.equal(flow.ended.filter(({ message }) => message.motion?.command === "moveTo").length, targets);
    });

    it("a payload of over 64 KiB is refused at once", async () => {
      const flow = await start();
      const startedAt = Date.now();
      const text = JSON.stringify({ command: "moveTo", position: 1 }).padEnd(64 * 1024 + 1);
      for (const payload of [text, Buffer.from(text), "１".repeat(30_000)]) {
        assert.match(await flow.fails("x", payload, "INVALID_ARGUMENT"), /64 KiB/);
      }
      assert.ok(Date.now() - startedAt < 10);
      await flow.ends(flow.send("x", { payload: text.slice(0, -1) }));
    });

    it("device nodes stand inside a subflow, configured by its variables", async () => {
      const env = (values) =>
        Object.entries(values).map(([name, value]) => ({
          name,
          value,
          type: name === "BUS" ? "conf-type" : "str",
        }));
      const addresses = [2, 3].map((offset) => String(vendor.firstAddress + offset));
      const inner = axisNode(vendor, {
        id: "inner",
        z: "sub",
        name: "${NAME}",
        bus: "${BUS}",
        address: "${ADDRESS}",
        stepsPerUnit: "${SCALE}",
      });
      const out = [0, 1, 2].map((port) => ({ wires: [{ id: "inner", port }] }));
      const flow = await load([
        simulatedBus(vendor),
        {
          id: "sub",
          type: "subflow",
          name: "Axis",
          in: [{ wires: [{ id: "inner" }] }],
          out,
          env: env({ BUS: "bus", SCALE: "100" }),
        },
        { ...inner, wires: [[], [], []] },
        { id: "a", type: "subflow:sub", env: env({ NAME: "A", ADDRESS: addresses[0] }) },
        { id: "b", type: "subflow:sub", env: env({ NAME: "B", ADDRESS: addresses[1], SCALE: "50" }) },
        { id: "c", type: "subflow:sub", env: env({ NAME: "C" }) },
      ]);
      for (const id of ["a", "b"]) {
        await flow.do(id, "enable");
        assert.equal((await flow.do(id, "moveBy", { distance: 4 })).axis, id.toUpperCase());
      }
      assert.deepEqual(
        [...seen.networks[0].devices].map(({ count }) => count),
        [400, 200],
      );
      assert.match(await flow.fails("c", "status", "INVALID_CONFIG"), /"address"/);
    });
  });
}
