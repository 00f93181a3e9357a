import type { HaltKind, Motion } from "../../axis/drive";
import type { Call } from "../../common/call";
import { INT32_MAX, INT32_MIN } from "../../common/numbers";
import {
  HOMING,
  MAX_PAIR,
  MOTION,
  POSITIONING,
  REGISTER,
  toPair,
} from "../../protocols/modbus-stepper/registers";
import type { Master } from "./master";
import type { Direction, ValuesFor } from "./capabilities";

export const COUNT_RANGE = [INT32_MIN, INT32_MAX] as const;
export const SPEED_RANGE = [1, MAX_PAIR] as const;

/** The registers to set for a motion, and the write that starts it. */
export interface Program {
  readonly registers: ReadonlyMap<number, readonly number[]>;
  /** `once` is for one that would move the axis twice if it arrived twice. */
  readonly trigger: { readonly register: number; readonly value: number; readonly once: boolean };
}

/** The speed that a motion asks for, as a register can hold it. */
export function speedOf(motion: Motion): number | null {
  return "speed" in motion && motion.speed !== null ? Math.round(Math.abs(motion.speed)) : null;
}

export function homingDirection(motion: Motion, usual: Direction): Direction {
  return (motion.values as ValuesFor<"home">).direction ?? usual;
}

/** `distance` is what is left of a relative move now that it starts. */
export function programOf(
  motion: Motion,
  speed: number | null,
  distance: number,
  homeDirection: Direction,
): Program {
  const registers = new Map<number, readonly number[]>(
    speed === null ? [] : [[REGISTER.speedPair, toPair(speed)]],
  );
  const start = (value: number, once: boolean): Program => ({
    registers,
    trigger: { register: REGISTER.motion, value, once },
  });
  switch (motion.kind) {
    case "moveTo":
      registers
        .set(REGISTER.travelPair, toPair(motion.target))
        .set(REGISTER.positioning, [POSITIONING.absolute]);
      return start(MOTION.moveForwards, false);
    case "moveBy":
      registers
        .set(REGISTER.travelPair, toPair(Math.abs(distance)))
        .set(REGISTER.positioning, [POSITIONING.incremental]);
      return start(distance > 0 ? MOTION.moveForwards : MOTION.moveBackwards, true);
    case "run":
      return start(motion.speed > 0 ? MOTION.runForwards : MOTION.runBackwards, false);
    default:
      // Homing has no use for it, but a restart on the way then shows in this register.
      registers.set(REGISTER.positioning, [POSITIONING.absolute]);
      return {
        registers,
        trigger: {
          register: REGISTER.homing,
          value: HOMING[homingDirection(motion, homeDirection)],
          once: true,
        },
      };
  }
}

/** The stop goes first, and again at the end in case the homing has started the motor meanwhile. */
export async function halt(master: Master, kind: HaltKind, mayBeHoming: boolean, call: Call): Promise<void> {
  const stop = [kind === "quickStop" ? MOTION.quickStop : MOTION.stop];
  await master.write(REGISTER.motion, stop, call);
  if (!mayBeHoming) return;
  await master.write(REGISTER.homing, [HOMING.end], call);
  await master.write(REGISTER.motion, stop, call);
}
