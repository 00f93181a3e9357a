import { toMotionError } from "../../lib/common/errors";
import { type MessageNode, serveMessages, showInvalid } from "../messages/outcome";
import { nameIn } from "../settings/read";
import { STEP_TYPE } from "../step/source";
import type { Config, Red } from "./red";
import { Registry } from "./registry";

/**
 * Registers a type of node that is on no bus. If `start` throws, the node ends every message with that error. Such a
 * node is tried again when its machine has been deployed.
 */
export function registerNode(
  red: Red,
  registry: Registry,
  type: string,
  start: (messageNode: MessageNode, config: Config) => void,
): void {
  red.nodes.registerType(type, function (config) {
    red.nodes.createNode(this, config);
    const name = nameIn({ ...config, name: config.input ?? config.output ?? config.name }) ?? type;
    const messageNode: MessageNode = {
      kind: type === STEP_TYPE ? "step" : "node",
      name,
      red,
      node: this,
      marks: registry.marks,
    };
    let endRefusing: (() => void) | undefined;
    const attempt = (): void => {
      endRefusing?.();
      endRefusing = undefined;
      try {
        start(messageNode, config);
      } catch (cause) {
        const error = toMotionError(cause);
        showInvalid(red, this, error);
        endRefusing = serveMessages(messageNode, () => Promise.reject(error));
      }
    };
    attempt();
    registry.retryWithMachine(this, config, () => endRefusing && attempt());
  });
}
