import type { Origin } from "../../lib/axis/commands/origin";
import { type Ending, type MessageNode, serveMessages } from "../messages/outcome";
import type { Config, Message, Red } from "../runtime/red";
import type { BusUser, Registry } from "../runtime/registry";

export interface NodeOnBus extends BusUser, MessageNode {
  execute(message: Message, origin: Origin): Promise<Ending>;
}

/** Keeps a node on the bus that its setting `bus` names until the node closes, and serves the node's messages. */
export function serveOnBus(red: Red, registry: Registry, config: Config, user: NodeOnBus): void {
  const join = (): void => user.join(red.nodes.getNode(user.busId) ?? undefined);
  join();
  registry.retryWithMachine(user.node, config, () => user.device ?? join());
  registry.busUsers.add(user);
  serveMessages(user, (message, origin) => user.execute(message, origin));
  user.node.on("close", (_, done) => {
    registry.busUsers.delete(user);
    void user.leave().finally(() => {
      registry.devices.delete(user.node.id);
      done();
    });
  });
}
