import { randomUUID } from "node:crypto";
import { MotionError, textOf } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import type { Run } from "../../lib/machine/cycle/run";
import type { Completion, Delivery, Message, Node, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";

/**
 * Follows the messages of a run through the nodes of other packages, which know nothing of cycles. Without this, an
 * error in a function node, or a deploy of a delay node, would leave a run waiting for a message that is gone.
 */
export class OtherNodes {
  readonly #label = `motion-${randomUUID()}`;
  #run: Run | undefined;
  /** What each node has done with the messages of the present part. Older nodes never say that they are done. */
  readonly #tallies = new Map<Node, { received: number; sent: number; done: number }>();
  /** The ids of the nodes that a message could not reach during a deploy. */
  readonly #missed = new Set<string>();

  constructor(
    private readonly red: Red,
    private readonly registry: Pick<Registry, "marks" | "isDeploying">,
  ) {
    red.hooks?.add(`onReceive.${this.#label}-joins`, (received) => this.#guardJoin(received));
  }

  close(): void {
    this.red.hooks?.remove(`*.${this.#label}-joins`);
  }

  /** Is called as each part begins. */
  watch(run: Run): void {
    const { hooks, events } = this.red;
    this.#tallies.clear();
    if (this.#run) return;
    this.#run = run;
    hooks?.add(`onSend.${this.#label}`, (sent) => this.#onSend(sent));
    hooks?.add(`onReceive.${this.#label}`, (received) => this.#onReceive(received));
    hooks?.add(`onComplete.${this.#label}`, (completed) => this.#onComplete(completed));
    events.on("flows:started", this.#onDeployed);
  }

  /** Is called when the run has ended. A join node must keep no branch of it. */
  unwatch(): void {
    const { hooks, events } = this.red;
    for (const node of this.#tallies.keys())
      if (node.type === "join" && !this.#isClosed(node)) node.receive({ reset: true });
    if (this.#run) hooks?.remove(`*.${this.#label}`);
    events.off("flows:started", this.#onDeployed);
    this.#run = undefined;
    this.#tallies.clear();
    this.#missed.clear();
  }

  holdBesides(own: Node): boolean {
    return this.#holders.some((node) => node !== own);
  }

  get #holders(): Node[] {
    return [...this.#tallies].flatMap(([node, { received, sent, done }]) =>
      received > Math.max(sent, done) ? [node] : [],
    );
  }

  #isOfRun(message: Message): boolean {
    return this.#run !== undefined && this.registry.marks.roundOf(message)?.run === this.#run;
  }

  #isClosed(node: Node): boolean {
    return this.red.nodes.getNode(node.id) !== node;
  }

  /** A late branch of a run that has ended would be joined with one of the next run, which would then go on too early. */
  #guardJoin({ msg, destination: { node } }: Delivery): false | undefined {
    const round = node?.type === "join" ? this.registry.marks.roundOf(msg) : undefined;
    return round && !round.run ? false : undefined;
  }

  #onSend(sent: readonly Delivery[]): void {
    const own = sent.filter(({ msg }) => this.#isOfRun(msg));
    const sender = own[0]?.source?.node;
    const tally = sender && this.#tallies.get(sender);
    if (tally) tally.sent++;
    for (const { destination } of this.registry.isDeploying ? own : [])
      if (!this.red.nodes.getNode(destination.id)) this.#missed.add(destination.id);
  }

  /** A message is not waited for where it ends, as in a debug node. The instance of a subflow only passes it on. */
  #onReceive({ msg, destination: { node } }: Delivery): void {
    if (!node?.wires.some(({ length }) => length > 0) || node.type.startsWith("subflow")) return;
    if (!this.#isOfRun(msg)) return;
    const tally = this.#tallies.get(node) ?? { received: 0, sent: 0, done: 0 };
    tally.received++;
    this.#tallies.set(node, tally);
  }

  #onComplete({ msg, node: { node }, error }: Completion): void {
    if (!this.#isOfRun(msg)) return;
    const tally = this.#tallies.get(node);
    if (tally) tally.done++;
    if (this.#isClosed(node)) this.#lose(node);
    else if (error) this.#run?.fail(new MotionError("FLOW_ERROR", t`${nameOf(node)}: ${textOf(error)}`));
  }

  /** A node that was missed and is still not running is a disabled one, as a debug node often is. */
  readonly #onDeployed = (): void => {
    const missed = [...this.#missed].flatMap((id) => this.red.nodes.getNode(id) ?? []);
    this.#missed.clear();
    const [node] = [...missed, ...this.#holders.filter((each) => this.#isClosed(each))];
    if (node) this.#lose(node);
  };

  #lose(node: Node): void {
    this.#run?.endForDeploy({ kind: "node", name: nameOf(node) });
  }
}

function nameOf({ name, type }: Node): string {
  return name === undefined || name === "" ? type : name;
}
