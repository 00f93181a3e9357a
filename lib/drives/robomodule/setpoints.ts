import { invalid, MotionError } from "../../common/errors";
import { clamp, INT32_MAX, INT32_MIN, round } from "../../common/numbers";
import { t } from "../../common/text";
import { FUNCTION, type Setpoint } from "../../protocols/robomodule/frames";
import { type Mode, MODES } from "../../protocols/robomodule/modes";
import type { RawFrame, RoboMotion, ValuesFor } from "./capabilities";
import type { RoboSettings } from "./settings";

/** A position mode runs by heading for a place this far away. Twice as far would overflow the drive's error term. */
export const RUN_COUNTS = 2 ** 30;

export const AT_COUNT_END = t`Send <reset>, or use a mode with speed control.`;

export type Limits = Pick<RoboSettings, "pwmLimit" | "currentLimitMa">;

export function limitIn(mode: Mode, { pwmLimit, currentLimitMa }: Limits): number {
  if (MODES[mode].limit !== "current") return pwmLimit;
  if (currentLimitMa !== null) return currentLimitMa;
  throw new MotionError(
    "INVALID_CONFIG",
    t`The mode ${mode} needs a current limit. Enter <currentLimitMa> in the node.`,
  );
}

/** The data frame for a motion that the mode can serve, starting at the count `from`. */
export function setpointOf(motion: RoboMotion, mode: Mode, from: number, settings: RoboSettings): Setpoint {
  const limit = limitOf(motion.values, mode, settings);
  const rpm = (speed: number): number => rpmOf(speed, settings);
  switch (motion.kind) {
    case "moveTo":
    case "moveBy":
      checkSpeed(motion.speed, mode);
      return { limit, drive: rpm(motion.speed ?? 0), position: motion.target ?? from };
    case "run":
      return MODES[mode].controls === "velocity"
        ? { limit, drive: rpm(motion.speed), position: 0 }
        : { limit, drive: Math.abs(rpm(motion.speed)), position: runTarget(motion.speed, from, settings) };
    case "setPwm":
      checkPwm(motion.values.pwm, limit);
      return { limit, drive: motion.values.pwm, position: 0 };
    case "setCurrent":
      return { limit, drive: motion.values.currentMa, position: 0 };
  }
}

export function rpmOf(speed: number, { countsPerRev }: RoboSettings): number {
  return round((speed * 60) / countsPerRev);
}

/** In counts per second. */
export function speedAt(rpm: number, { countsPerRev }: RoboSettings): number {
  return (rpm * countsPerRev) / 60;
}

/** Whether this setpoint keeps the motor turning, rather than standing still. */
export function drivesOn(mode: Mode, { drive }: Setpoint): boolean {
  return MODES[mode].controls !== "position" && drive !== 0;
}

/** Raw frames may not do what the host has to keep track of, nor what the drive takes for an error. */
export function checkRaw({ function: func }: RawFrame, mode: Mode | undefined): void {
  if (func === FUNCTION.reset || func === FUNCTION.selectMode || func === FUNCTION.configure) {
    throw new MotionError(
      "UNSUPPORTED",
      t`Function ${func} is not sent raw. Use <reset>, <setMode> or the node's feedback periods.`,
    );
  }
  if (func >= FUNCTION.configure || (mode && func === MODES[mode].number + 1)) return;
  throw new MotionError(
    "UNSUPPORTED",
    t`Function ${func} is a data frame of a mode that the drive is not in. Use <setMode> first.`,
  );
}

function limitOf({ pwmLimit, currentLimitMa }: ValuesFor<"run">, mode: Mode, limits: Limits): number {
  const [own, other, name] =
    MODES[mode].limit === "current"
      ? [currentLimitMa, pwmLimit, "pwmLimit"]
      : [pwmLimit, currentLimitMa, "currentLimitMa"];
  if (other !== undefined)
    throw new MotionError("UNSUPPORTED", t`The mode ${mode} cannot keep a <${name}>. Leave it out.`);
  return own ?? limitIn(mode, limits);
}

export function farAhead(speed: number, from: number): number {
  return clamp(from + Math.sign(speed) * RUN_COUNTS, INT32_MIN, INT32_MAX);
}

function runTarget(speed: number, from: number, { countsPerRev }: RoboSettings): number {
  const position = farAhead(speed, from);
  if (Math.abs(position - from) >= countsPerRev) return position;
  throw new MotionError("OUT_OF_RANGE", t`The drive's count is at its end. ${AT_COUNT_END}`);
}

function checkPwm(pwm: number, limit: number): void {
  if (Math.abs(pwm) <= limit) return;
  throw new MotionError(
    "OUT_OF_RANGE",
    t`A PWM of ${pwm} is above the <pwmLimit> of ${limit}, which protects the motor.`,
  );
}

function checkSpeed(speed: number | null, mode: Mode): void {
  if (MODES[mode].hasSpeed && speed === null) {
    throw invalid(t`This drive has no speed of its own. Give "<speed>", or enter one in the node.`);
  }
  if (!MODES[mode].hasSpeed && speed !== null) {
    const message = t`The mode ${mode} cannot keep a speed. Leave it out of the command and the node, or choose another mode.`;
    throw new MotionError("UNSUPPORTED", message);
  }
}
