const assert = require("node:assert/strict");
const { once } = require("node:events");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const runtimeNodes = require("@node-red/runtime/lib/nodes");
const { events, hooks } = require("@node-red/util");
const helper = require("node-red-node-test-helper");
const catchNode = require("@node-red/nodes/core/common/25-catch");
const motion = require("../../dist/nodes/index");
const { FakeClock, RealClock } = require("./clock");
const { realWrites } = require("./disk");

const SETTINGS = { uiHost: "127.0.0.1" };

helper.init(require.resolve("node-red"), SETTINGS);

/** The test helper leaves Node-RED's hooks out of what it gives a package. */
const withHooks = (red) => motion({ ...red, hooks });

const OUTPUTS = ["done", "aborted", "status"];

/** A flow in real Node-RED. Every output of its nodes is recorded, and so is what a Catch node gets. */
class Flow {
  /** The messages that have ended, as `{end, message}`. `end` is "done", "aborted" or an error code. */
  ended = [];
  statuses = [];
  #sent = 0;

  constructor(clock) {
    this.clock = clock;
  }

  /** `prepare` is given Node-RED's user folder before that starts. */
  async load(nodes, modules, prepare) {
    this.userDir = mkdtempSync(join(tmpdir(), "motion-user-"));
    await prepare?.(this.userDir);
    helper.settings({ ...SETTINGS, userDir: this.userDir });
    await this.clock.hold(helper.load([withHooks, catchNode, ...modules], complete(nodes)));
    this.listen();
    return this;
  }

  /** `type` is "full", "nodes" or "flows". */
  async deploy(nodes, type = "full") {
    // The helper's own setFlows gives up before a motor has stopped.
    const [stopped, started] = [once(events, "flows:stopped"), once(events, "flows:started")];
    const deployed = runtimeNodes.setFlows(complete(nodes), {}, type);
    await this.clock.run(stopped);
    await this.clock.hold(Promise.all([deployed, started]));
    this.listen();
  }

  node(id) {
    return helper.getNode(id);
  }

  /** Gives the message's ticket. */
  send(id, message) {
    const ticket = ++this.#sent;
    this.node(id).receive({ ...message, ticket });
    return ticket;
  }

  endsOf(ticket) {
    return this.ended.filter(({ message }) => message.ticket === ticket);
  }

  /** Waits for a message to end in the way expected, and gives it. */
  async ends(ticket, expected = "done") {
    await this.clock.until(() => this.endsOf(ticket).length > 0);
    const [{ end, message }] = this.endsOf(ticket);
    assert.equal(end, expected, `expected ${expected}, but got ${message.error?.message ?? end}`);
    return message;
  }

  /** Runs a command that must end in done, and gives its payload. */
  async do(id, command, values) {
    return (await this.ends(this.send(id, { payload: { command, ...values } }))).payload;
  }

  /** Runs a command that must fail, and gives the error's text. */
  async fails(id, payload, code, pattern) {
    const { error } = await this.ends(this.send(id, { payload }), code);
    if (pattern) assert.match(error.message, pattern);
    return error.message;
  }

  /** Presses a button of the sidebar, with no socket in between. Resolves with the answer. */
  sidebar(id, body, kind = "axes") {
    const url = `/motion/${kind}/${id}/command`;
    const request = { method: "POST", url, headers: {}, body, is: () => true };
    return new Promise((json, reject) => helper._httpAdmin.handle(request, { json, setHeader() {} }, reject));
  }

  /** The lines of Node-RED's log from these nodes, at the level "error", "warn" or "info". */
  logged(level) {
    const number = { error: 20, warn: 30, info: 40 }[level];
    return helper.log().args.flatMap(([line]) => (line.level === number && line.id ? String(line.msg) : []));
  }

  /** What has been shown under a node. */
  badges(id) {
    const { status } = this.node(id);
    return status.getCalls().flatMap((call) => (call.thisValue.id === id ? call.args[0] : []));
  }

  async close() {
    try {
      await this.clock.run(helper.unload());
      // What is still on its way to the disk would be written as the process exits.
      if (this.clock.disk) await this.clock.pass(10 * this.clock.disk.writeMs);
      else await this.clock.until(() => realWrites.size === 0);
      const tickets = this.ended.map(({ message }) => message.ticket).filter(Boolean);
      assert.equal(new Set(tickets).size, tickets.length, "a message has ended twice");
    } finally {
      this.clock.stop();
      rmSync(this.userDir, { recursive: true, force: true });
    }
  }

  /** Has the nodes that have been started anew record what they get. */
  listen() {
    for (const id of [...OUTPUTS, "caught"]) {
      const node = this.node(id);
      if (node.isHeard) continue;
      node.isHeard = true;
      node.on("input", (message) => {
        if (id === "status") this.statuses.push(message);
        else this.ended.push({ end: id === "caught" ? message.error.code : id, message });
      });
    }
  }
}

function complete(nodes) {
  const placed = (node) => ({ z: "tab", x: 0, y: 0, wires: OUTPUTS.map((id) => [id]), ...node });
  return [
    { id: "tab", type: "tab" },
    ...[...OUTPUTS, "caught"].map((id) => placed({ id, type: "helper", wires: [] })),
    placed({ id: "catch", type: "catch", wires: [["caught"]] }),
    ...nodes.map((node) =>
      /-bus$|^(motion-machine|subflow|tab|group)$/.test(node.type) ? node : placed(node),
    ),
  ];
}

/** Gives a function that loads a flow, which is unloaded after the test. `modules` are further nodes. */
function useNodeRed({ realTime = false, modules = [] } = {}) {
  let flow;
  afterEach(async () => {
    const closing = flow;
    flow = undefined;
    await closing?.close();
  });
  return (nodes, prepare) =>
    (flow = new Flow(realTime ? new RealClock() : new FakeClock())).load(nodes, modules, prepare);
}

/** The test helper keeps every call of a node's methods, which a long run has no memory for. */
const forgetCalls = () => helper._sandbox.resetHistory();

module.exports = { Flow, forgetCalls, useNodeRed };
