import { Axis } from "../../lib/axis/axis";
import type { Origin } from "../../lib/axis/commands/origin";
import type { Request } from "../../lib/axis/commands/parse";
import type { AxisEvent } from "../../lib/axis/events";
import { MotionError, named } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { NodeOnBus } from "../bus/user";
import type { Ending } from "../messages/outcome";
import { mentionsQueue, requestIn } from "../messages/request";
import { isIgnored } from "../messages/retained";
import { plainBadge, statusBadge, withBacklog } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Config, Message, Node, Red } from "../runtime/red";
import type { BusUser, Device, Registry } from "../runtime/registry";
import { idIn } from "../settings/read";
import type { DeviceType } from "./device";

export function registerDevice(red: Red, registry: Registry, type: DeviceType): void {
  red.nodes.registerType(type.type, function (config) {
    red.nodes.createNode(this, config);
    new DeviceNode(red, registry, this, config, type).serve();
  });
}

class DeviceNode extends NodeOnBus<Device> {
  invalid: BusUser["invalid"];

  constructor(
    red: Red,
    registry: Registry,
    node: Node,
    config: Config,
    private readonly type: DeviceType,
  ) {
    super(red, registry, node, config);
    if (type.barsBroadcast) registry.noteStranger(this);
  }

  override join(bus: Node | undefined): void {
    this.invalid = undefined;
    super.join(bus);
    const machineId = idIn(this.config.machine);
    const entry = this.state instanceof MotionError ? named(this.name, this.state) : this.state;
    if (machineId && entry instanceof MotionError) this.invalid = { machineId, error: entry };
    this.registry.devices.set(this.node.id, entry);
  }

  override leave(): Promise<void> {
    this.invalid = undefined;
    return super.leave();
  }

  protected open(busNode: Node | undefined): Device {
    const { red, registry, config } = this;
    const machineNode = red.nodes.getNode(idIn(config.machine)) ?? undefined;
    const device = this.type.open(config, { registry, busNode, machineNode, onEvent: this.#showEvents() });
    this.name = device.name;
    this.node.status(plainBadge(red, device.target instanceof Axis ? "connecting" : "broadcast"));
    return device;
  }

  protected async execute(device: Device, message: Message, origin: Origin): Promise<Ending> {
    const { target, name, machine } = device;
    const { dispatcher } = this.registry;
    let request: Request;
    try {
      request = requestIn(message, target.commands, machine !== undefined);
    } catch (error) {
      dispatcher.dropMove([target], origin, mentionsQueue(message));
      target.events.fail(error, this);
      throw error;
    }
    const result = await dispatcher.dispatch(
      { target, request },
      { ...origin, isRetained: isIgnored(message, [device]) },
    );
    return { ...result, command: request.name, axis: name };
  }

  /** Gives the listener that shows the events of an axis: under the node, on its third output, and in the log. */
  #showEvents(): (event: AxisEvent) => void {
    const { red, node } = this;
    const log = logOf(node);
    let state = plainBadge(red, "connecting");
    let backlog = 0;
    let shown: string | undefined;
    return (event) => {
      const { kind } = event;
      if (kind === "info" || kind === "warn") log[kind](event.text);
      // A bus logs its own troubles.
      if (kind === "offline" && event.error.code !== "BUS_DOWN") log.warn(event.error.text);
      if (kind === "online" && event.error.code !== "BUS_DOWN") log.info(t`The drive answers again.`);
      if (kind === "backlog") backlog = event.count;
      else if (kind === "status") state = statusBadge(red, event.status, this.device?.settings);
      else return;
      const badge = withBacklog(red, state, backlog);
      if (badge.text !== shown) node.status(badge);
      shown = badge.text;
      if (kind === "status") node.send([null, null, { topic: event.axis, payload: event.status }]);
    };
  }
}
