const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

const BRISK = { speed: 10_000, acceleration: 200_000, deceleration: 200_000 };

async function lineOfFour(rig, settings) {
  const axes = [1, 2, 3, 4].map((address) =>
    rig.add({ id: `axis${address}`, name: `A${address}`, address, ...settings }),
  );
  for (const axis of axes) await axis.ready();
  return axes;
}

for (const [type, exchangeMs, replyMs] of [
  ["vsmd", 28, 22],
  ["modbus-stepper", 24, 37],
])
  describe(`the end of a ${type} move on a full line`, () => {
    const makeRig = useRig(type);

    /** How long after the motor has come to rest each of a series of moves is done. */
    async function delaysOf(startLagMs) {
      const rig = makeRig({ baudRate: 9600 });
      const [axis, ...others] = await lineOfFour(rig);
      axis.drive.quirks.startLagMs = startLagMs;
      const { motor } = axis.drive;
      const halt = motor.halt.bind(motor);
      let restedAt;
      motor.halt = () => ((restedAt = axis.drive.time), halt());
      const delays = [];
      const from = rig.wire.sent.length;
      for (let move = 0; move < 80; move++) {
        const position = 1000 + (move % 2) * (400 + 37 * move);
        const { endedAt, payload } = await axis.send("moveTo", { position, ...BRISK }).ends("done");
        assert.deepEqual([payload.position, axis.motor.isMoving], [position, false]);
        delays.push(endedAt - restedAt);
      }
      const polls = others.map(({ settings: { address } }) =>
        rig.frames(from).filter((text) => parseInt(text) === address),
      );
      assert.ok(
        polls.every(({ length }) => length > 8),
        "the other axes have not been polled",
      );
      return delays.slice(20).sort((a, b) => a - b);
    }

    for (const lagMs of [0, 5, 30])
      it(`is asked for as it comes, on a drive that starts ${lagMs} ms late`, async () => {
        const delays = await delaysOf(lagMs);
        assert.ok(delays[45] < replyMs + exchangeMs / 2, String(delays));
      });

    it("is not believed for being due", () => delaysOf(250));

    for (const [cycling, distance] of [
      [1, 10],
      [2, 10],
      [2, 200],
      [1, 700],
    ])
      it(`leaves the others their readings while ${cycling} axes move by ${distance} without a break`, async () => {
        const rig = makeRig({ baudRate: 9600 });
        const [mover, idle, ...others] = await lineOfFour(rig);
        await rig.clock.pass(5000);
        let isCycling = true;
        const cycle = async (axis) => {
          while (isCycling) await axis.send("moveBy", { distance, ...BRISK }).promise;
        };
        const cycles = others.slice(0, cycling).map(cycle);
        await rig.clock.pass(1000);
        mover.send("moveBy", { distance: 10_000, speed: 1000 });
        await rig.clock.pass(1000);
        const from = rig.wire.sent.length;
        await rig.clock.pass(8000);
        /** The most exchanges from one with that axis to the next. */
        const longestGap = ({ settings: { address } }) => {
          const turns = rig.frames(from).map((text) => (parseInt(text) === address ? "x" : "-"));
          return Math.max(
            ...turns
              .join("")
              .split("x")
              .map(({ length }) => length),
          );
        };
        const gaps = [longestGap(mover), longestGap(idle)];
        isCycling = false;
        await rig.clock.run(Promise.all(cycles));
        // The idle polls share their turns, and a Modbus reading needs two.
        assert.ok(gaps[0] <= (type === "vsmd" ? 6 : 14) && gaps[1] <= 24, String(gaps));
      });

    it("holds no stop up", async () => {
      const rig = makeRig({ baudRate: 9600 });
      const [axis, other] = await lineOfFour(rig);
      await axis.do("moveBy", { distance: 100, ...BRISK });
      for (let afterMs = 100; afterMs < 330; afterMs += 7) {
        const move = axis.send("moveBy", { distance: 1500, ...BRISK });
        await rig.clock.pass(afterMs);
        const frames = await rig.framesOf(() => other.do("stop"));
        assert.ok(rig.vendor.isStop(frames[0]), `${afterMs}: ${frames}`);
        await move.ends("done");
      }
    });
  });
