import { nextOrder, type Origin } from "../../lib/axis/commands/origin";
import { type MotionError, named, textOf, toMotionError } from "../../lib/common/errors";
import type { Source } from "../../lib/common/events";
import { isRecord, quote } from "../../lib/common/names";
import { exceeds } from "../../lib/common/nesting";
import { t } from "../../lib/common/text";
import { now } from "../../lib/common/time";
import type { Result } from "../../lib/dispatch/result";
import { plainBadge } from "../runtime/badge";
import { inLanguage, logOf } from "../runtime/language";
import type { Done, Message, Node, Red, Send } from "../runtime/red";
import { rowIn, type SequenceMarks } from "./sequence-marks";

const MAX_COPIED_DEPTH = 500;

export interface Ending extends Result {
  readonly command: string;
  readonly axis: string;
}

/** A node that takes commands in messages. The node's name is put before each of its errors. */
export interface MessageNode extends Source {
  readonly red: Red;
  readonly node: Node;
  readonly marks: SequenceMarks;
}

export type Execute = (message: Message, origin: Origin) => Promise<Ending>;

/** Ends each message exactly once: as done, as aborted, or with an error. Gives the function that stops listening. */
export function serveMessages(messageNode: MessageNode, execute: Execute): () => void {
  const listener = (message: Message, send: Send, done: Done): void =>
    void endMessage(messageNode, execute, message, send, done);
  messageNode.node.on("input", listener);
  return () => messageNode.node.removeListener("input", listener);
}

export function originOf(source: MessageNode, message: Message): Origin {
  return { source, order: nextOrder(), sequence: source.marks.sequenceOf(message), row: rowIn(message) };
}

/** Whether an output, counted from 0, leads to a node that is running. */
export function isWired(red: Red, { wires }: Node, output: number): boolean {
  return wires[output]?.some((id) => red.nodes.getNode(id)) === true;
}

export function showInvalid(red: Red, node: Node, error: MotionError): void {
  node.status(plainBadge(red, "invalid"));
  node.error(inLanguage(error.text));
}

/** This never rejects, because an unhandled rejection would end Node-RED. */
async function endMessage(
  messageNode: MessageNode,
  execute: Execute,
  message: Message,
  send: Send,
  done: Done,
): Promise<void> {
  const { red, node, marks, name } = messageNode;
  let failure: MotionError | undefined;
  try {
    const startedAt = now();
    const origin = originOf(messageNode, message);
    const { payload, command, axis, reason, notice, trigger, cell } = await execute(message, origin);
    const elapsedMs = Math.round(now() - startedAt);
    if (reason && !isWired(red, node, 1)) marks.roundOf(message)?.run?.lose(name, reason, notice);
    // The cell stays with its message for the later steps, until its grid is full.
    const lastCell =
      cell ?? (isRecord(message.motion) && reason !== "full" ? message.motion.cell : undefined);
    const motion = {
      command,
      axis,
      elapsedMs,
      ...(reason ? marks.startAnew(message) : marks.goOn(message, origin.sequence)),
      ...(reason && { reason }),
      ...(notice && { notice: inLanguage(notice) }),
      ...(trigger !== undefined && { trigger }),
      ...(isRecord(lastCell) && { cell: lastCell }),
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
  const { node, name, marks } = messageNode;
  const failure =
    error && Object.assign(named(name, error), { message: `${name}: ${inLanguage(error.text)}` });
  try {
    if (failure) startAnew(messageNode, message);
    if (failure) marks.roundOf(message)?.run?.fail(failure);
    done(failure);
  } catch (thrown) {
    const end = failure?.text ?? t`It was done.`;
    node.error(inLanguage(t`${end} Node-RED could not pass that on: ${textOf(thrown)}`));
  }
}

function startAnew({ node, marks }: MessageNode, message: Message): void {
  makeCopyable(message, node);
  const { motion = {} } = message;
  const fresh = marks.startAnew(message);
  if (isRecord(motion)) Reflect.set(message, "motion", { ...motion, ...fresh });
}

/** Node-RED copies a message for each Catch node and each further wire, and a deep message overflows the stack. */
function makeCopyable(message: Message, node: Node): void {
  for (const name of Object.keys(message)) {
    // Node-RED does not copy `req` and `res`.
    if (name === "req" || name === "res" || !exceeds(message[name], MAX_COPIED_DEPTH)) continue;
    Reflect.set(message, name, null);
    logOf(node).warn(
      t`The property ${quote(name)} of a message was set to null: it cannot be read, or is over ${MAX_COPIED_DEPTH} levels deep.`,
    );
  }
}
