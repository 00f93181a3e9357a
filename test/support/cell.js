const assert = require("node:assert/strict");
const { useNodeRed } = require("./node-red");
const { dashboardGroup } = require("./panel");
const { simulatedBus, watchSimulations } = require("./simulated");
const { INVERTER, VENDORS } = require("./vendors");

const CORE_NODES = [
  "function/10-function",
  "function/15-change",
  "function/89-delay",
  "sequence/17-split",
].map((path) => require(`@node-red/nodes/core/${path}`));

/** A value of a step: fixed, or a source such as `{type: "msg", value: "x"}`. */
const sourceOf = (value) => (typeof value === "object" ? value : { type: "str", value: String(value) });

/** A step. `axes` is `{id: {argument: value}}`. */
function step(id, command, axes, more) {
  const values = Object.values(axes).map((each) =>
    Object.fromEntries(Object.entries(each).map(([name, value]) => [name, sourceOf(value)])),
  );
  return { id, type: "motion-step", command, axes: Object.keys(axes), values, ...more };
}

/** A step for the machine "cell". */
const machineStep = (id, command, values, more) => ({
  ...step(id, command, { cell: values }),
  ...{ machine: "cell", axes: [], ...more },
});

/** Settings that wire a node's first output to these nodes. */
const then = (...ids) => ({ wires: [ids, ["aborted"]] });
const fromMsg = (value) => ({ type: "msg", value });

function delay(id, ms, ...next) {
  return { id, type: "delay", pauseType: "delay", timeout: ms, timeoutUnits: "milliseconds", wires: [next] };
}

/** A simulated bus that is named after its vendor, with device nodes at successive addresses. `axes` is `{id: settings}`. */
function bus(type, axes, settings = { baudRate: 115_200 }) {
  const vendor = VENDORS[type];
  const id = settings.id ?? type;
  return [
    simulatedBus(vendor, { id, ...settings }),
    ...Object.entries(axes).map(([axis, own], index) => ({
      ...{ id: axis, type, name: axis.toUpperCase(), bus: id, address: vendor.firstAddress + index },
      ...vendor.settings,
      ...own,
    })),
  ];
}

/** The machine "cell" with its node "control", and an input node for each interlock, whose id is its name. */
function machine(settings = {}) {
  const inputs = (settings.interlocks ?? []).filter((name) => /^\w+$/.test(name)).map((name) => input(name));
  return [
    { id: "cell", type: "motion-machine", name: "Cell", ...settings },
    { id: "control", type: "motion-control", name: "Panel", machine: "cell" },
    ...inputs,
  ];
}

const input = (name, more) => ({
  id: name,
  type: "motion-input",
  machine: "cell",
  input: name,
  wires: [],
  ...more,
});

/** The causes in a machine's status, without the times at which they came. */
const causesIn = ({ causes }) => causes.map(({ time, ...cause }) => (assert.ok(time > 0), cause));

/** The simulated drive of each device node of a flow that has just been loaded. */
function drivesOf(nodes, networks) {
  const devices = nodes.filter(({ type }) => type in VENDORS);
  const buses = [...new Set(devices.map((node) => node.bus))];
  return Object.fromEntries(
    buses.flatMap((id, index) =>
      devices
        .filter((node) => node.bus === id && node.address !== 0)
        .map((node, place) => [node.id, [...networks[index].devices][place]]),
    ),
  );
}

/** Gives a function that loads nodes into Node-RED, with every axis enabled and homed at 0. */
function useCell() {
  const load = useNodeRed({ modules: [...CORE_NODES, dashboardGroup] });
  const seen = watchSimulations();
  return async (...given) => {
    const nodes = given.flat();
    const flow = await load(nodes);
    await flow.clock.pass(0);
    const drives = drivesOf(nodes, seen.networks);
    for (const id of Object.keys(drives)) {
      await flow.do(id, "enable");
      if (nodes.find((node) => node.id === id).profile !== INVERTER.profile)
        await flow.do(id, "setPosition", { position: 0 });
    }
    const motor = (id) => (drives[id].advance(), drives[id].motor);
    return {
      flow,
      clock: flow.clock,
      drives,
      motor,
      sent: seen.sent,
      networks: seen.networks,
      /** What goes to the drives of one vendor while this is done, polls apart. */
      async writesOf({ show, isRead }, act) {
        seen.sent.length = 0;
        await act();
        return seen.sent.map(show).filter((text) => !isRead(text));
      },
      async setInput(id, payload) {
        flow.send(id, { payload });
        await flow.clock.pass(0);
      },
      /** Where the motors are, once all that is under way has had time to end. */
      async restingAt(ms = 15_000) {
        await flow.clock.pass(ms);
        return Object.keys(drives).map((id) => (motor(id).isMoving ? "moving" : motor(id).position));
      },
      /** How each message has ended: "done", its reason, or its error code. */
      endings: (...tickets) =>
        tickets.flatMap((ticket) =>
          flow.endsOf(ticket).map(({ end, message }) => (end === "aborted" ? message.motion.reason : end)),
        ),
    };
  };
}

module.exports = {
  bus,
  causesIn,
  delay,
  drivesOf,
  fromMsg,
  input,
  machine,
  machineStep,
  step,
  then,
  useCell,
};
