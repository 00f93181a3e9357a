import { type Phrase, t, type Text } from "./text";

export type ErrorCode =
  | "INVALID_CONFIG"
  | "UNKNOWN_COMMAND"
  | "INVALID_ARGUMENT"
  | "OUT_OF_RANGE"
  | "UNSUPPORTED"
  | "NOT_ENABLED"
  | "NOT_HOMED"
  | "NOT_PERMITTED"
  | "BUSY"
  | "LOCKED"
  | "BUS_DOWN"
  | "NO_REPLY"
  | "REJECTED"
  | "DRIVE_FAULT"
  | "LIMIT_SWITCH"
  | "NOT_REACHED"
  | "INPUT_FAULT"
  | "TIMEOUT"
  | "NOT_SAVED"
  | "QUEUE_FULL"
  | "FLOW_ERROR"
  | "INTERNAL";

/** Every failure that a user sees. The message gives the cause and what to try. */
export class MotionError extends Error {
  constructor(
    readonly code: ErrorCode,
    readonly text: Text,
    options?: ErrorOptions,
  ) {
    super(String(text), options);
    // Node-RED shows the name before the message.
    this.name = code;
  }
}

/** Why something has happened: an error, or else a cause that has no code. */
export interface Why {
  readonly text: Text;
  readonly code?: ErrorCode;
}

/** The words of other software stay as they are. */
export function textOf(error: unknown): Text {
  if (error instanceof MotionError) return error.text;
  return t`${error instanceof Error ? error.message : String(error)}`;
}

/** Gives the same error, with `name` before its text. */
export function named(name: string, error: unknown): MotionError {
  const { code, text, cause } = toMotionError(error);
  return new MotionError(code, t`${name}: ${text}`, cause === undefined ? undefined : { cause });
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is MotionError {
  return error instanceof MotionError && codes.includes(error.code);
}

/** Gives a code to an error that has none, so that even a bug of ours ends its message properly. */
export function toMotionError(error: unknown): MotionError {
  if (error instanceof MotionError) return error;
  const message = t`Unexpected failure: ${textOf(error)}. Please report it as a bug.`;
  return new MotionError("INTERNAL", message, { cause: error });
}

export function invalid(message: Text): MotionError {
  return new MotionError("INVALID_ARGUMENT", message);
}

export function unsupported(command: Phrase, reason: Text): MotionError {
  return new MotionError("UNSUPPORTED", t`Cannot do <${command}>. ${reason}`);
}

export function notEnabled(cause: Text): MotionError {
  return new MotionError("NOT_ENABLED", t`${cause} Send <enable> first.`);
}

/** Refuses a value that the drive cannot take. Values are never wrapped or clamped. */
export function checkRange(what: Text, value: number, min: number, max: number, unit: Phrase): void {
  if (value >= min && value <= max) return;
  const shown = (number: number): number => Number(number.toPrecision(12));
  throw new MotionError(
    "OUT_OF_RANGE",
    t`${what} comes to ${shown(value)} ${unit}, but the drive takes ${shown(min)} to ${shown(max)}. Check the value and the node's scale.`,
  );
}

/** Whether the drive could not be reached, as opposed to having answered badly. */
export function isAway(error: unknown): error is MotionError {
  return hasCode(error, "NO_REPLY", "BUS_DOWN");
}

const MAX_WAITING = 1000;

/** Refuses a further command if too many are waiting for their turn. */
export function checkBacklog(backlog: number): void {
  if (backlog < MAX_WAITING) return;
  const message = t`${MAX_WAITING} commands are waiting already. Send the next one when the last is done.`;
  throw new MotionError("QUEUE_FULL", message);
}

export function busyInCycle(): MotionError {
  return new MotionError("BUSY", t`A cycle is running. Finish it or stop it first.`);
}
