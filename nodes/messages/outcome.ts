import type { Outcome } from "../../lib/axis/commands/job";
import { messageOf, MotionError, toMotionError } from "../../lib/common/errors";
import { isRecord, quote } from "../../lib/common/names";
import { exceeds } from "../../lib/common/nesting";
import type { Sequence } from "../../lib/dispatch/operator-stops";
import type { Result } from "../../lib/dispatch/result";
import { plainBadge } from "../runtime/badge";
import { inLanguage } from "../runtime/language";
import { logOf } from "../runtime/log";
import type { Done, Message, Node, Red, Send } from "../runtime/red";
import type { SequenceMarks } from "./sequence-marks";

const MAX_COPIED_DEPTH = 500;

export type Ending = Omit<Outcome, "trigger"> & Result & { readonly axis: string };

/** A node that ends messages. `name` stands before its errors. */
export interface MessageNode {
  readonly node: Node;
  readonly name: string;
  readonly marks: SequenceMarks;
}

type Execute = (message: Message, sequence: Sequence) => Promise<Ending>;

/** Ends each message exactly once: on the output for done, on the one for aborted, or with an error. Gives the function that ends that. */
export function serveMessages(messageNode: MessageNode, execute: Execute): () => void {
  const listener = (message: Message, send: Send, done: Done): void =>
    void endMessage(messageNode, execute, message, send, done);
  messageNode.node.on("input", listener);
  return () => messageNode.node.removeListener("input", listener);
}

/** A node that cannot start still ends every message, with the reason. Gives the function that tries again, if it has not started. */
export function startOrRefuse(red: Red, messageNode: MessageNode, start: () => void): () => void {
  let endRefusing: (() => void) | undefined;
  const attempt = (): void => {
    endRefusing?.();
    endRefusing = undefined;
    try {
      start();
    } catch (cause) {
      const error = toMotionError(cause);
      showInvalid(red, messageNode.node, error);
      endRefusing = serveMessages(messageNode, () => Promise.reject(error));
    }
  };
  attempt();
  return () => endRefusing && attempt();
}

export function showInvalid(red: Red, node: Node, error: MotionError): void {
  node.status(plainBadge(red, "invalid"));
  node.error(inLanguage(error.message));
}

/** Never rejects, because that would end Node-RED. */
async function endMessage(
  messageNode: MessageNode,
  execute: Execute,
  message: Message,
  send: Send,
  done: Done,
): Promise<void> {
  const { node, marks } = messageNode;
  let failure: MotionError | undefined;
  try {
    const sequence = marks.sequenceOf(message);
    const { payload, command, axis, elapsedMs, reason, notice, trigger, cell } = await execute(
      message,
      sequence,
    );
    const since = reason ? marks.startAnew(message) : marks.goOn(message, sequence);
    const motion = {
      command,
      axis,
      elapsedMs,
      since,
      ...(reason && { reason }),
      ...(notice && { notice: inLanguage(notice) }),
      ...(trigger !== undefined && { trigger }),
      ...(cell && { cell }),
    };
    const result = Object.assign(Object.isExtensible(message) ? message : { ...message }, {
      payload,
      motion,
    });
    // One cause may abort a thousand messages.
    if (notice && !reason) logOf(node).warn(notice);
    makeCopyable(result, node);
    send(reason ? [null, result] : [result, null]);
  } catch (error) {
    failure = toMotionError(error);
  }
  endWith(messageNode, message, done, failure);
}

/** Tells Node-RED that a message has ended, with an error or without. Never throws. */
export function endWith(
  messageNode: MessageNode,
  message: Message,
  done: Done,
  error: MotionError | undefined,
): void {
  const { node, name } = messageNode;
  const cause = error?.cause;
  const failure =
    error &&
    new MotionError(
      error.code,
      `${name}: ${inLanguage(error.message)}`,
      cause === undefined ? undefined : { cause },
    );
  try {
    if (failure) startAnew(messageNode, message);
    done(failure);
  } catch (thrown) {
    const end = error ? `${name}: ${error.message}` : "It was done.";
    node.error(inLanguage(`${end} Node-RED could not pass that on: ${messageOf(thrown)}`));
  }
}

function startAnew({ node, marks }: MessageNode, message: Message): void {
  makeCopyable(message, node);
  const { motion = {} } = message;
  const since = marks.startAnew(message);
  if (isRecord(motion)) Reflect.set(message, "motion", { ...motion, since });
}

/** Node-RED copies a message for each Catch node and each further wire, and throws if its stack is too short for that. */
function makeCopyable(message: Message, node: Node): void {
  for (const name of Object.keys(message)) {
    // It does not copy these two.
    if (name === "req" || name === "res" || !exceeds(message[name], MAX_COPIED_DEPTH)) continue;
    Reflect.set(message, name, null);
    logOf(node).warn(
      `The property ${quote(name)} of a message was set to null: it cannot be read, or is over ${MAX_COPIED_DEPTH} levels deep.`,
    );
  }
}
