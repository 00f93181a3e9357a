export type ErrorCode =
  | "INVALID_CONFIG"
  | "UNKNOWN_COMMAND"
  | "INVALID_ARGUMENT"
  | "OUT_OF_RANGE"
  | "UNSUPPORTED"
  | "NOT_ENABLED"
  | "NOT_HOMED"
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
  | "QUEUE_FULL";

/** Every failure that a user sees. The message gives the cause and what to try. */
export class MotionError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    // Node-RED shows the name before the message.
    this.name = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is MotionError {
  return error instanceof MotionError && codes.includes(error.code);
}

/** Gives a code to an error that has none, so that even a bug of ours ends its message properly. */
export function toMotionError(error: unknown): MotionError {
  if (error instanceof MotionError) return error;
  const message = `Unexpected failure: ${messageOf(error)}. Please report it as a bug.`;
  return new MotionError("DRIVE_FAULT", message, { cause: error });
}

export function unsupported(command: string, reason: string): MotionError {
  return new MotionError("UNSUPPORTED", `Cannot do ${command}. ${reason}`);
}

/** Refuses a value that the drive cannot take. Values are never wrapped or clamped. */
export function checkRange(what: string, value: number, min: number, max: number, unit: string): void {
  if (value >= min && value <= max) return;
  const shown = Number(value.toPrecision(12));
  throw new MotionError(
    "OUT_OF_RANGE",
    `${what} comes to ${shown} ${unit}, but the drive takes ${min} to ${max}. Check the value and the node's scale.`,
  );
}

/** Whether the drive could not be reached, as opposed to having answered badly. */
export function isAway(error: unknown): error is MotionError {
  return hasCode(error, "NO_REPLY", "BUS_DOWN");
}

const MAX_WAITING = 1000;

/** Refuses one more command where that many wait for their turn. */
export function checkBacklog(backlog: number): void {
  if (backlog < MAX_WAITING) return;
  const message = `${MAX_WAITING} commands are waiting already. Send the next one when the last is done.`;
  throw new MotionError("QUEUE_FULL", message);
}
