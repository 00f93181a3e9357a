import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";

/** A browser keeps what it could not send, and sends it when the network is back. */
export const MAX_PRESS_AGE_MS = 1000;

export function latePress(): MotionError {
  return new MotionError("TIMEOUT", t`A button's command came late or crossed a stop, and was dropped.`);
}
