import type { Log } from "../lib/common/log";
import type { Node } from "./red";

export function logOf(node: Node): Log {
  return { info: (message) => node.log(message), warn: (message) => node.warn(message) };
}
