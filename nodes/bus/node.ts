import { MotionError, toMotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { BusTools, type ToolsByBus } from "../commissioning/bus-tools";
import { inLanguage, logOf } from "../runtime/language";
import type { Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { nameIn } from "../settings/read";
import type { BusDescription } from "./port";

/** The last device node to leave a bus closes the port. All device nodes leave when the bus's config node closes. */
export function registerBus(
  red: Red,
  registry: Registry,
  busTools: ToolsByBus,
  description: BusDescription,
): void {
  red.nodes.registerType(description.type, function (config) {
    red.nodes.createNode(this, config);
    try {
      const port = description.open(config, { portsInUse: registry.portsInUse, log: logOf(this) });
      registry.setPort(this, port);
      busTools.set(this.id, new BusTools(description.type, port));
    } catch (error) {
      const { code, text: message } = toMotionError(error);
      const name = nameIn(config);
      const cause = name ? t`Its bus "${name}" cannot start.` : t`Its bus cannot start.`;
      registry.setPort(this, new MotionError(code, t`${cause} ${message}`));
      this.error(inLanguage(message));
    }
    for (const user of registry.usersOf(this.id)) user.join(this);

    this.on("close", (isRemoved, done) => {
      const closings = registry.usersOf(this.id).map((user) => user.leave());
      const tools = busTools.get(this.id);
      busTools.delete(this.id);
      void Promise.all([tools?.close(), ...closings]).then(() => {
        if (isRemoved) for (const user of registry.usersOf(this.id)) user.join(undefined);
        done();
      });
    });
  });
}
