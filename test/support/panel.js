// A panel's pages without a browser. The tests in test/system/ have the real dashboards.

const { inWords } = require("../../dist/lib/common/text");
const catalogues = require("../../dist/nodes/locales/catalogues.json");

/** A frame as a page shows it, with each text in words. */
const worded = (frame) =>
  JSON.parse(JSON.stringify(frame), (name, value) =>
    ["message", "flaw"].includes(name) && value ? inWords(value, catalogues["en-US"].screen) : value,
  );

const hooksById = new Map();
const listeners = new Map();

/** Stands in for a group of FlowFuse Dashboard. */
function dashboardGroup(RED) {
  RED.nodes.registerType("ui-group", function (config) {
    RED.nodes.createNode(this, config);
    this.register = ({ id }, _, hooks) => hooksById.set(id, hooks);
    this.getBase = () => ({
      emit: (_, { payload }, { id }) => listeners.get(id)?.(worded(payload)),
    });
  });
}

/** The node "panel" and its group. */
const panel = (settings) => [
  { id: "group", type: "ui-group" },
  { id: "panel", type: "ui-motion-panel", group: "group", wires: [], ...settings },
];

/** A page of the node "panel". */
class Page {
  picture = {};
  last;
  /** How many have come. */
  frames = 0;

  constructor() {
    listeners.set("panel", (frame) => {
      this.frames++;
      this.last = frame;
      Object.assign(this.picture, frame.parts);
    });
  }

  send(payload) {
    hooksById.get("panel").onSend({ payload });
  }

  watch() {
    this.send({ kind: "watch", needsAll: true });
  }

  /** `more` has the `axis`, and whatever else is to differ. */
  press(command, values, more) {
    const time = performance.now();
    this.send({ kind: "command", page: "one", run: this.last?.run, time, command, values, ...more });
  }
}

module.exports = { dashboardGroup, Page, panel };
