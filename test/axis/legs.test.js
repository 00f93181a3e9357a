const assert = require("node:assert/strict");
const { LegRunner, prepareLeg } = require("../../dist/lib/axis/motion/leg-runner");
const { eachVendor } = require("../support/rig");

eachVendor("a motion of several legs", ({ start }) => {
  /** Runs a procedure that goes to each count in turn. */
  async function travel({ rig, axis, clock }, counts, values = {}) {
    const { target } = axis.device;
    const from = target.monitor.reading;
    const origin = rig.registry.dispatcher.originOf(axis.source);
    const job = target.accept({ name: "moveTo", values: { position: 0, ...values } }, origin);
    const reached = [from.count];
    const procedure = (function* () {
      for (const count of counts)
        reached.push((yield { motion: { kind: "moveTo", target: count, speed: 3000, values: {} } }).count);
    })();
    const first = await clock.run(prepareLeg(target, job, procedure.next().value, from, job.call));
    const outcome = job.outcome.catch((error) => error);
    await clock.run(new LegRunner(target, job, target.executor.takeOver(job), procedure).start(first, from));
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
