/** Gives where a simulated motor has turned round and ended while this was done, and its top speed. */
async function travelOf({ motor }, act) {
  const { tick } = motor;
  const travel = { stops: [], topSpeed: 0 };
  let direction = 0;
  motor.tick = () => {
    const before = motor.position;
    tick.call(motor);
    const now = Math.sign(Math.round(motor.position) - Math.round(before));
    if (now !== 0 && now === -direction) travel.stops.push(Math.round(before));
    direction = now || direction;
    travel.topSpeed = Math.max(travel.topSpeed, Math.abs(motor.velocity));
  };
  await act();
  motor.tick = tick;
  return { ...travel, stops: [...travel.stops, Math.round(motor.position)] };
}

/** Makes the count of a drive at rest that, with no limit switch in its way. */
async function putCountAt({ rig, drive }, count) {
  drive.track = { home: -Infinity, negativeLimit: -Infinity, positiveLimit: Infinity };
  drive.origin = drive.motor.position - count;
  await rig.clock.pass(1000);
}

module.exports = { putCountAt, travelOf };
