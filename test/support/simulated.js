const { SimulatedCan, SimulatedLine } = require("../../dist/lib/simulator/networks");

/** Lets tests see the simulated buses that Node-RED opens: their drives, and what is sent to them. */
function watchSimulations() {
  const seen = { networks: [], sent: [] };
  const originals = [SimulatedLine, SimulatedCan].map(({ prototype }) => [prototype, prototype.open]);
  beforeEach(() => {
    seen.networks.length = seen.sent.length = 0;
    for (const [prototype, open] of originals) {
      prototype.open = async function (events) {
        const connection = await open.call(this, events);
        seen.networks.push(Object.assign(this, { inject: (data) => events.onData(data) }));
        return { ...connection, send: (data) => seen.sent.push(data) && connection.send(data) };
      };
    }
  });
  afterEach(() => {
    for (const [prototype, open] of originals) prototype.open = open;
  });
  /** The motor of the first drive on the bus that was opened last. */
  seen.motor = () => {
    const [drive] = seen.networks.at(-1).devices;
    drive.advance();
    return drive.motor;
  };
  return seen;
}

function simulatedBus({ busType }, settings) {
  return { id: "bus", type: busType, transport: "simulated", ...settings };
}

module.exports = { simulatedBus, watchSimulations };
