import type { Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";

export function limitName(direction: number): "positiveLimit" | "negativeLimit" {
  return direction > 0 ? "positiveLimit" : "negativeLimit";
}

export function limitAhead(direction: number, { inputs, faults }: Reading): MotionError | undefined {
  if (direction === 0 || faults.length > 0 || !inputs[limitName(direction)]) return undefined;
  return new MotionError(
    "LIMIT_SWITCH",
    t`The drive's ${direction > 0 ? t`positive` : t`negative`} limit switch is in the way. Move away from it.`,
  );
}
