const assert = require("node:assert/strict");
const { eachVendor } = require("../support/rig");

eachVendor("replacing and queueing", ({ start }) => {
  it("replaces the motion under way", async () => {
    const { axis, clock } = await start();
    const first = axis.send("moveTo", { position: 50_000 });
    await clock.pass(400);
    await axis.do("moveTo", { position: -500 });
    assert.equal(first.end, "replaced");
    assert.deepEqual([axis.motor.position, axis.motor.isMoving], [-500, false]);
  });

  it("replaces a run by a move, and a move by a run the other way", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 2000 });
    await clock.pass(400);
    await axis.do("moveTo", { position: 100 });
    assert.equal(axis.motor.position, 100);
    const move = axis.send("moveTo", { position: 50_000 });
    await clock.pass(400);
    await axis.do("run", { speed: -500 });
    await clock.pass(1000);
    assert.deepEqual([move.end, Math.round(axis.motor.velocity)], ["replaced", -500]);
  });

  it("changes the speed of a run without stopping", async () => {
    const { axis, clock } = await start();
    await axis.do("run", { speed: 1000 });
    await clock.pass(1000);
    const faster = axis.send("run", { speed: 2000 });
    for (let ms = 0; ms < 1000; ms += 10) {
      await clock.pass(10);
      assert.ok(axis.motor.velocity >= 999);
    }
    assert.deepEqual([faster.end, Math.round(axis.motor.velocity)], ["done", 2000]);
  });

  it("lets the motion under way go on when a command is refused", async () => {
    const { axis, clock } = await start({ max: 5000 });
    const move = axis.send("moveTo", { position: 4000 });
    await clock.pass(200);
    await axis.refuses("moveTo", { position: 6000 }, "OUT_OF_RANGE");
    await axis.refuses("moveBy", { distance: 6000 }, "OUT_OF_RANGE");
    await axis.refuses("moveTo", { position: "far" }, "INVALID_ARGUMENT");
    await move.ends("done");
  });

  it("does not drop a waiting move for a later one that is refused", async () => {
    const { axis } = await start({ max: 5000 });
    axis.send("status");
    const [good, bad] = [axis.send("moveBy", { distance: 300 }), axis.send("moveBy", { distance: 9000 })];
    await good.ends("done");
    assert.equal(bad.end, "OUT_OF_RANGE");
  });

  it("runs queued motions one after the other", async () => {
    const { axis } = await start();
    const moves = [
      axis.send("moveTo", { position: 1000 }),
      axis.send("moveBy", { distance: -400, queue: true }),
      axis.send("moveTo", { position: 50, queue: true }),
    ];
    await moves[2].ends("done");
    assert.deepEqual(
      moves.map(({ payload }) => payload.position),
      [1000, 600, 50],
    );
  });

  it("aborts what is queued behind a motion that is replaced", async () => {
    const { axis, clock } = await start();
    const sent = [
      axis.send("moveTo", { position: 50_000 }),
      axis.send("moveTo", { position: 9, queue: true }),
    ];
    await clock.pass(200);
    sent.push(axis.send("moveTo", { position: 700 }), axis.send("moveBy", { distance: 100, queue: true }));
    await sent[3].ends("done");
    assert.deepEqual(
      sent.map(({ end }) => end),
      ["replaced", "replaced", "done", "done"],
    );
    assert.equal(axis.motor.position, 800);
  });

  it("aborts what is queued behind a motion that fails or is refused", async () => {
    const { axis } = await start({ max: 60_000 });
    const queue = () => axis.send("moveTo", { position: 9, queue: true });
    const [late, second] = [axis.send("moveTo", { position: 50_000, timeoutMs: 100 }), queue()];
    await late.ends("TIMEOUT");
    assert.equal(second.end, "stopped");
    assert.match(second.notice, /motion before it has failed/);

    const sent = [
      axis.send("moveTo", { position: 500 }),
      axis.send("moveTo", { position: 70_000, queue: true }),
      queue(),
    ];
    await sent[2].ends("stopped");
    assert.deepEqual([sent[0].end, sent[1].end, axis.motor.position], ["done", "OUT_OF_RANGE", 500]);
  });

  it("makes a queued move wait for a motion that someone else started", async () => {
    const { axis, clock } = await start();
    await axis.do("moveBy", { distance: 1 });
    axis.motor.moveTo(2000, 2000);
    await clock.pass(200);
    await axis.do("moveBy", { distance: 100, queue: true });
    assert.equal(axis.motor.position, 2100);
  });

  it("takes no more than 1,000 waiting commands", async () => {
    const { axis, clock } = await start();
    axis.send("moveTo", { position: 50_000 });
    await clock.pass(100);
    const sent = Array.from({ length: 1001 }, () => axis.send("moveBy", { distance: 1, queue: true }));
    await sent[1000].ends("QUEUE_FULL");
    await axis.do("stop");
    assert.ok(sent.slice(0, 1000).every(({ end }) => end === "stopped"));
  });
});
