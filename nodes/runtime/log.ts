import type { Log } from "../../lib/common/log";
import { inLanguage } from "./language";
import type { Node } from "./red";

export function logOf(node: Node): Log {
  return {
    info: (message) => node.log(inLanguage(message)),
    warn: (message) => node.warn(inLanguage(message)),
  };
}
