const runtimeNode = require("@node-red/runtime/lib/nodes/Node");
const { hooks } = require("@node-red/util");
const helper = require("node-red-node-test-helper");

const { SimulatedCan, SimulatedLine } = require("../../../dist/lib/simulator/networks");
const { bus, drivesOf, fromMsg, input, machine, machineStep, step } = require("../cell");
const { FakeClock } = require("../clock");
const { Flow } = require("../node-red");
const { dashboardGroup, panel } = require("../panel");
const { stall } = require("../stall");
const { INVERTER, VENDORS } = require("../vendors");
const { FaultyWire } = require("../wire");

const LIMITS = { min: -1500, max: 2500 };
const SETTLE_MS = { b: 60, e: 250 };
const ROTARY = { modulo: 3200, maxSpeed: 8500, pollMs: 200 };

/** A broadcast cannot move axes with soft limits, so it has a bus of its own: that of another vendor. */
const SECOND_BUS = {
  vsmd: "robomodule",
  "modbus-stepper": "vsmd",
  "modbus-axis": "vsmd",
  cia402: "vsmd",
  hanstar: "modbus-stepper",
  robomodule: "vsmd",
};

/** The axes of the steps. "a" and "b" have soft limits, and "all" is a broadcast to "c" and "d". */
const GROUPS = [["a"], ["a", "b"], ["b", "c"], ["a", "c", "d"], ["all", "a"], ["e", "a"]];
const STEPS = {
  moveTo: ["position", "speed", "queue"],
  moveBy: ["distance", "speed", "queue"],
  goTo: ["point", "speed", "queue"],
  teach: ["point"],
  run: ["speed"],
  jog: ["speed", "holdMs"],
  stop: [],
  enable: [],
  pause: [],
  resume: [],
  override: ["percent"],
};

const MACHINE_STEPS = {
  setOutput: ["output", "value", "forMs", "until", "timeoutMs"],
  waitForInput: ["input", "timeoutMs"],
  wait: ["ms"],
};

/** A step takes its values from `msg.values`. Those of one group go through JSONata, which takes its time. */
function stepsOf(group) {
  const source = (axis, name) =>
    group[0] === "b" && name === "speed"
      ? { type: "jsonata", value: `values.${axis}.${name}` }
      : fromMsg(`values.${axis}.${name}`);
  return Object.entries(STEPS).map(([command, names]) => {
    const axes = group.map((axis) => [
      axis,
      Object.fromEntries(names.map((name) => [name, source(axis, name)])),
    ]);
    return step(`${command} ${group}`, command, Object.fromEntries(axes), {
      together: group.length === 3 || group[0] === "e",
    });
  });
}

const HOST_HOMING = {
  homeInput: "ref",
  searchSpeed: -4000,
  searchDistance: 30_000,
  switches: [{ input: "ref", to: -2500 }],
};

/** An I/O module on the Modbus line, if there is one. Its input "slot" follows its output "lamp". */
function modulesFor(types) {
  const bus = ["first", "second"][types.findIndex((type) => type.startsWith("modbus"))];
  const values = [
    { name: "lamp", table: "coil", register: 0 },
    { name: "slot", table: "discrete", register: 0, follows: "lamp" },
    { name: "clamp", table: "coil", register: 1, safe: "keep" },
    { name: "clamped", table: "discrete", register: 1, follows: "clamp", afterMs: 200 },
    { name: "belt", table: "holding", register: 8192, safe: 5 },
  ];
  return bus
    ? [{ id: "io", type: "motion-modbus-io", bus, address: 9, pollMs: 200, machine: "cell", values }]
    : [];
}

/** A cycle with a fork, a pulse and a wait. An axis that is stopped on the way back does not end it. */
function cycleNodes() {
  const to = (wires, aborted = []) => ({ wires: [wires, aborted] });
  const move = (id, axis, position, wires) =>
    step(id, "moveTo", { [axis]: { position, speed: 6000 } }, wires);
  return [
    {
      id: "cycle",
      type: "motion-cycle",
      machine: "cell",
      homeFirst: false,
      wires: [["out"], ["lift"], ["sink"]],
    },
    { id: "sink", type: "helper", wires: [] },
    move("lift", "c", 0, to(["cycle"])),
    move("out", "a", 60, to(["dot", "down"])),
    machineStep("dot", "setOutput", { output: "valve", value: true, forMs: 80 }, to([])),
    move("down", "c", 40, to(["dwell"])),
    machineStep("dwell", "wait", { ms: 100 }, to(["back"])),
    step("back", "moveTo", { a: { position: 0 }, c: { position: 0 } }, to(["cycle"], ["cycle"])),
    input("gate"),
  ];
}

/** Puts a device node into the machine, whose lock turns one of its outputs off. */
const inCell = (type, settings) => ({ ...settings, machine: "cell", offOnLock: VENDORS[type].output?.other });

/** Five axes on two buses, all but "d" behind a door, and an inverter beside profiled drives; a broadcast, outputs, a panel, a cycle and many steps; in real Node-RED with fake time. */
class Machine {
  /** The wires of the two buses. */
  wires = [];
  stalledUntil = 0;
  #restore = [];

