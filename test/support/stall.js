/** How often a simulated CAN drive gets to send. */
const STEP_MS = 5;

/**
 * Holds the host up, as a node does that works without a break. The drives go on meanwhile. As in Node.js, the timers
 * that have come due run before what has arrived is read.
 */
function stall(clock, wires, ms) {
  const arrived = [];
  const originals = wires.map(({ toHost }) => toHost);
  const keepers = wires.map(
    (wire, index) => (wire.toHost = (...args) => arrived.push(() => originals[index](...args))),
  );

  const { now } = performance;
  const start = performance.now();
  for (let time = start + STEP_MS; time < start + ms; time += STEP_MS) {
    performance.now = () => time;
    for (const wire of wires.filter(({ isOpen }) => isOpen)) {
      for (const device of (wire.network.simulation ?? wire.network).devices)
        for (const frame of device.collect?.() ?? []) wire.toHost(frame, (passed) => wire.inject(passed));
    }
  }
  performance.now = now;

  clock.jump(ms);
  for (const [index, wire] of wires.entries())
    if (wire.toHost === keepers[index]) wire.toHost = originals[index];
  for (const read of arrived) read();
}

module.exports = { stall };
