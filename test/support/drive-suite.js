const assert = require("node:assert/strict");

/**
 * What every drive must do through Node-RED, on every transport. `start` gives a flow with the device node "x",
 * at 100 steps a millimetre, and a function that gives the simulated motor behind it. It may also give a
 * `check` to run at the end.
 */
function driveSuite(vendor, start) {
  it("enables, homes, moves, runs, stops, replaces and queues, and is done only at rest", async () => {
    const { flow, motor, check } = await start();
    const send = (command, values) => flow.send("x", { payload: { command, ...values } });
    let zero = 0;
    const restsAt = (position, { payload }) => {
      assert.deepEqual([payload.state, payload.position], ["idle", position]);
      assert.deepEqual([motor().isMoving, motor().position - zero], [false, Math.round(100 * position)]);
    };
    // The motor is looked at as the message comes out, not when the test gets to it.
    const movingAtDone = [];
    flow.node("done").on("input", ({ motion, topic }) => {
      if (motion.command !== "run" && topic !== "followed" && motor().isMoving)
        movingAtDone.push(motion.command);
    });

    assert.equal((await flow.do("x", "enable")).enabled, true);
    const homed = await flow.ends(vendor.lacksHome ? send("setPosition", { position: 0 }) : send("home"));
    zero = motor().position;
    restsAt(0, homed);
    assert.equal(homed.payload.homed, true);
    assert.equal(zero < -1000, !vendor.lacksHome);

    restsAt(12.5, await flow.ends(send("moveTo", { position: 12.5 })));
    restsAt(15, await flow.ends(send("moveBy", { distance: 2.5 })));
    restsAt(11, await flow.ends(send("moveBy", { distance: -4 })));

    assert.equal((await flow.do("x", "run", { speed: 10 })).state, "moving");
    await flow.clock.until(() => motor().position - zero > 1300);
    const stopped = await flow.ends(send("stop"));
    restsAt(stopped.payload.position, stopped);

    const far = send("moveTo", { position: 900 });
    await flow.clock.until(() => motor().isMoving);
    restsAt(10, await flow.ends(send("moveTo", { position: 10 })));
    assert.equal((await flow.ends(far, "aborted")).motion.reason, "replaced");

    const first = flow.send("x", { topic: "followed", payload: { command: "moveTo", position: 13 } });
    const queued = send("moveBy", { distance: -1, queue: true });
    restsAt(12, await flow.ends(queued));
    assert.equal((await flow.ends(first)).payload.position, 13);
    assert.deepEqual(movingAtDone, []);
    check?.();
  });
}

/** The device node for the suite. */
function axisNode({ type, settings: needed }, settings) {
  return {
    ...needed,
    id: "x",
    type,
    name: "X",
    bus: "bus",
    unit: "mm",
    stepsPerUnit: 100,
    speed: 30,
    ...settings,
  };
}

module.exports = { axisNode, driveSuite };
