const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { VENDORS } = require("../support/vendors");
const { bus, input, machine, step, useCell } = require("../support/cell");
const { randomFrom } = require("../support/model/random");
const { stall } = require("../support/stall");

const IN_CELL = { machine: "cell" };
const near = (actual, expected, slack) =>
  assert.ok(Math.abs(actual - expected) <= slack, `${actual} is not ${expected} ± ${slack}`);

/** Gives a terminal of a simulated drive a switch that is on from `place()` on, where that is for any motor. */
function placeOn(drive, terminal, motor, place) {
  drive.switches = new Map([[terminal, () => motor().position >= place()]]);
}

const RUNS = effort({ quick: 10, thorough: 100 });

for (const vendor of Object.values(VENDORS)) {
  const { type, tolerance, terminal } = vendor;
  const nodesWith = (settings, line) => [
    ...bus(type, { x: { ...IN_CELL, ...settings } }, line),
    ...machine(),
  ];
  const EYE = { switches: [{ input: "eye", from: 3000, to: 3600 }] };

  describe(`until: ${type}`, () => {
    const start = useCell();

    /** Each way for an input to reach the axis. Gives its name. */
    const SOURCES = {
      "a message"({ flow, motor }, place) {
        let last;
        const timer = setInterval(() => {
          const level = motor("x").position >= place();
          if (level !== last) flow.node("eye")?.receive({ payload: (last = level) });
        }, 1);
        return ["eye", () => clearInterval(timer)];
      },
      "a terminal of another axis"({ drives, motor }, place) {
        placeOn(drives.o, "s5", () => motor("x"), place);
        return ["O.s5"];
      },
      ...(terminal && {
        "its own terminal"({ drives }, place) {
          placeOn(drives.x, terminal, () => drives.x.motor, place);
          return [terminal];
        },
      }),
    };

    for (const [source, connect] of Object.entries(SOURCES)) {
      it(`has the true place of ${source} within its uncertainty ${RUNS} times, and rests beyond it`, async () => {
        const { between, pick } = randomFrom(7);
        const baudRate = source.includes("own") ? 9600 : 115_200;
        const cell = await start(
          nodesWith({}, { baudRate }),
          bus("vsmd", { o: IN_CELL }, { id: "other", baudRate: 38_400 }),
          input("eye"),
        );
        const { flow, clock, motor } = cell;
        let place = Infinity;
        const [until, end] = connect(cell, () => place);
        let worst = 0;
        for (let run = 0; run < RUNS; run++) {
          const from = motor("x").position;
          // A limit switch stops the drive, which can go no further.
          const beyond = until.endsWith("Limit")
            ? -between(1, 300)
            : pick([undefined, 0, between(-100, 900)]);
          const speed = between(1000, 6000);
          place = from + between(20, 600) + 0.5;
          await clock.pass(between(110, 130));
          const payload = pick([
            { command: "run" },
            { command: "moveBy", distance: 5000 },
            { command: "moveTo", position: from + 5000 },
          ]);
          const { motion } = await flow.ends(
            flow.send("x", {
              payload: { ...payload, speed, until, ...(beyond !== undefined && { beyond }) },
            }),
          );
          const { position, uncertainty } = motion.trigger;
          near(position, place, uncertainty);
          assert.equal(motor("x").isMoving, false);
          if (beyond !== undefined) near(motor("x").position, position + beyond, tolerance);
          worst = Math.max(worst, (1000 * uncertainty) / speed);
        }
        end?.();
        // A profiled drive has its position and its inputs in requests of their own.
        const slowMs = type === "modbus-axis" ? 160 : 120;
        assert.ok(worst < (baudRate === 9600 ? slowMs : 30), `it is unsure by ${worst} ms of travel`);
        if (process.env.FIGURES) console.log(type, source, worst.toFixed(1), "ms");
      });
    }

    it("counts in the axis's unit and direction", async () => {
      const { flow, motor } = await start(
        nodesWith({ stepsPerUnit: 100, invert: true, speed: 40, switches: [{ input: "eye", to: -30 }] }),
      );
      const { motion, payload } = await flow.ends(
        flow.send("x", { payload: { command: "run", speed: -40, until: " EYE ", beyond: "20" } }),
      );
      near(motion.trigger.position, -30, motion.trigger.uncertainty);
      near(payload.position, motion.trigger.position - 20, 0.0001 + tolerance / 100);
      near(motor("x").position, 5000, 100);
    });

    it("starts nothing for an input that is on, unknown or misspelt", async () => {
      const { flow, writesOf } = await start(nodesWith(EYE), input("gate"));
      const writes = await writesOf(vendor, async () => {
        for (const [until, code] of [
          ["!eye", "INPUT_FAULT"],
          ["gate", "INPUT_FAULT"],
          ["!gate", "INPUT_FAULT"],
          ["ey", "INVALID_ARGUMENT"],
          ["", "INVALID_ARGUMENT"],
          [1, "INVALID_ARGUMENT"],
        ])
          await flow.fails("x", { command: "run", speed: 2000, until }, code);
        await flow.fails("x", { command: "moveBy", distance: 9, beyond: 1 }, "INVALID_ARGUMENT");
        await flow.fails("x", { command: "run", speed: 2000, timeoutMs: 9 }, "INVALID_ARGUMENT");
      });
      assert.deepEqual(writes, []);
    });

    it("fails, and stops, without a trigger, at its timeout, and when the input becomes unknown", async () => {
      const { flow, setInput, restingAt } = await start(
        nodesWith({ max: 90_000 }),
        input("gate", { staleMs: 3000 }),
      );
      for (const [payload, code] of [
        [{ command: "moveTo", position: 500 }, "NOT_REACHED"],
        [{ command: "run", speed: 2000 }, "INPUT_FAULT"],
        [{ command: "run", speed: 2000, timeoutMs: 500 }, "TIMEOUT"],
      ]) {
        await setInput("gate", false);
        await flow.fails("x", { ...payload, until: "gate" }, code);
        assert.ok((await restingAt(2000))[0] < 9000);
      }
    });

    it("goes no way beyond an input from a move that had no length, and so no direction", async () => {
      const { flow, clock, setInput, restingAt } = await start(nodesWith(), input("eye"));
      for (const position of new Set([0, tolerance, -tolerance])) {
        for (const afterMs of [0, 3, 6, 12, 25, 50, 100]) {
          await setInput("eye", false);
          await flow.do("x", "setPosition", { position: 0 });
          const [before] = await restingAt(500);
          const payload = { command: "moveTo", position, until: "eye", beyond: 500 };
          const ticket = flow.send("x", { payload });
          await clock.pass(afterMs);
          await setInput("eye", true);
          near((await restingAt(2000))[0], before, tolerance);
          assert.match(flow.endsOf(ticket)[0].end, /^(NOT_REACHED|INPUT_FAULT)$/);
        }
      }
    });

    it("never passes a soft limit for beyond", async () => {
      const { flow, restingAt } = await start(nodesWith({ ...EYE, max: 5000 }));
      await flow.fails("x", { command: "run", speed: 2000, until: "eye", beyond: 3000 }, "OUT_OF_RANGE");
      assert.ok((await restingAt())[0] < 5000);
    });

    it("takes a pulse of no length, but not one that comes after a stop", async () => {
      const { flow, clock, setInput, restingAt, endings } = await start(nodesWith(), input("eye"));
      const pulse = () => [true, false].forEach((payload) => flow.send("eye", { payload }));
      const feed = () =>
        flow.send("x", { payload: { command: "run", speed: 2000, until: "eye", beyond: 2000 } });
      await setInput("eye", false);
      const tickets = [feed()];
      await clock.pass(500);
      pulse();
      await flow.ends(tickets[0]);
      tickets.push(feed());
      await clock.pass(500);
      await flow.do("x", "stop");
      const stoppedAt = await restingAt(500);
      pulse();
      assert.deepEqual([await restingAt(), endings(...tickets)], [stoppedAt, ["done", "stopped"]]);
    });

    it("ends in the same place wherever a pause or an override comes", async () => {
      const { flow, clock, motor } = await start(nodesWith(EYE));
      for (let afterMs = 0; afterMs < 2500; afterMs += effort({ quick: 625, thorough: 125 })) {
        await flow.do("x", "moveTo", { position: 0 });
        const ticket = flow.send("x", {
          payload: { command: "run", speed: 3000, until: "eye", beyond: 2500 },
        });
        await clock.pass(afterMs);
        await flow.do("control", "pause");
        await flow.do("control", "override", { percent: afterMs % 250 ? 60 : 100 });
        await flow.do("control", "resume");
        const { position, uncertainty } = (await flow.ends(ticket)).motion.trigger;
        near(position, 3000, uncertainty);
        near(motor("x").position, position + 2500, tolerance);
      }
    });

    it("covers an input that comes on in a pause just after the start", async () => {
      // A RoboModule with this setting has often reported no motion by the time of the pause.
      const { flow, clock, setInput, motor } = await start(nodesWith({ feedbackMs: 60 }), input("eye"));
      for (let afterMs = 30; afterMs < 90; afterMs += 3) {
        const speed = afterMs % 2 ? 700 : -700;
        await setInput("eye", false);
        await clock.pass(1000);
        const ticket = flow.send("x", { payload: { command: "run", speed, until: "eye" } });
        await clock.pass(afterMs);
        const paused = flow.do("x", "pause");
        await clock.pass(5);
        const place = motor("x").position;
        flow.node("eye").receive({ payload: true });
        await paused;
        await flow.do("x", "resume");
        const { position, uncertainty } = (await flow.ends(ticket)).motion.trigger;
        near(position, place, uncertainty);
      }
    });

    it("owns up to a message that a busy host has held back", async () => {
      const { flow, clock, setInput, motor } = await start(nodesWith(), input("eye"));
      await setInput("eye", false);
      const ticket = flow.send("x", { payload: { command: "run", speed: 2000, until: "eye" } });
      await clock.pass(1000);
      const place = motor("x").position + 10;
      stall(clock, [], 400);
      await setInput("eye", true);
      const { position, uncertainty } = (await flow.ends(ticket)).motion.trigger;
      near(position, place, uncertainty);
    });

    it("waitForInput takes any input of the machine, and misses no pulse", async () => {
      const { flow, clock, endings } = await start(
        nodesWith(),
        input("go"),
        step("wait", "waitForInput", { x: { input: "!go", value: false } }),
      );
      const early = flow.send("wait", {});
      await clock.pass(1000);
      flow.send("go", { payload: false });
      await clock.pass(1000);
      assert.deepEqual(endings(early), []);
      const late = flow.send("x", { topic: "waitForInput", payload: "go" });
      for (const payload of [true, false]) flow.send("go", { payload });
      await clock.pass(1000);
      assert.deepEqual(endings(early, late), ["done", "done"]);
      await flow.fails("x", { command: "waitForInput", input: "go", timeoutMs: 500 }, "TIMEOUT");
    });
  });
}

