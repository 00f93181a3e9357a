import type { Outcome } from "../lib/axis/job";
import { MotionError, toMotionError } from "../lib/common/errors";
import type { Done, Message, Node, Send } from "./red";

/** Ends a message exactly once: on the output for done, on the one for aborted, or with an error. */
export async function endMessage(
  node: Node,
  [message, send, done]: readonly [Message, Send, Done],
  axis: string,
  execute: () => Promise<Outcome>,
): Promise<void> {
  try {
    const { payload, command, elapsedMs, reason, notice } = await execute();
    message.payload = payload;
    message.motion = { command, axis, elapsedMs, ...(reason && { reason }), ...(notice && { notice }) };
    if (notice) node.warn(notice);
    send(reason ? [null, message] : [message, null]);
  } catch (error) {
    const { code, message: text, cause } = toMotionError(error);
    done(new MotionError(code, `${axis}: ${text}`, cause === undefined ? undefined : { cause }));
    return;
  }
  done();
}
