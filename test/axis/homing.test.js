const assert = require("node:assert/strict");
const { bus, input, machine, useCell } = require("../support/cell");
const { effort } = require("../support/effort");
const { VENDORS } = require("../support/vendors");
const { randomFrom } = require("../support/model/random");
const { useNodeRed } = require("../support/node-red");

/** The switch is on from here upwards, in steps. */
const EDGE = 2000;
const HOMING = { machine: "cell", homeInput: "ref", searchSpeed: 4000, searchDistance: 30_000 };

for (const vendor of Object.values(VENDORS)) {
  const { type, tolerance, terminal } = vendor;

  describe(`homing by the host: ${type}`, () => {
    const load = useCell();
    const start = (settings, ...more) =>
      load(
        bus(type, { x: { ...HOMING, switches: [{ input: "ref", from: EDGE }], ...settings } }),
        machine(),
        ...more,
      );

    /** Homes, and gives the place on the track that has become the position of the switch. */
    async function home({ flow, motor }, { homePosition = 0, sign = 1 } = {}) {
      const { homed, position } = await flow.do("x", "home");
      assert.ok(homed && Math.abs(position - homePosition) <= tolerance, `it rests at ${position}`);
      return Math.round(motor("x").position) - sign * (position - homePosition);
    }
    const assertAtEdge = (place, slack = 20) =>
      assert.ok(Math.abs(place - EDGE) <= slack, `the zero is at ${place}`);

    for (const homeInput of ["ref", ...(terminal ? [terminal] : [])]) {
      it(`finds the same edge of ${homeInput} from afar and from on it`, async () => {
        const { between } = randomFrom(3);
        const cell = await start({ homeInput, switches: [{ input: homeInput, from: EDGE }] });
        const zeros = [await home(cell)];
        for (let count = 0; count < effort({ quick: 3, thorough: 20 }); count++) {
          const isLimit = homeInput.endsWith("Limit");
          await cell.flow.do("x", "moveTo", {
            position: count % 3 || isLimit ? -between(1, 4000) : between(30, 3000),
          });
          await cell.clock.pass(between(0, 50));
          zeros.push(await home(cell));
        }
        for (const zero of zeros) assertAtEdge(zero);
        if (process.env.FIGURES)
          console.log(type, homeInput, Math.min(...zeros) - EDGE, Math.max(...zeros) - EDGE);
      });
    }

    it("finds a switch that is so narrow that it brakes past it", async () => {
      assertAtEdge(await home(await start({ switches: [{ input: "ref", from: EDGE, to: EDGE + 30 }] })));
    });

    it("takes an inverted input, an inverted axis and a homePosition", async () => {
      const settings = {
        invert: true,
        homeInput: "!ref",
        searchSpeed: -4000,
        homePosition: 70,
        switches: [{ input: "!ref", to: -EDGE }],
      };
      assertAtEdge(await home(await start(settings), { homePosition: 70, sign: -1 }));
    });

    it("searches past the soft limits, for 1.5 times their span, at any override", async () => {
      const cell = await start({ min: -500, max: 1000, searchDistance: "", requireHomed: true });
      await cell.flow.do("x", "override", { percent: 1 });
      const startedAt = performance.now();
      assertAtEdge(await home(cell));
      assert.ok(performance.now() - startedAt < 10_000);
    });

    for (const [what, switches, code, end] of [
      ["no switch", [{ input: "ref", from: 1e6 }], "NOT_REACHED", 9000],
      ["a stuck switch", [{ input: "ref" }], "INPUT_FAULT", -3000],
    ]) {
      it(`with ${what} is ${code}, at the end of a bounded leg`, async () => {
        const { flow, restingAt } = await start({ switches, searchDistance: 9000 });
        assert.match(await flow.fails("x", "home", code), /home switch "ref"/);
        assert.ok(Math.abs((await restingAt())[0] - end) <= tolerance);
        assert.equal((await flow.do("x", "status")).homed, false);
      });
    }

    it("does not start while its input is unknown", async () => {
      const { flow, restingAt } = await start({ switches: [] }, input("ref"));
      await flow.fails("x", "home", "INPUT_FAULT");
      assert.deepEqual([await restingAt(), (await flow.do("x", "status")).homed], [[0], true]);
    });

    it("that is stopped in any leg stays where it is, and is not homed", async () => {
      const cell = await start();
      const { flow, clock, motor, restingAt, endings } = cell;
      const legs = new Set();
      for (let afterMs = 40, end; end !== "done"; afterMs += effort({ quick: 490, thorough: 70 })) {
        await home(cell);
        await flow.do("x", "moveTo", { position: 600 });
        const ticket = flow.send("x", { payload: "home" });
        const signs = [];
        for (let ms = 0; ms < afterMs; ms += 10) {
          await clock.pass(10);
          const sign = Math.sign(motor("x").velocity);
          if (sign !== 0 && sign !== signs.at(-1)) signs.push(sign);
        }
        const { homed } = await flow.do("x", "stop");
        const stoppedAt = motor("x").position;
        [end] = endings(ticket);
        assert.ok(Math.abs((await restingAt(1500))[0] - stoppedAt) <= tolerance);
        if (signs.length > 0) assert.equal(homed, end === "done");
        if (end === "stopped" && signs.length > 0) legs.add(signs.length);
      }
      assert.ok(legs.size >= effort({ quick: 2, thorough: 4 }), `it was stopped in the legs ${[...legs]}`);
    });

    if (vendor.lacksHome) return;
    it("is not needed for a homePosition", async () => {
      const { flow } = await start({ homeInput: "", homePosition: -250, min: -250, max: 900 });
      for (let count = 0; count < 2; count++) assert.equal((await flow.do("x", "home")).position, -250);
      assert.equal((await flow.do("x", "moveTo", { position: 900 })).vendor.steps, 1150);
    });
  });
}

