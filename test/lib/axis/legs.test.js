const assert = require("node:assert/strict");
const { eachVendor } = require("../../support/rig");

eachVendor("a motion of several legs", ({ start }) => {
  /** Has the executor go to each count in turn, as for a procedure that yields them. */
  async function travel({ axis, clock }, counts, values = {}) {
    const { target } = axis.device;
    const { executor, drive, monitor } = target;
    const job = target.accept(
      { name: "moveTo", values: { position: 0, ...values } },
      { owner: {}, order: 0 },
    );
    const reached = [];
    const legs = {
      next(from) {
        const count = counts[reached.push(from.count) - 1];
        return count === undefined
          ? undefined
          : { motion: { kind: "moveTo", target: count, speed: 3000, values: {} } };
      },
      prepare: async ({ motion }, from, call) => ({
        motion,
        sent: motion,
        factor: 1,
        prepared: await drive.prepare(motion, from, call),
      }),
    };
    const first = await clock.run(legs.prepare(legs.next(monitor.reading), monitor.reading, job.call));
    const outcome = job.outcome.catch((error) => error);
    await clock.run(executor.start(executor.takeOver(job), job, first, monitor.reading, legs));
    return { outcome, reached };
  }

  it("is one motion, and done after the last", async () => {
    const context = await start();
    const { outcome, reached } = await travel(context, [900, -300, 50]);
    context.axis.statuses.length = 0;
    assert.equal((await context.clock.run(outcome)).payload.position, 50);
    assert.deepEqual(reached, [0, 900, -300, 50]);
    assert.equal(context.axis.statuses.filter(({ state }) => state === "idle").length, 1);
  });

  it("sends no further leg after a stop that comes between two", async () => {
    const context = await start();
    const { axis, clock } = context;
    const { outcome, reached } = await travel(context, [900, -9000, 50]);
    await clock.until(() => reached.length === 2);
    await axis.do("stop");
    await clock.pass(5000);
    assert.deepEqual(
      [(await outcome).reason, reached.length, axis.motor.position > 800],
      ["stopped", 2, true],
    );
  });

  it("has one timeout for all of them", async () => {
    const context = await start();
    const { outcome, reached } = await travel(context, [900, 0, 900, 0, 900, 0, 900, 0], { timeoutMs: 1800 });
    assert.equal((await context.clock.run(outcome)).code, "TIMEOUT");
    assert.ok(reached.length > 1, "the first leg alone took too long");
  });
});
