import type { Origin } from "../../lib/axis/commands/origin";
import { MotionError, toMotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { type Ending, type MessageNode, serveMessages, showInvalid } from "../messages/outcome";
import type { Config, Message, Node, Red } from "../runtime/red";
import type { BusDevice, BusUser, Registry } from "../runtime/registry";
import { idIn, nameIn } from "../settings/read";

/** A node on the bus that its setting `bus` names. It has a new device each time that the bus is deployed. */
export abstract class NodeOnBus<Running extends BusDevice & { close(): Promise<void> }>
  implements BusUser, MessageNode
{
  readonly kind = "node";
  readonly marks: Registry["marks"];
  readonly busId: string;
  name: string;
  /** The device, or the reason why there is none. */
  protected state: Running | MotionError = new MotionError("INVALID_CONFIG", t`It has not started.`);

  constructor(
    readonly red: Red,
    protected readonly registry: Registry,
    readonly node: Node,
    protected readonly config: Config,
  ) {
    this.marks = registry.marks;
    this.busId = idIn(config.bus);
    this.name = nameIn(config) ?? node.type;
  }

  get device(): Running | undefined {
    return this.state instanceof MotionError ? undefined : this.state;
  }

  /** Joins the bus, and serves the node's messages until the node closes. */
  serve(): void {
    const { red, registry, node } = this;
    const join = (): void => this.join(red.nodes.getNode(this.busId) ?? undefined);
    join();
    registry.retryWithMachine(node, this.config, () => this.device ?? join());
    registry.busUsers.add(this);
    serveMessages(this, (message, origin) =>
      this.state instanceof MotionError
        ? Promise.reject(this.state)
        : this.execute(this.state, message, origin),
    );
    node.on("close", (_, done) => {
      registry.busUsers.delete(this);
      void this.leave().finally(() => {
        registry.devices.delete(node.id);
        done();
      });
    });
  }

  join(bus: Node | undefined): void {
    try {
      this.state = this.open(bus);
    } catch (cause) {
      this.state = toMotionError(cause);
      showInvalid(this.red, this.node, this.state);
    }
  }

  async leave(): Promise<void> {
    await this.device?.close();
  }

  /** Throws why the node cannot start. */
  protected abstract open(bus: Node | undefined): Running;
  protected abstract execute(device: Running, message: Message, origin: Origin): Promise<Ending>;
}