describe("homing by the host", () => {
  const load = useNodeRed();

  it("gives a RoboModule a home, also in its machine, but no broadcast one", async () => {
    const homing = (terminal) => ({
      ...HOMING,
      homeInput: terminal,
      switches: [{ input: terminal, from: EDGE }],
    });
    const flow = await load([
      ...bus("robomodule", { r: homing("ctl1") }),
      ...bus("vsmd", { x: homing("s5"), all: { address: 0 } }),
      ...machine(),
    ]);
    await flow.do("control", "enable");
    assert.ok((await flow.do("r", "info")).commands.includes("home"));
    assert.equal((await flow.do("control", "home")).homed, true);
    await flow.fails("all", "home", "UNSUPPORTED");
  });

  for (const [settings, fault] of [
    [{ searchSpeed: "" }, /"searchSpeed" is missing/],
    [{ searchSpeed: 0 }, /other than 0/],
    [{ latchSpeed: -1 }, /above 0/],
    [{ searchDistance: "", max: 100 }, /"searchDistance" is missing/],
    [{ switches: [{ input: "ref", from: 5, to: 1 }] }, /row 1: "from"/],
    [{ switches: [{ input: "s1" }, { input: "ref", from: "1,5" }] }, /row 2: "from" must be a number/],
    [{ machine: "", switches: [{ input: "ref" }] }, /"ref" must be a terminal/],
  ]) {
    it(`is INVALID_CONFIG with ${JSON.stringify(settings)}`, async () => {
      const flow = await load([...bus("vsmd", { x: { ...HOMING, ...settings } }), ...machine()]);
      assert.match(await flow.fails("x", "home", "INVALID_CONFIG"), fault);
    });
  }
});

describe("a table that rests 185° into a cam of 190°", () => {
  const start = useCell();
  const table = (more) =>
    bus("vsmd", {
      x: {
        ...{ modulo: 360, stepsPerUnit: 10, homeInput: "s5", searchSpeed: 200 },
        ...{ switches: [{ input: "s5", from: -185, to: 5, every: 360 }], ...more },
      },
    });

  it("leaves it, and is homed at its edge", async () => {
    const { flow, motor } = await start(table());
    assert.equal((await flow.do("x", "home")).position, 0);
    assert.ok(Math.abs(motor("x").position + 1850) <= 2);
  });

  it("goes no further than a releaseDistance that is given", async () => {
    const { flow, motor } = await start(table({ releaseDistance: 90 }));
    await flow.fails("x", "home", "INPUT_FAULT");
    assert.equal(motor("x").position, -900);
  });
});
