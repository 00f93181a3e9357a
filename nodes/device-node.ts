import { Axis } from "../lib/axis/axis";
import { MotionError, toMotionError } from "../lib/common/errors";
import { plainBadge, statusBadge } from "./badge";
import type { DeviceType } from "./devices/device";
import { logOf } from "./log";
import { requestIn } from "./message";
import { endMessage, refuse } from "./outcome";
import type { Device, Registry } from "./registry";
import type { Config, Node, Red } from "./red";
import { nameIn } from "./settings/read";

export function registerDevice(red: Red, registry: Registry, type: DeviceType): void {
  red.nodes.registerType(type.type, function (config) {
    red.nodes.createNode(this, config);
    let device: Device | MotionError;
    try {
      device = open(red, registry, type, this, config);
      serve(red, this, device);
    } catch (cause) {
      const name = nameIn(config) ?? type.type;
      const error = toMotionError(cause);
      device = new MotionError(error.code, `${name}: ${error.message}`);
      refuse(red, this, name, error);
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
  let shown: string | undefined;
  return type.open(config, {
    registry,
    log: logOf(node),
    findNode: (id) => red.nodes.getNode(id),
    onStatus(status, settings) {
      const badge = statusBadge(red, status, settings);
      if (badge.text !== shown) node.status(badge);
      shown = badge.text;
      node.send([null, null, { topic: status.axis, payload: status }]);
    },
  });
}

function serve(red: Red, node: Node, device: Device): void {
  const { name, target } = device;
  node.status(plainBadge(red, target instanceof Axis ? "connecting" : "broadcast"));
  node.on("input", (message, send, done) => {
    void endMessage(node, [message, send, done], name, async () => ({
      ...(await target.execute(requestIn(message, target.commands))),
      axis: name,
    }));
  });
}
