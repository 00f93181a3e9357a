import { Axis } from "../lib/axis/axis";
import type { Commandable } from "../lib/axis/commandable";
import type { Job } from "../lib/axis/commands/job";
import type { Request } from "../lib/axis/commands/parse";
import { MotionError, toMotionError } from "../lib/common/errors";
import { Commander } from "../lib/machine/commander";
import { plainBadge, statusBadge, withBacklog } from "./badge";
import type { DeviceType } from "./devices/device";
import { logOf } from "./log";
import { mentionsQueue, requestIn } from "./message";
import { refuse, serveMessages } from "./outcome";
import type { Config, Message, Node, Red } from "./red";
import type { Device, Registry } from "./registry";
import { rowIn } from "./row";
import { nameIn } from "./settings/read";

export function registerDevice(red: Red, registry: Registry, type: DeviceType): void {
  red.nodes.registerType(type.type, function (config) {
    red.nodes.createNode(this, config);
    let device: Device | MotionError;
    try {
      device = open(red, registry, type, this, config);
      serve(red, registry, this, device);
    } catch (cause) {
      const name = nameIn(config) ?? type.type;
      const error = toMotionError(cause);
      device = new MotionError(error.code, `${name}: ${error.message}`);
      refuse(red, { node: this, name, marks: registry.marks }, error);
    }
    registry.devices.set(this.id, device);
    this.on("close", (done) => {
      void (device instanceof MotionError ? Promise.resolve() : device.close()).finally(() => {
        registry.devices.delete(this.id);
        done();
      });
    });
  });
}

function open(red: Red, registry: Registry, type: DeviceType, node: Node, config: Config): Device {
  let state = plainBadge(red, "connecting");
  let backlog = 0;
  let shown: string | undefined;
  const show = (): void => {
    const badge = withBacklog(red, state, backlog);
    if (badge.text !== shown) node.status(badge);
    shown = badge.text;
  };
  return type.open(config, {
    registry,
    log: logOf(node),
    findNode: (id) => red.nodes.getNode(id),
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

function serve(red: Red, { stops, marks, lists }: Registry, node: Node, { name, target }: Device): void {
  const commander = new Commander(lists);
  node.status(plainBadge(red, target instanceof Axis ? "connecting" : "broadcast"));
  serveMessages({ node, name, marks }, async (message, sequence) => {
    const request = requestFor(target, message, commander);
    const onlyIf = stops.hasEnded(sequence, [target]) ? (job: Job) => job.startsNothing : undefined;
    return { ...(await commander.execute(target, request, { row: rowIn(message), onlyIf })), axis: name };
  });
}

/** A message that is not understood may have been a move of a list. */
function requestFor(target: Commandable, message: Message, commander: Commander): Request {
  try {
    return requestIn(message, target.commands);
  } catch (error) {
    commander.refuse([target], mentionsQueue(message), rowIn(message));
    throw error;
  }
}
