import { randomUUID } from "node:crypto";
import { Outputs } from "../../lib/axis/outputs/outputs";
import type { OutputSpec } from "../../lib/axis/outputs/spec";
import { isPlainName, PLAIN_NAME_RULE } from "../../lib/common/input-name";
import type { OutputValue } from "../../lib/common/output-value";
import { Timer } from "../../lib/common/time";
import { plainBadge } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Node, Red, RuntimeEvent } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import type { SettingsOf } from "../settings/field";
import { given, invalidSetting, readSettings } from "../settings/read";
import { OUTPUT_FIELDS, OUTPUT_TYPE } from "./settings";

export function registerOutput(red: Red, registry: Registry): void {
  const wires = new Set<Wire>();
  const listeners = {
    "flows:stopping": (event: RuntimeEvent) =>
      wires.forEach((wire) => wire.isClosedBy(event) && wire.close()),
    // Node-RED drops a message to a node that a deploy has closed.
    "flows:started": () => wires.forEach((wire) => wire.hasSentInDeploy && wire.repeat()),
    // An MQTT node drops a message while its broker is away, and so at each start.
    "node-status": ({ id = "", status }: RuntimeEvent) => {
      if (status?.fill === "green" && red.nodes.getNode(id)?.type === "mqtt out")
        for (const wire of wires) wire.repeat();
    },
  };
  const listen = (how: "on" | "off"): void => {
    for (const [name, listener] of Object.entries(listeners)) red.events[how](name, listener);
  };

  registerNode(red, registry, OUTPUT_TYPE, ({ node }, config) => {
    const wire = new Wire(red, registry, node, readSettings(OUTPUT_FIELDS, config));
    if (wires.size === 0) listen("on");
    wires.add(wire);
    node.on("close", () => {
      wire.close();
      if (wires.delete(wire) && wires.size === 0) listen("off");
    });
  });
}

/** An output of a machine that sends its value as a message. Nothing confirms a message, so sent counts as done. */
class Wire {
  readonly outputs: Outputs;
  hasSentInDeploy = false;
  readonly #name: string;
  readonly #start = new Timer();
  readonly #leaveMachine: () => void;
  #isClosed = false;

  constructor(
    private readonly red: Red,
    private readonly registry: Registry,
    private readonly node: Node,
    settings: SettingsOf<typeof OUTPUT_FIELDS>,
  ) {
    const name = (this.#name = given(settings.output));
    if (!isPlainName(name)) throw invalidSetting("output", PLAIN_NAME_RULE);
    const machine = registry.machineOf(red.nodes.getNode(given(settings.machine)));
    const safe = settings.safe ?? undefined;
    const log = logOf(node);
    const spec: OutputSpec = {
      name,
      safe,
      on: typeof safe === "number" ? 1 : true,
      // False and 0 are the same level, and so are true and 1.
      parse: (value) =>
        safe !== undefined && safe !== "keep" && Number(value) === Number(safe) ? safe : value,
      write: (value) => {
        this.#send(value, this.#isClosed);
        return Promise.resolve();
      },
      writeAtExit: (value) => this.#send(value, true),
    };
    // The nodes that this node is wired to may start after it.
    this.#start.start(0, () => this.outputs.flush());
    this.outputs = new Outputs([spec], {
      supervisor: machine,
      pending: new Set(),
      log,
      isAway: () => this.#start.pending,
      inTurn: (_, work) => work(),
    });
    this.#leaveMachine = machine.outputs.add(this.outputs);
    registry.host.add(this, log);
    node.status(plainBadge(red, "unknown"));
  }

  /** Whether a deploy that is about to close its nodes will close this node. */
  isClosedBy({ type, diff }: RuntimeEvent): boolean {
    const { changed = [], removed = [], flowChanged = [], linked = [], rewired = [] } = diff ?? {};
    const closed = [...changed, ...removed, ...(type === "flows" ? [...linked, ...rewired] : [])];
    // A node in a subflow is closed with the instance that stands on the tab.
    const path = this.red.util.getSetting(this.node, "NR_NODE_PATH");
    const [tab = "", onTab = ""] = String(path).split("/");
    return type === "full" || closed.includes(onTab) || [...flowChanged, ...removed].includes(tab);
  }

  /** Sends a safe value or the level of a lamp again. Any other value could start something twice. */
  repeat(): void {
    this.hasSentInDeploy = false;
    for (const output of this.outputs.all)
      if (output.value !== null && (output.isLamp || output.isSafe(output.value)))
        this.#send(output.value, false);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#start.cancel();
    void this.outputs.close();
    this.#leaveMachine();
    this.registry.host.delete(this);
  }

  /** Node-RED delivers a message in a later turn of the event loop, which is too late for a last message. */
  #send(value: OutputValue, isLast: boolean): void {
    const { red, node } = this;
    const hook = `preDeliver.motion-${randomUUID()}` as const;
    this.hasSentInDeploy ||= this.registry.isDeploying;
    node.status({
      ...plainBadge(red, value ? "on" : "off"),
      ...(typeof value === "number" && { text: String(value) }),
    });
    if (isLast)
      red.hooks?.add(hook, ({ destination, msg }) => {
        destination.node?.receive(msg);
        return false;
      });
    try {
      node.send([{ topic: this.#name, payload: value }]);
    } finally {
      if (isLast) red.hooks?.remove(hook);
    }
  }
}
