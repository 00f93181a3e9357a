import { Axis } from "../lib/axis/axis";
import { type MotionError, toMotionError } from "../lib/common/errors";
import { plainBadge, statusBadge } from "./badge";
import type { Device, DeviceType } from "./devices/device";
import { logOf } from "./log";
import { requestIn } from "./message";
import { endMessage } from "./outcome";
import type { Plant } from "./plant";
import type { Config, Node, Red } from "./red";

export function registerDevice(red: Red, plant: Plant, type: DeviceType): void {
  red.nodes.registerType(type.type, function (config) {
    red.nodes.createNode(this, config);
    try {
      serve(red, this, open(red, plant, type, this, config));
    } catch (error) {
      refuse(
        red,
        this,
        typeof config.name === "string" && config.name ? config.name : type.type,
        toMotionError(error),
      );
    }
  });
}

function open(red: Red, plant: Plant, type: DeviceType, node: Node, config: Config): Device {
  let shown: string | undefined;
  return type.open(config, {
    plant,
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
    void endMessage(node, [message, send, done], name, () =>
      target.execute(requestIn(message, target.commands)),
    );
  });
  node.on("close", (done) => {
    void device.close().finally(done);
  });
}

/** A node that cannot start still ends every message, with the reason. */
function refuse(red: Red, node: Node, name: string, error: MotionError): void {
  node.status(plainBadge(red, "invalid"));
  node.error(error.message);
  node.on("input", (message, send, done) => {
    void endMessage(node, [message, send, done], name, () => Promise.reject(error));
  });
}
