const { bus, machine, useCell } = require("./cell");
const { VENDORS } = require("./vendors");

const MODBUS = "modbus-stepper";

const VALUES = [
  { name: "glue", table: "coil", register: 0, safe: false },
  { name: "clamp", table: "coil", register: 1, safe: "keep" },
  { name: "red", table: "coil", register: 2 },
  { name: "green", table: "coil", register: 3 },
  { name: "belt", table: "holding", register: 8192, safe: 5 },
  { name: "clamped", table: "discrete", register: 10, follows: "clamp", afterMs: 300 },
  { name: "released", table: "discrete", register: 11, follows: "!clamp", afterMs: 300 },
  { name: "reset", table: "discrete", register: 12 },
];

/**
 * Gives a function that loads a machine behind a door, and unlocks it. It has an axis and an I/O module on one Modbus
 * line, a VSMD whose `nmos1` is guarded, and the guarded wire "valve". `changes` has further settings by the nodes' ids.
 */
function useIoCell() {
  const load = useCell();
  return async (changes = {}, ...more) => {
    const nodes = [
      ...bus(MODBUS, { x: { machine: "cell" } }),
      ...bus("vsmd", { y: { machine: "cell", offOnLock: "nmos1" } }),
      ...machine({ interlocks: ["door"] }),
      { id: "io", type: "motion-modbus-io", bus: MODBUS, address: 9, machine: "cell", values: VALUES },
      { id: "valve", type: "motion-output", machine: "cell", output: "valve", safe: false, wires: [["pin"]] },
      // The test helper gives a function node no way out but its context.
      {
        ...{ id: "pin", type: "function", outputs: 0, wires: [] },
        func: "global.set(msg.topic, msg.payload)",
      },
      ...more.flat(),
    ].map((node) => ({ ...node, ...changes[node.id] }));
    const cell = await load(nodes);
    const { flow, clock, networks, drives } = cell;
    const module = [...networks[0].devices].find(({ bits }) => bits);
    const context = flow.node("control").context().global;
    for (const id of ["door", "gate"].filter((each) => flow.node(each))) await cell.setInput(id, true);
    await clock.pass(300);
    await flow.do("control", "unlock");
    const coil = (register) => module.bits.get(register) === 1;
    return {
      ...cell,
      ...{ nodes, module, coil },
      pin: (name) => context.get(name),
      set: (output, value, others) =>
        flow.send("control", { payload: { command: "setOutput", output, value, ...others } }),
      /** The guarded outputs that have a safe value, as their devices hold them. */
      held: () => ({
        glue: coil(0),
        belt: module.words.get(8192),
        "Y.nmos1": VENDORS.vsmd.output.isOn(drives.y),
        valve: context.get("valve"),
      }),
    };
  };
}

module.exports = { useIoCell, VALUES };
