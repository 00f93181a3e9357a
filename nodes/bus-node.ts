import { MotionError, toMotionError } from "../lib/common/errors";
import type { BusDescription } from "./buses/port";
import { BusTools } from "./commissioning/bus-tools";
import { logOf } from "./log";
import type { Plant } from "./plant";
import type { Red } from "./red";
import { nameIn } from "./settings/read";

/** A config node does not close its port: the last device node to leave the bus does. */
export function registerBus(red: Red, plant: Plant, description: BusDescription): void {
  red.nodes.registerType(description.type, function (config) {
    red.nodes.createNode(this, config);
    try {
      const port = description.open(config, { portsInUse: plant.portsInUse, log: logOf(this) });
      const tools = new BusTools(description.type, port);
      plant.setPort(this, port);
      plant.busTools.set(this.id, tools);
      this.on("close", (done) => {
        plant.busTools.delete(this.id);
        void tools.close().then(done);
      });
    } catch (error) {
      const { code, message } = toMotionError(error);
      const name = nameIn(config);
      plant.setPort(
        this,
        new MotionError(code, `Its bus ${name ? `"${name}" ` : ""}cannot start. ${message}`),
      );
      this.error(message);
    }
  });
}
