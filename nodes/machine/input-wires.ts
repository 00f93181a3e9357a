import { randomUUID } from "node:crypto";
import { Timer } from "../../lib/common/time";
import { type InputSource, UNWATCHED_MS } from "../../lib/machine/io/inputs";
import type { Delivery, Message, Node, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { idsIn } from "../settings/read";

interface WiredInput {
  readonly node: Node;
  readonly source: InputSource;
  /** Takes the level out of a message. */
  readonly hear: (message: Message) => void;
  /** The running nodes whose messages can reach this input. */
  upstream: ReadonlySet<string>;
}

/**
 * Node-RED drops a message to a node that a deploy has closed. During a deploy, this class hands such a message to its
 * `motion-input`. If a node further up the wires loses a message or stays closed, the input becomes unknown.
 */
export class InputWires {
  /** The inputs by node id. An input whose node is closed stays here until the deploy has ended. */
  readonly #inputs = new Map<string, WiredInput>();
  readonly #timer = new Timer();
  readonly #label = `motion-${randomUUID()}`;
  constructor(
    private readonly red: Red,
    private readonly registry: Pick<Registry, "isDeploying">,
  ) {}

  add(input: Omit<WiredInput, "upstream">): void {
    const upstream = this.#inputs.get(input.node.id)?.upstream ?? new Set();
    this.#inputs.set(input.node.id, { upstream, ...input });
  }

  /** A deploy is about to close its nodes, or the flows are being stopped. */
  beginDeploy(): void {
    const { hooks, events } = this.red;
    this.#timer.start(UNWATCHED_MS, () => this.#forget((id) => !this.#runs(id)));
    if (this.registry.isDeploying) return;
    this.registry.isDeploying = true;
    hooks?.add(`onSend.${this.#label}`, (sent) => {
      for (const each of sent) if (!this.#runs(each.destination.id)) this.#onDropped(each);
    });
    // A message that was on its way still finds the node, which no longer listens.
    hooks?.add(`onReceive.${this.#label}`, (received) => {
      const { id, node } = received.destination;
      if (node !== this.red.nodes.getNode(id)) this.#onDropped(received);
    });
    events.once("flows:started", () => {
      hooks?.remove(`*.${this.#label}`);
      this.#timer.cancel();
      this.registry.isDeploying = false;
    });
  }

  /** Traces the wires again, because a deploy has ended and may have changed any wire. */
  trace(): void {
    const senders = new Map<string, string[]>();
    this.red.nodes.eachNode(({ id, type, wires, links }) => {
      const targets = type === "link out" || type === "link call" ? [wires, links] : [wires];
      for (const target of idsIn(targets.flat(2).filter(Boolean)) ?? [])
        senders.set(target, [...(senders.get(target) ?? []), id]);
    });
    for (const [id, input] of this.#inputs) {
      if (!this.#runs(id)) this.#inputs.delete(id);
      // In a subflow, the input's messages come through the subflow's instance.
      const found = new Set([id, input.node.z].filter((each) => this.#runs(each)));
      for (const each of found)
        for (const sender of senders.get(each) ?? []) if (this.#runs(sender)) found.add(sender);
      found.delete(id);
      input.upstream = found;
    }
  }

  #runs(id: string): boolean {
    return Boolean(this.red.nodes.getNode(id));
  }

  #onDropped({ destination, msg, source }: Delivery): void {
    const input = this.#inputs.get(destination.id);
    this.#forget((id) => id === destination.id);
    input?.hear(msg);
    // The last value from a sender that is being closed lapses like any other unwatched value.
    if (source && !this.#runs(source.id)) input?.source.park();
  }

  /** Makes an input unknown if `isCut` is true of any node upstream of it. */
  #forget(isCut: (id: string) => boolean): void {
    for (const { source, upstream } of this.#inputs.values()) if ([...upstream].some(isCut)) source.set(null);
  }
}
