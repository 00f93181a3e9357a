const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");

const sharing = (input, to) => ({
  ...{ machine: "cell", homeInput: input, searchSpeed: -4000, searchDistance: 9000, releaseDistance: 600 },
  switches: [{ input, to }],
});

describe("a homing in turn", () => {
  const load = useCell();
  const open = (input = "home") =>
    load(
      bus("vsmd", { x: sharing(input, -4000), y: sharing(input, -2000) }),
      machine(),
      step("both", "home", { x: {}, y: {} }),
    );

  for (const input of ["home", "!home"])
    it(`finds simulated switches that share the input ${input}`, async () => {
      const { flow, motor } = await open(input);
      await flow.do("control", "home");
      for (const [id, edge] of Object.entries({ x: -4000, y: -2000 }))
        assert.ok(Math.abs(motor(id).position - (await flow.do(id, "status")).position - edge) <= 1);
    });

  for (const id of ["both", "control"])
    it(`by "${id}" stops the axis that is homing when one that only waits is stopped`, async () => {
      const { flow, clock, restingAt } = await open();
      const ticket = flow.send(id, { payload: "home" });
      await clock.pass(200);
      await flow.do("y", "stop");
      assert.equal((await flow.ends(ticket, "aborted")).motion.reason, "stopped");
      const [x, y] = await restingAt();
      assert.ok(x > -1500 && y === 0, `they are at ${x} and ${y}`);
    });

  it("backs a homed axis off first if that stands on its switch, and so leaves the other where it is", async () => {
    const { flow, clock, motor } = await open();
    await flow.do("control", "home");
    await flow.do("x", "moveTo", { position: 1000 });
    await flow.do("y", "moveTo", { position: -100 });
    const from = motor("x").position;
    flow.send("control", { payload: "home" });
    await clock.until(() => motor("x").position !== from);
    assert.ok(motor("x").position < from);
  });
});
