import type { CompletionCheck, Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { limitAhead, limitName } from "../kit/limit-switches";
import { BLIND_STALL_TIMEOUT_MS } from "./completion";
import type { Counter } from "./counter";

/** How long the motor must rest before a homing counts as ended. It also rests at the switch, before backing off. */
const HOMED_REST_MS = 300;
const HOMED_ON_SWITCH_REST_MS = 1500;

export interface Homing {
  readonly direction: number;
  readonly counter: Counter;
  /** For how long the switch is operated, when the drive comes from `distance` steps away. */
  onSwitchMs(distance: number): number;
  /** Ends the homing, and starts a short move towards the switch. */
  feel(from: Reading, call: Call): Promise<void>;
  restart(from: Reading, call: Call): Promise<void>;
  /** Makes the place where the axis rests its zero. */
  complete(call: Call): Promise<void>;
}

/**
 * Homing has no signal of its own: it has ended when the switch has been seen, and the axis has then stayed at rest. If
 * the switch could have come and gone between two readings, the axis feels for the switch, and homes again.
 */
export function homingCheck(homing: Homing, from: Reading): CompletionCheck {
  const { direction, counter } = homing;
  const start = counter.value;
  let hasSeenSwitch = isOnSwitch(homing, from);
  return {
    ...common(homing),
    arrived(reading, { hasMoved, restMs, unseenMs }) {
      const isOn = isOnSwitch(homing, reading);
      hasSeenSwitch ||= isOn;
      if (restMs < (isOn ? HOMED_ON_SWITCH_REST_MS : HOMED_REST_MS) || reading.inputs[limitName(-direction)])
        return false;
      if (hasSeenSwitch) return hasMoved || !isOn;
      // The time is doubled, because the drive's real ramps may differ from its registers.
      return (
        2 * unseenMs >= homing.onSwitchMs(counter.position === null ? 0 : Math.abs(counter.value - start))
      );
    },
    async finish(reading, call) {
      await (hasSeenSwitch ? homing.complete(call) : homing.feel(reading, call));
      return hasSeenSwitch ? undefined : feelingCheck(homing);
    },
    pauseMs: HOMED_ON_SWITCH_REST_MS + HOMED_REST_MS,
  };
}

function feelingCheck(homing: Homing): CompletionCheck {
  return {
    ...common(homing),
    arrived: (reading) => !reading.moving && isOnSwitch(homing, reading),
    async finish(reading, call) {
      await homing.restart(reading, call);
      return homingCheck(homing, reading);
    },
  };
}

function common(homing: Homing): CompletionCheck {
  const { direction, counter } = homing;
  const message = t`The homing came to rest without reaching the ${limitName(direction)} switch. Check the switch, and look for another master.`;
  const isShort = (reading: Reading): boolean => reading.faults.length === 0 && !isOnSwitch(homing, reading);
  return {
    explain: (reading) =>
      limitAhead(-direction, reading) ??
      (isShort(reading) ? new MotionError("NOT_REACHED", message) : undefined),
    stallTimeoutMs: counter.isProven ? undefined : BLIND_STALL_TIMEOUT_MS,
  };
}

function isOnSwitch({ direction }: Homing, { inputs }: Reading): boolean {
  return inputs[limitName(direction)] === true;
}
