const assert = require("node:assert/strict");
const { input, machineStep, step } = require("./cell");
const { useIoCell } = require("./io-cell");

/** The node "cycle". What it sends is recorded too. */
const cycle = (run, prepare, more) => ({
  ...{ id: "cycle", type: "motion-cycle", name: "Glue", machine: "cell" },
  wires: [[...run, "status"], prepare ? [...prepare, "status"] : [], ["status"]],
  ...more,
});

/** Wires nodes in a row that ends at `last`. Their second outputs have no wires. */
const row = (nodes, last = "cycle") =>
  nodes.map((node, index) => ({ name: node.id, ...node, wires: [[nodes[index + 1]?.id ?? last], []] }));

const moveBy = (id, axis, distance) => step(id, "moveBy", { [axis]: { distance, speed: 4000 } });
const set = (id, output, value, more) => machineStep(id, "setOutput", { output, value, ...more });

/** One part: the glue is on while X moves out, and X comes back. */
const GLUE_ROW = row([
  set("on", "glue", true),
  moveBy("out", "x", 2000),
  set("off", "glue", false),
  moveBy("back", "x", -2000),
]);

/** Gives a function that loads the cell of `useIoCell` with the pausing door "gate" and these nodes, and unlocks it. */
function useCycleCell() {
  const load = useIoCell();
  return async (nodes = [cycle(["on"]), ...GLUE_ROW], { cell: settings, ...changes } = {}) => {
    const cell = await load(
      { cell: { pauseInterlocks: ["gate"], ...settings }, ...changes },
      input("gate"),
      nodes,
    );
    const { flow, clock } = cell;
    const fromCycle = () => flow.statuses.filter((message) => message.cycle);
    const ends = () => fromCycle().flatMap(({ payload }) => payload ?? []);
    const status = () => flow.do("control", "status");
    return {
      ...cell,
      ...{ ends, status },
      /** The `msg.cycle` of each message that has set out. */
      rounds: () => fromCycle().flatMap((message) => (message.payload ? [] : message.cycle)),
      /** Waits for the next end of a run, and gives it. */
      async ended(before = ends().length) {
        await clock.until(() => ends().length > before);
        return ends()[before];
      },
      async reach(label) {
        const shown = () => flow.statuses.findLast(({ payload }) => payload?.machine)?.payload;
        await clock.until(() => shown().cycle.step === label);
      },
      async isIn(state) {
        assert.equal((await status()).state, state);
      },
      /** Deploys only these nodes anew. */
      redeploy(...ids) {
        for (const node of cell.nodes) if (ids.includes(node.id)) node.info = `${node.info}.`;
        return flow.deploy(structuredClone(cell.nodes), "nodes");
      },
    };
  };
}

module.exports = { cycle, GLUE_ROW, moveBy, row, set, useCycleCell };
