import { Axis } from "../../lib/axis/axis";
import type { Job } from "../../lib/axis/commands/job";
import type { Request } from "../../lib/axis/commands/parse";
import { MotionError, toMotionError } from "../../lib/common/errors";
import { Commander } from "../../lib/dispatch/commander";
import type { Sequence } from "../../lib/dispatch/operator-stops";
import { type NodeOnBus, serveOnBus } from "../bus/user";
import { type Ending, showInvalid } from "../messages/outcome";
import { mentionsQueue, requestIn } from "../messages/request";
import { isIgnored } from "../messages/retained";
import { rowIn } from "../messages/row";
import { plainBadge, statusBadge, withBacklog } from "../runtime/badge";
import { logOf } from "../runtime/log";
import type { Config, Message, Node, Red } from "../runtime/red";
import type { Device, Registry } from "../runtime/registry";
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
  readonly marks: Registry["marks"];
  name: string;
  readonly #commander: Commander;
  /** Takes it off the lists of the axes that have not started. */
  #unlist: (() => void) | undefined;
  /** Or why there is none. */
  #device = new MotionError("INVALID_CONFIG", "It has not started.") as Device | MotionError;

  constructor(
    private readonly red: Red,
    private readonly registry: Registry,
    private readonly type: DeviceType,
    readonly node: Node,
    private readonly config: Config,
  ) {
    this.marks = registry.marks;
    this.name = nameIn(config) ?? type.type;
    this.#commander = new Commander(registry.lists);
  }

  get hasStarted(): boolean {
    return !(this.#device instanceof MotionError);
  }

  get device(): Device | undefined {
    return this.#device instanceof MotionError ? undefined : this.#device;
  }

  join(bus: Node | undefined): void {
    const { red, registry, node } = this;
    const machineId = idIn(this.config.machine);
    const machineNode = red.nodes.getNode(machineId) ?? undefined;
    this.#unlist?.();
    try {
      const device = (this.#device = this.#open(bus, machineNode));
      this.name = device.name;
      registry.devices.set(node.id, device);
      node.status(plainBadge(red, device.target instanceof Axis ? "connecting" : "broadcast"));
    } catch (cause) {
      const error = (this.#device = toMotionError(cause));
      const named = new MotionError(error.code, `${this.name}: ${error.message}`);
      const invalidAxes = machineId ? registry.invalidAxesOf(machineId).add(named) : undefined;
      if (machineId) registry.invalidAxes.set(named, idIn(this.config.bus));
      this.#unlist = () => [invalidAxes, registry.invalidAxes].forEach((each) => each?.delete(named));
      registry.devices.set(node.id, named);
      showInvalid(red, node, error);
    }
  }

  async leave(): Promise<void> {
    this.#unlist?.();
    if (!(this.#device instanceof MotionError)) await this.#device.close();
  }

  async execute(message: Message, sequence: Sequence): Promise<Ending> {
    const device = this.#device;
    if (device instanceof MotionError) throw device;
    const { target, name } = device;
    const request = this.#requestFor(device, message);
    const outcome = await this.#commander.execute(target, request, {
      row: rowIn(message),
      onlyIf: this.registry.stops.hasEnded(sequence, [target]) ? (job: Job) => job.startsNothing : undefined,
      isIgnored: isIgnored(message, [device]),
    });
    return { axis: name, ...outcome };
  }

  #open(bus: Node | undefined, machineNode: Node | undefined): Device {
    const { red, registry, node } = this;
    let state = plainBadge(red, "connecting");
    let backlog = 0;
    let shown: string | undefined;
    const show = (): void => {
      const badge = withBacklog(red, state, backlog);
      if (badge.text !== shown) node.status(badge);
      shown = badge.text;
    };
    return this.type.open(this.config, {
      registry,
      log: logOf(node),
      busNode: bus,
      machineNode,
      onStatus(status, settings) {
        state = statusBadge(red, status, settings);
        show();
        node.send([null, null, { topic: status.axis, payload: status }]);
      },
      onBacklog(count) {
        backlog = count;
        show();
      },
    });
  }

  /** A message that is not understood may have been a move of a list. */
  #requestFor({ target, machine }: Device, message: Message): Request {
    try {
      return requestIn(message, target.commands, machine !== undefined);
    } catch (error) {
      this.#commander.refuse([target], mentionsQueue(message), rowIn(message));
      if (target instanceof Axis) target.lastError.note(error);
      throw error;
    }
  }
}
