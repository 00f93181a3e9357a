import { MotionError, toMotionError } from "../lib/common/errors";
import type { BusDescription } from "./buses/port";
import { logOf } from "./log";
import type { Plant } from "./plant";
import type { Red } from "./red";

/** A config node has nothing to close: the last device node to leave the bus closes its port. */
export function registerBus(red: Red, plant: Plant, description: BusDescription): void {
  red.nodes.registerType(description.type, function (config) {
    red.nodes.createNode(this, config);
    try {
      plant.setPort(this, description.open(config, { portsInUse: plant.portsInUse, log: logOf(this) }));
    } catch (error) {
      const { code, message } = toMotionError(error);
      const name = typeof config.name === "string" && config.name ? ` "${config.name}"` : "";
      plant.setPort(this, new MotionError(code, `Its bus${name} cannot start. ${message}`));
      this.error(message);
    }
  });
}
