const assert = require("node:assert/strict");
const fc = require("fast-check");
const { commandsOf } = require("../../dist/lib/axis/commands/table");
const { COMMAND_NAMES, DEVICES } = require("../../dist/nodes/runtime/catalog");
const { garbage } = require("../support/decoders");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

// An uncaught exception or an unhandled rejection fails any test. The stream decoders have theirs with the protocols.

const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  maxDepth: 2,
});

/** Commands with the right names, so that the checks behind the first are reached too. */
function nearlyRight({ capabilities }) {
  const keys = fc.constantFrom(
    "code",
    "integer",
    "float",
    "option",
    "function",
    "bytes",
    "spd",
    "mcs",
    "speed",
    "microsteps",
    "currentA",
  );
  const small = fc.oneof(
    fc.integer({ min: -3, max: 30 }),
    fc.double(),
    fc.array(fc.nat(255), { maxLength: 9 }),
  );
  const value = ({ choices }) =>
    fc.oneof(
      anything,
      small,
      fc.dictionary(keys, small, { maxKeys: 3 }),
      fc.constantFrom(...(choices ?? ["sts", true])),
    );
  const commands = Object.entries(commandsOf(capabilities)).map(([command, spec]) => {
    const values = Object.fromEntries(
      Object.entries(spec.arguments).map(([name, argument]) => [name, value(argument)]),
    );
    return fc.record({ command: fc.constant(command), ...values }, { requiredKeys: ["command"] });
  });
  return fc.oneof(...commands);
}

describe("random payloads", () => {
  const load = useNodeRed();
  for (const device of DEVICES) {
    const vendor = VENDORS[device.type];
    for (const address of vendor.hasBroadcast ? [vendor.firstAddress, 0] : [vendor.firstAddress]) {
      it(`each end once with a known code, on a ${device.type} node at address ${address}`, async () => {
        const flow = await load([simulatedBus(vendor, { baudRate: 115_200 }), axisNode(vendor, { address })]);
        const payload = fc.oneof(anything, garbage, fc.json(), { weight: 5, arbitrary: nearlyRight(device) });
        const topic = fc.oneof(anything, fc.constantFrom(...COMMAND_NAMES));
        const tickets = [];
        for (const message of fc.sample(fc.record({ payload, topic }), 1500)) {
          tickets.push(flow.send("x", message));
          await flow.clock.pass(20);
        }
        flow.send("x", { payload: "stop" });
        await flow.clock.until(() => flow.ended.length > tickets.length);
        const errors = flow.ended.flatMap(({ message }) => message.error ?? []);
        assert.deepEqual(
          errors.filter(({ code, message }) => !code || /Unexpected failure/.test(message)),
          [],
        );
        assert.ok(errors.length < 1400, "too few messages got past the first checks");
      });
    }
  }
});
