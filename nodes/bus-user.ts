import type { Sequence } from "../lib/machine/operator-stops";
import { type Ending, type Outlet, serveMessages } from "./outcome";
import type { Config, Message, Red } from "./red";
import type { BusUser, Registry } from "./registry";

export interface NodeOnBus extends BusUser, Outlet {
  execute(message: Message, sequence: Sequence): Promise<Ending>;
}

/** Keeps a node on the bus that its setting `bus` names, until it is closed, and gives it its messages. */
export function serveOnBus(red: Red, registry: Registry, config: Config, user: NodeOnBus): void {
  const busId = idIn(config.bus);
  user.join(red.nodes.getNode(busId) ?? undefined);
  registry.busUsers.set(user, busId);
  serveMessages(user, (message, sequence) => user.execute(message, sequence));
  user.node.on("close", (_, done) => {
    registry.busUsers.delete(user);
    void user.leave().finally(() => {
      registry.devices.delete(user.node.id);
      done();
    });
  });
}

export function idIn(setting: unknown): string {
  return typeof setting === "string" ? setting.trim() : "";
}
