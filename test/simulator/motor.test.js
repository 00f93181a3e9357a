const assert = require("node:assert/strict");
const fc = require("fast-check");
const { Motor } = require("../../dist/lib/simulator/motor");

function runOut(motor, onTick = () => {}) {
  let ms = 0;
  for (; motor.isMoving; ms++) {
    assert.ok(ms < 1e6, "it never comes to rest");
    motor.tick();
    onTick();
  }
  return ms;
}

describe("the simulated motor", () => {
  it("takes as long as a trapezoid does", () => {
    const motor = Object.assign(new Motor(), { ramps: { acceleration: 3200, deceleration: 1600 } });
    motor.moveTo(8000, 1600);
    // 5 s at full speed, and half of each ramp's time on top.
    assert.ok(Math.abs(runOut(motor) - 5750) < 10);
  });

  it("ends exactly at any target, without passing it or its speed", () => {
    const ramp = fc.oneof(fc.constant(0), fc.integer({ min: 500, max: 2e8 }));
    const [target, speed] = [
      fc.integer({ min: -20_000, max: 20_000 }),
      fc.integer({ min: 500, max: 192_000 }),
    ];
    fc.assert(
      fc.property(target, speed, ramp, ramp, (position, top, acceleration, deceleration) => {
        const motor = Object.assign(new Motor(), { ramps: { acceleration, deceleration } });
        motor.moveTo(position, top);
        runOut(motor, () =>
          assert.ok(Math.abs(motor.position) < Math.abs(position) + 0.5 && Math.abs(motor.velocity) <= top),
        );
        assert.equal(motor.position, position);
      }),
    );
  });

  it("brakes by its ramp before it turns back for a target behind it", () => {
    const motor = Object.assign(new Motor(), {
      velocity: 2000,
      ramps: { acceleration: 4000, deceleration: 4000 },
    });
    let farthest = 0;
    motor.moveTo(10, 2000);
    runOut(motor, () => (farthest = Math.max(farthest, motor.position)));
    assert.deepEqual([Math.round(farthest / 10), motor.position], [50, 10]);
  });
});
