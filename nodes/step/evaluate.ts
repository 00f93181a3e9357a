import type { Values } from "../../lib/common/arguments";
import { messageOf, MotionError } from "../../lib/common/errors";
import { isRecord, quote } from "../../lib/common/names";
import type { Message, Node, Red } from "../red";
import type { Source } from "./source";

/** Fetches the arguments of one axis. One that comes to nothing stays in, so that it is refused by name. */
export async function evaluate(
  red: Red,
  node: Node,
  sources: Readonly<Record<string, Source>>,
  message: Message,
): Promise<Values> {
  const values: Record<string, unknown> = {};
  for (const [name, { type, value }] of Object.entries(sources)) {
    try {
      // Node-RED would read "" as the number 0, so numbers stay text until the axis checks them.
      values[name] = type === "num" ? value : await fetch(red, node, { type, value }, message);
    } catch (error) {
      const cause = isRecord(error) ? messageOf(error.message) : messageOf(error);
      throw new MotionError(
        "INVALID_ARGUMENT",
        `"${name}" cannot be taken from ${type} ${quote(value)}: ${cause}`,
      );
    }
  }
  return values;
}

function fetch(red: Red, node: Node, { type, value }: Source, message: Message): Promise<unknown> {
  return new Promise((resolve, reject) => {
    red.util.evaluateNodeProperty(value, type, node, message, (error, result) => {
      if (error) reject(error);
      else resolve(result);
    });
  });
}
