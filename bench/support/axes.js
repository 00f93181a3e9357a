const { join } = require("node:path");
const { isInMachine } = require("../options");
const { comesTrue } = require("./clock");
const { placed, startNodeRed } = require("./node-red");

const OUR_PACKAGE = join(__dirname, "../..");
const ONLINE_TIMEOUT_MS = 30_000;

/** The machine "cell", with a door. */
const guardOf = (settings) => [
  placed({ id: "control", type: "motion-control", machine: "cell", wires: [["probe"], ["probe"], []] }),
  placed({ id: "door", type: "motion-input", machine: "cell", input: "door" }),
  { id: "cell", type: "motion-machine", interlocks: ["door"], ...settings },
];

/** Without interlocks, so that it starts ready. */
const PLAIN_MACHINE = { id: "plain", type: "motion-machine" };

/** Starts Node-RED with this package and one device node for each of `axes`, and waits until all are online. */
async function startAxes(rig, bus, axes, more = [], guardSettings = {}) {
  const guard = axes.some(({ machine }) => machine) ? guardOf(guardSettings) : [];
  const ids = axes.map((_, index) => `axis${index}`);
  const machine = isInMachine ? PLAIN_MACHINE.id : undefined;
  const wires = [["probe"], ["probe"], ["probe"]];
  const call = await startNodeRed(rig, OUR_PACKAGE, [
    { id: "bus", ...bus },
    ...axes.map((axis, index) =>
      placed({
        id: ids[index],
        name: ids[index],
        bus: "bus",
        wires,
        ...axis,
        machine: axis.machine ?? machine,
      }),
    ),
    ...(machine ? [PLAIN_MACHINE] : []),
    ...guard,
    ...more,
    placed({ id: "catch", type: "catch", wires: [["probe"]] }),
    placed({
      id: "probe",
      type: "bench-commander",
      wires: [...ids, "control", "door", "step"].map((id) => [id]),
    }),
  ]);
  if (!(await comesTrue(async () => (await call("countOnline")) === axes.length, ONLINE_TIMEOUT_MS)))
    throw new Error(`${rig.label}: not all axes came online.`);
  return {
    call,
    /** Resolves with the time of the done message, and rejects if the command ends otherwise. */
    command: (index, payload) => call("command", index, payload),
    control: (payload) => call("command", ids.length, payload),
    setDoor: (isClosed) => call("tell", ids.length + 1, isClosed),
    /** For a node "step" among `more`. */
    step: (payload) => call("command", ids.length + 2, payload),
    /** Moves the first axis to each target in turn, and gives the times of the messages. */
    moveInTurn: (targets) =>
      call(
        "commandInTurn",
        0,
        targets.map((position) => ({ command: "moveTo", position })),
      ),
    commandAll: (payload) => Promise.all(ids.map((_, index) => call("command", index, payload))),
  };
}

module.exports = { startAxes };