  constructor(type) {
    const limited = inCell(type, { ...LIMITS, pollMs: 200, ignoreRetained: true });
    const [buttons, lamps] = [[{ input: "reset", command: "unlock" }], [{ output: "red", when: "locked" }]];
    this.nodes = [
      ...bus(
        type,
        {
          a: { ...limited, backlash: -40, keepHomed: true },
          b: { ...limited, ...HOST_HOMING },
          e: inCell(type, ROTARY),
          ...(type === INVERTER.type && { belt: { ...INVERTER.settings, machine: "cell", pollMs: 200 } }),
        },
        { id: "first", baudRate: 115_200 },
      ),
      ...bus(
        SECOND_BUS[type],
        { c: inCell(SECOND_BUS[type], { pollMs: 200 }), d: { pollMs: 200 }, all: { address: 0 } },
        { id: "second", baudRate: 115_200 },
      ),
      ...machine({ interlocks: ["door"], pauseInterlocks: ["gate"], broadcastStop: true, buttons, lamps }),
      ...cycleNodes(),
      input("reset"),
      { id: "valve", type: "motion-output", machine: "cell", output: "valve", safe: false, wires: [["pin"]] },
      { id: "red", type: "motion-output", machine: "cell", output: "red", wires: [] },
      { id: "pin", type: "helper", wires: [] },
      ...Object.entries(MACHINE_STEPS).map(([command, names]) =>
        machineStep(
          `${command} cell`,
          command,
          Object.fromEntries(names.map((name) => [name, fromMsg(`values.cell.${name}`)])),
        ),
      ),
      { id: "sensor", type: "helper", wires: [["door"]] },
      input("eye"),
      ...panel({ machine: "cell", axes: [..."abcde", ...(type === INVERTER.type ? ["belt"] : [])] }),
      ...modulesFor([type, SECOND_BUS[type]]),
      ...GROUPS.flatMap(stepsOf),
      step("stop all", "stop", {}, { allAxes: true }),
    ].map((node) =>
      node.type === "robomodule" ? { ...node, feedbackMs: 20, settleMs: SETTLE_MS[node.id] } : node,
    );
    this.node("control").wires = [["done"], ["aborted"], ["status"], ["sink"]];
  }

  node(id) {
    return this.nodes.find((node) => node.id === id);
  }

  vendorOf(id) {
    return id === "belt" ? INVERTER : VENDORS[this.node(id).type];
  }

  /** `onEnd` gets each message that ends, and how. `onStatus` gets each status. */
  async start(onEnd, onStatus) {
    this.#tapBuses();

    this.clock = new FakeClock();
    this.flow = new Flow(this.clock);
    // What is done is seen as it leaves its node. By the time it is delivered, the next motion may have begun.
    hooks.add("onSend.model", (events) => {
      for (const event of events) {
        const { msg, source, destination } = event;
        if (source.id === "cycle" || ["cycle", "sink"].includes(destination.id)) this.onCycle?.(event);
        if (destination.id === "done") onEnd(msg, "done");
        if (destination.id === "pin") this.onValve?.(msg);
      }
    });
    this.#restore.push(() => hooks.remove("onSend.model"));
    this.flow.ended = { push: ({ end, message }) => end === "done" || onEnd(message, end), map: () => [] };
    this.flow.statuses = { push: ({ payload }) => onStatus(payload) };
    await this.flow.load(this.nodes, [dashboardGroup]);
    // The test helper keeps every call of these, which a long run has neither the memory nor the time for.
    for (const spy of [
      helper.log(),
      ...["send", "status", "warn", "log", "error"].map((name) => runtimeNode.prototype[name]),
    ])
      spy.restore();
    await this.clock.pass(0);
    this.drives = drivesOf(
      this.nodes,
      this.wires.map(({ network }) => network.simulation),
    );
  }

  stall(ms) {
    this.stalledUntil = performance.now() + ms;
    stall(this.clock, this.wires, ms);
  }

  /** Deploys one node anew. */
  redeploy(id, changes) {
    const node = this.node(id);
    Object.assign(node, { ...changes, info: String(Number(node.info ?? 0) + 1) });
    return this.flow.deploy(structuredClone(this.nodes), "nodes");
  }

  async close() {
    try {
      await this.flow.close();
    } finally {
      for (const restore of this.#restore) restore();
    }
  }

  #tapBuses() {
    const { wires } = this;
    for (const { prototype } of [SimulatedLine, SimulatedCan]) {
      const { open } = prototype;
      this.#restore.push(() => (prototype.open = open));
      prototype.open = function (events) {
        if (!wires.some(({ network }) => network.simulation === this)) {
          const wire = new FaultyWire({ simulation: this, open: (inner) => open.call(this, inner) });
          wires.push(Object.assign(wire, { sent: { push() {} }, isSerial: this instanceof SimulatedLine }));
        }
        return wires.find(({ network }) => network.simulation === this).open(events);
      };
    }
  }
}

module.exports = { GROUPS, LIMITS, Machine };
