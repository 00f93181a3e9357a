import { Axis } from "../../lib/axis/axis";
import type { Origin } from "../../lib/axis/commands/origin";
import type { Request } from "../../lib/axis/commands/parse";
import type { AxisEvent } from "../../lib/axis/events";
import { MotionError, named, toMotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { type NodeOnBus, serveOnBus } from "../bus/user";
import { type Ending, showInvalid } from "../messages/outcome";
import { mentionsQueue, requestIn } from "../messages/request";
import { isIgnored } from "../messages/retained";
import { plainBadge, statusBadge, withBacklog } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Config, Message, Node, Red } from "../runtime/red";
import type { BusUser, Device, Registry } from "../runtime/registry";
import { idIn, nameIn } from "../settings/read";
import type { DeviceType } from "./device";

export function registerDevice(red: Red, registry: Registry, type: DeviceType): void {
  red.nodes.registerType(type.type, function (config) {
    red.nodes.createNode(this, config);
    serveOnBus(red, registry, config, new DeviceNode(red, registry, type, this, config));
  });
}

/** A device node has a new device each time that its bus is deployed. */
class DeviceNode implements NodeOnBus {
  readonly kind = "node";
  readonly marks: Registry["marks"];
  name: string;

  readonly busId: string;
  invalid: BusUser["invalid"];
  /** The device, or the reason why there is none. */
  #device = new MotionError("INVALID_CONFIG", t`It has not started.`) as Device | MotionError;

  constructor(
    private readonly red: Red,
    private readonly registry: Registry,
    private readonly type: DeviceType,
    readonly node: Node,
    private readonly config: Config,
  ) {
    this.marks = registry.marks;
    this.busId = idIn(config.bus);
    this.name = nameIn(config) ?? type.type;
  }

  get device(): Device | undefined {
    return this.#device instanceof MotionError ? undefined : this.#device;
  }

  join(bus: Node | undefined): void {
    const { red, registry, node } = this;
    const machineId = idIn(this.config.machine);
    const machineNode = red.nodes.getNode(machineId) ?? undefined;
    this.invalid = undefined;
    try {
      const surroundings = { registry, busNode: bus, machineNode, onEvent: this.#showEvents() };
      const device = (this.#device = this.type.open(this.config, surroundings));
      this.name = device.name;
      registry.devices.set(node.id, device);
      node.status(plainBadge(red, device.target instanceof Axis ? "connecting" : "broadcast"));
    } catch (cause) {
      const error = (this.#device = toMotionError(cause));
      const invalid = named(this.name, error);
      if (machineId) this.invalid = { machineId, error: invalid };
      registry.devices.set(node.id, invalid);
      showInvalid(red, node, error);
    }
  }

  async leave(): Promise<void> {
    this.invalid = undefined;
    await this.device?.close();
  }

  async execute(message: Message, origin: Origin): Promise<Ending> {
    const device = this.#device;
    if (device instanceof MotionError) throw device;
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
      else if (kind === "status")
        state = statusBadge(red, event.status, this.device?.settings.stepsPerUnit ?? 1);
      else return;
      const badge = withBacklog(red, state, backlog);
      if (badge.text !== shown) node.status(badge);
      shown = badge.text;
      if (kind === "status") node.send([null, null, { topic: event.axis, payload: event.status }]);
    };
  }
}
