import type { Outcome } from "../lib/axis/commands/job";
import { MotionError, toMotionError } from "../lib/common/errors";
import { isRecord } from "../lib/common/names";
import type { Sequence } from "../lib/machine/operator-stops";
import { plainBadge } from "./badge";
import type { Done, Message, Node, Red, Send } from "./red";
import type { SequenceMarks } from "./sequence-marks";

export type Ending = Outcome & { readonly axis: string };

/** A node that ends messages. `name` stands before its errors. */
export interface Outlet {
  readonly node: Node;
  readonly name: string;
  readonly marks: SequenceMarks;
}

type Execute = (message: Message, sequence: Sequence) => Promise<Ending>;

/** Ends each message exactly once: on the output for done, on the one for aborted, or with an error. */
export function serveMessages(outlet: Outlet, execute: Execute): void {
  outlet.node.on("input", (message, send, done) => void endMessage(outlet, execute, message, send, done));
}

/** A node that cannot start still ends every message, with the reason. */
export function refuse(red: Red, outlet: Outlet, error: MotionError): void {
  outlet.node.status(plainBadge(red, "invalid"));
  outlet.node.error(error.message);
  serveMessages(outlet, () => Promise.reject(error));
}

async function endMessage(
  { node, name, marks }: Outlet,
  execute: Execute,
  message: Message,
  send: Send,
  done: Done,
): Promise<void> {
  try {
    const sequence = marks.sequenceOf(message);
    const { payload, command, axis, elapsedMs, reason, notice } = await execute(message, sequence);
    const since = reason ? marks.startAnew(message) : marks.goOn(message, sequence);
    message.payload = payload;
    message.motion = {
      command,
      axis,
      elapsedMs,
      since,
      ...(reason && { reason }),
      ...(notice && { notice }),
    };
    // One cause may abort a thousand messages.
    if (notice && !reason) node.warn(notice);
    send(reason ? [null, message] : [message, null]);
  } catch (error) {
    const { motion = {} } = message;
    const since = marks.startAnew(message);
    if (isRecord(motion)) message.motion = { ...motion, since };
    const { code, message: text, cause } = toMotionError(error);
    done(new MotionError(code, `${name}: ${text}`, cause === undefined ? undefined : { cause }));
    return;
  }
  done();
}
