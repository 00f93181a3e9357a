import type { Motion } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { clamp, INT32_MAX, INT32_MIN, round } from "../../common/numbers";
import { FUNCTION, MAX_RPM, type Setpoint } from "../../protocols/robomodule/frames";
import { type Mode, MODES } from "../../protocols/robomodule/modes";
import type { RawFrame, ValuesFor } from "./capabilities";
import type { RoboSettings } from "./settings";

export const COUNT_RANGE = [INT32_MIN, INT32_MAX] as const;

/** A position mode runs by heading for a place this far away. Twice as far would overflow the drive's error term. */
const RUN_COUNTS = 2 ** 30;

export type Limits = Pick<RoboSettings, "pwmLimit" | "currentLimitMa">;

export function speedRangeOf({ countsPerRev }: RoboSettings): readonly [number, number] {
  return [countsPerRev / 60, (MAX_RPM * countsPerRev) / 60];
}

/** The node's limit for a mode. */
export function limitIn(mode: Mode, { pwmLimit, currentLimitMa }: Limits): number {
  if (MODES[mode].limit !== "current") return pwmLimit;
  if (currentLimitMa !== null) return currentLimitMa;
  throw new MotionError(
    "INVALID_CONFIG",
    `The mode ${mode} needs a current limit. Enter currentLimitMa in the node.`,
  );
}

/** The data frame for a motion that the mode can serve, starting at the count `from`. */
export function setpointOf(motion: Motion, mode: Mode, from: number, settings: RoboSettings): Setpoint {
  const limit = limitOf(motion, mode, settings);
  const rpm = (speed: number): number => round((speed * 60) / settings.countsPerRev);
  if (motion.kind === "run") {
    if (MODES[mode].controls === "velocity") return { limit, drive: rpm(motion.speed), position: 0 };
    const position = clamp(from + Math.sign(motion.speed) * RUN_COUNTS, INT32_MIN, INT32_MAX);
    if (Math.abs(position - from) < settings.countsPerRev) {
      throw new MotionError(
        "OUT_OF_RANGE",
        "The drive's count is at its end. Send reset, or use a mode with speed control.",
      );
    }
    return { limit, drive: Math.abs(rpm(motion.speed)), position };
  }
  if (motion.kind === "moveTo" || motion.kind === "moveBy") {
    checkSpeed(motion.speed, mode);
    return { limit, drive: rpm(motion.speed ?? 0), position: motion.target ?? from };
  }
  const { pwm, currentMa } = motion.values as Partial<ValuesFor<"setPwm"> & ValuesFor<"setCurrent">>;
  if (pwm !== undefined && Math.abs(pwm) > limit) {
    throw new MotionError(
      "OUT_OF_RANGE",
      `A PWM of ${pwm} is above the pwmLimit of ${limit}, which protects the motor.`,
    );
  }
  return { limit, drive: pwm ?? currentMa ?? 0, position: 0 };
}

/** Whether the motor is driven on, and not just held, for as long as this setpoint stands. */
export function drivesOn(mode: Mode, { drive }: Setpoint): boolean {
  return MODES[mode].controls !== "position" && drive !== 0;
}

/** Raw frames may not do what the host has to keep track of, nor what the drive takes for an error. */
export function checkRaw({ function: func }: RawFrame, mode: Mode | undefined): void {
  if (func === FUNCTION.reset || func === FUNCTION.selectMode || func === FUNCTION.configure) {
    throw new MotionError(
      "UNSUPPORTED",
      `Function ${func} is not sent raw. Use reset, setMode or the node's feedback periods.`,
    );
  }
  if (func >= FUNCTION.configure || (mode && func === MODES[mode].number + 1)) return;
  throw new MotionError(
    "UNSUPPORTED",
    `Function ${func} is a data frame of a mode that the drive is not in. Use setMode first.`,
  );
}

function limitOf({ values }: Motion, mode: Mode, limits: Limits): number {
  const { pwmLimit, currentLimitMa } = values as ValuesFor<"run">;
  const [own, other, name] =
    MODES[mode].limit === "current"
      ? [currentLimitMa, pwmLimit, "pwmLimit"]
      : [pwmLimit, currentLimitMa, "currentLimitMa"];
  if (other !== undefined)
    throw new MotionError("UNSUPPORTED", `The mode ${mode} cannot keep a ${name}. Leave it out.`);
  return own ?? limitIn(mode, limits);
}

function checkSpeed(speed: number | null, mode: Mode): void {
  if (MODES[mode].hasSpeed && speed === null) {
    throw new MotionError(
      "INVALID_ARGUMENT",
      'This drive has no speed of its own. Give "speed", or enter one in the node.',
    );
  }
  if (!MODES[mode].hasSpeed && speed !== null) {
    const message = `The mode ${mode} cannot keep a speed. Leave it out of the command and the node, or choose another mode.`;
    throw new MotionError("UNSUPPORTED", message);
  }
}
