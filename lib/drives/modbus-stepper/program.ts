import { RAMP_NAMES } from "../../common/trapezoid";
import { HOMING, MOTION, POSITIONING, REGISTER, toPair } from "../../protocols/modbus-stepper/registers";
import type { Direction, ModbusMotion } from "./capabilities";

/** The pairs of registers that motions borrow. */
export const BORROWED = {
  speed: REGISTER.speedPair,
  acceleration: REGISTER.accelerationPair,
  deceleration: REGISTER.decelerationPair,
};

/** The registers to set for a motion, and the write that starts it. */
export interface Program {
  readonly registers: ReadonlyMap<number, readonly number[]>;
  /** `once` marks a write that would move the axis twice if it arrived twice. */
  readonly trigger: { readonly register: number; readonly value: number; readonly once: boolean };
}

/** The speed that a motion asks for, rounded for a register. */
export function speedOf(motion: ModbusMotion): number | null {
  return "speed" in motion && motion.speed !== null ? Math.round(Math.abs(motion.speed)) : null;
}

export function runDirection(motion: ModbusMotion): number {
  return motion.kind === "run" ? Math.sign(motion.speed) : 0;
}

/** `distance` is what is left of a relative move now that it starts. */
export function programOf(
  motion: ModbusMotion,
  speed: number | null,
  distance: number,
  homeDirection: Direction,
): Program {
  const registers = new Map<number, readonly number[]>(
    speed === null ? [] : [[REGISTER.speedPair, toPair(speed)]],
  );
  for (const name of RAMP_NAMES) {
    const rate = motion.ramps?.[name];
    if (rate !== undefined) registers.set(BORROWED[name], toPair(rate));
  }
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
    case "home":
      // Homing ignores the positioning register, but a restart on the way then shows there.
      registers.set(REGISTER.positioning, [POSITIONING.absolute]);
      return {
        registers,
        trigger: {
          register: REGISTER.homing,
          value: HOMING[motion.values.direction ?? homeDirection],
          once: true,
        },
      };
  }
}

/** A move at the drive's present speed setting. */
export function relativeProgram(distance: number): Program {
  return programOf(
    { kind: "moveBy", distance, target: null, speed: null, values: {} },
    null,
    distance,
    "negative",
  );
}
