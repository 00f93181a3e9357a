import type { Outcome } from "../lib/axis/job";
import { MotionError, toMotionError } from "../lib/common/errors";
import { plainBadge } from "./badge";
import type { Done, Message, Node, Red, Send } from "./red";

export type Ending = Outcome & { readonly axis: string };

/** Ends a message exactly once: on the output for done, on the one for aborted, or with an error. */
export async function endMessage(
  node: Node,
  [message, send, done]: readonly [Message, Send, Done],
  name: string,
  execute: () => Promise<Ending>,
): Promise<void> {
  try {
    const { payload, command, axis, elapsedMs, reason, notice } = await execute();
    message.payload = payload;
    message.motion = { command, axis, elapsedMs, ...(reason && { reason }), ...(notice && { notice }) };
    if (notice) node.warn(notice);
    send(reason ? [null, message] : [message, null]);
  } catch (error) {
    const { code, message: text, cause } = toMotionError(error);
    done(new MotionError(code, `${name}: ${text}`, cause === undefined ? undefined : { cause }));
    return;
  }
  done();
}

/** A node that cannot start still ends every message, with the reason. */
export function refuse(red: Red, node: Node, name: string, error: MotionError): void {
  node.status(plainBadge(red, "invalid"));
  node.error(error.message);
  node.on("input", (message, send, done) => {
    void endMessage(node, [message, send, done], name, () => Promise.reject(error));
  });
}