describe("until", () => {
  const start = useCell();

  for (const [action, width] of [
    [2, 500],
    [4, 500],
    [2, 3],
  ]) {
    it(`is done on a VSMD that its own edge action ${action} stops at a mark of ${width} steps`, async () => {
      const { flow, motor } = await start(
        bus(
          "vsmd",
          { x: { switches: [{ input: "!s5", from: 2000, to: 2000 + width }] } },
          { baudRate: 9600 },
        ),
      );
      await flow.do("x", "setParams", { params: { s5f: action } });
      const { motion } = await flow.ends(
        flow.send("x", {
          payload: {
            command: "moveBy",
            distance: 9000,
            speed: 2000,
            until: "!s5",
            ...(width > 3 && { beyond: 1000 }),
          },
        }),
      );
      near(motion.trigger.position, 2000, motion.trigger.uncertainty);
      if (width > 3) assert.equal(motor("x").position, motion.trigger.position + 1000);
    });
  }

  it("is not done on a VSMD that another input stops, and measures nothing that an edge may zero", async () => {
    const { flow } = await start(bus("vsmd", { x: { switches: [{ input: "!s5", from: 2000 }] } }));
    await flow.do("x", "setParams", { params: { s5f: 2 } });
    await flow.fails("x", { command: "run", speed: 2000, until: "!s6" }, "NOT_REACHED");
    await flow.do("x", "setParams", { params: { s6f: 3 } });
    await flow.fails("x", { command: "run", speed: 2000, until: "!s6", beyond: 5 }, "UNSUPPORTED");
  });

  it("takes no deploy that inverts its input for an edge", async () => {
    const nodesWith = (invert) => [...bus("vsmd", { x: IN_CELL }), ...machine(), input("eye", { invert })];
    const { flow, setInput, clock } = await start(nodesWith(false));
    await setInput("eye", false);
    const ticket = flow.send("x", { payload: { command: "run", speed: 2000, until: "eye", beyond: 100 } });
    await clock.pass(500);
    await flow.deploy(nodesWith(true), "nodes");
    await flow.ends(ticket, "INPUT_FAULT");
  });

  it("moves no VSMD on that another master has stopped", async () => {
    const { flow, clock, motor, restingAt } = await start(bus("vsmd", { x: {} }));
    await flow.do("x", "setParams", { params: { s5f: 2 } });
    const ticket = flow.send("x", { payload: { command: "run", speed: 2000, until: "!s5", beyond: 3000 } });
    await clock.pass(1000);
    motor("x").halt();
    const { position } = motor("x");
    await flow.ends(ticket, "NOT_REACHED");
    assert.deepEqual(await restingAt(), [position]);
  });

  it("is refused by a Modbus drive whose counter stands still", async () => {
    const { flow, drives, restingAt } = await start(
      bus("modbus-stepper", { x: { ...IN_CELL, switches: [{ input: "eye", from: 3000 }] } }),
      machine(),
    );
    drives.x.quirks.counterFollows = false;
    await flow.fails("x", { command: "run", speed: 2000, until: "eye", beyond: -500 }, "UNSUPPORTED");
    assert.ok((await restingAt())[0] < 3000);
  });

  it("knows where an input has come on while the axis braked to turn round", async () => {
    const { flow, clock, motor, setInput } = await start(
      bus("modbus-stepper", { x: IN_CELL }),
      machine(),
      input("eye"),
    );
    await setInput("eye", false);
    await flow.do("x", "run", { speed: 4000 });
    await clock.pass(2000);
    const ticket = flow.send("x", { payload: { command: "run", speed: -4000, until: "eye", beyond: 100 } });
    await clock.pass(40);
    const place = motor("x").position;
    await setInput("eye", true);
    const { position, uncertainty } = (await flow.ends(ticket)).motion.trigger;
    near(position, place, Math.min(uncertainty, 100));
  });

  it("waits for a RoboModule's count from after the edge, whatever its period", async () => {
    const { flow, clock, motor, setInput } = await start(
      bus("robomodule", { x: { ...IN_CELL, feedbackMs: 7 } }),
      machine(),
      input("eye"),
    );
    for (let afterMs = 300; afterMs < 340; afterMs++) {
      await setInput("eye", false);
      const ticket = flow.send("x", { payload: { command: "run", speed: 4000, until: "eye", beyond: 200 } });
      await clock.pass(afterMs);
      const place = motor("x").position;
      await setInput("eye", true);
      const { position, uncertainty } = (await flow.ends(ticket)).motion.trigger;
      near(position, place, uncertainty);
    }
  });

  describe("on the terminal of an axis that is seldom polled", () => {
    const NODES = [
      ...bus("vsmd", { o: { ...IN_CELL, pollMs: 5000 } }),
      ...bus("modbus-stepper", { x: IN_CELL }),
      ...machine(),
    ];
    const FEED = { command: "run", speed: 4000, until: "O.s5" };
    async function withMark(from, to) {
      const cell = await start(NODES);
      const isOn = ({ position }) => position >= from && position <= to;
      cell.drives.o.switchAt = (terminal) => (terminal === "s5" ? isOn(cell.motor("x")) : undefined);
      await cell.flow.do("o", "status");
      return cell;
    }

    it("goes by a fresh reading of it", async () => {
      const { flow } = await withMark(100, 200);
      await flow.do("x", "moveTo", { position: 150 });
      await flow.fails("x", FEED, "INPUT_FAULT");
      await flow.do("x", "moveTo", { position: 0 });
      await flow.fails("x", { command: "waitForInput", input: "O.s5", timeoutMs: 500 }, "TIMEOUT");
    });

    for (const [what, disturb] of [
      ["a pause", ({ flow }) => flow.do("x", "pause").then(() => flow.do("x", "resume"))],
      [
        "a deploy of that axis",
        ({ flow }) =>
          flow.deploy(
            NODES.map((node) => (node.id === "o" ? { ...node, info: "new" } : node)),
            "nodes",
          ),
      ],
    ]) {
      it(`sees a short mark just after ${what}`, async () => {
        const cell = await withMark(4000, 4100);
        const ticket = cell.flow.send("x", { payload: { ...FEED, timeoutMs: 9000 } });
        await cell.clock.until(() => cell.motor("x").position > 3000);
        await disturb(cell);
        const { position, uncertainty } = (await cell.flow.ends(ticket)).motion.trigger;
        near(position, 4000, Math.min(uncertainty, 100));
      });
    }
  });

  it("has a polled input read as fast as its line allows, and no longer than the motion lasts", async () => {
    const { flow, clock, sent } = await start(
      bus("vsmd", { o: IN_CELL }),
      bus("hanstar", { x: IN_CELL }),
      machine(),
    );
    const pollsInASecond = async () => {
      sent.length = 0;
      await clock.pass(1000);
      return sent.filter(Buffer.isBuffer).length;
    };
    flow.send("x", { payload: { command: "run", speed: 500, until: "!O.s5" } });
    assert.ok((await pollsInASecond()) > 200);
    await flow.do("x", "stop");
    assert.ok((await pollsInASecond()) < 12);
  });

  it("gives the triggers of a step by axis, and lets its other axes arrive", async () => {
    const switches = [{ input: "s5", from: 1000 }];
    const both = step("both", "moveBy", { x: { distance: 9000, until: "s5" }, y: { distance: 9000 } });
    const { flow, motor } = await start(bus("vsmd", { x: { switches }, y: {} }), both);
    const { trigger } = (await flow.ends(flow.send("both", {}))).motion;
    assert.deepEqual([Object.keys(trigger), motor("y").position], [["X"], 9000]);
    near(trigger.X.position, 1000, trigger.X.uncertainty);
  });

  it("is refused where nothing could watch or measure", async () => {
    const { flow } = await start(
      bus("vsmd", { x: {}, all: { address: 0 } }),
      bus("hanstar", { h: {} }),
      bus("robomodule", { r: { mode: "velocity" } }),
    );
    await flow.fails("all", { command: "run", speed: 100, until: "s1" }, "UNSUPPORTED");
    await flow.fails("h", { command: "moveBy", distance: 100, until: "up", beyond: 5 }, "UNSUPPORTED");
    await flow.fails("h", { command: "waitForInput", input: "up" }, "UNSUPPORTED");
    await flow.fails("r", { command: "run", speed: 100, until: "ctl1", beyond: 5 }, "UNSUPPORTED");
  });
});
