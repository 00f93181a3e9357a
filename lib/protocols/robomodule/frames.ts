import type { CanFrame } from "../../common/frames";
import { type Mode, MODES } from "./modes";

export const FACTORY_BITRATE = 1_000_000;
export const BROADCAST = 0;
export const MAX_ADDRESS = 15;
export const MAX_GROUP = 7;
export const MAX_PWM = 5000;
export const MAX_CURRENT_MA = 32_767;
export const MAX_RPM = 32_767;
export const MAX_FEEDBACK_MS = 255;

/** The low four bits of an id. 2 to 9 are the data frames of the eight modes. */
export const FUNCTION = {
  reset: 0x0,
  selectMode: 0x1,
  configure: 0xa,
  motionFeedback: 0xb,
  ioFeedback: 0xc,
  error: 0xd,
  outputs: 0xe,
  ping: 0xf,
} as const;

export const PADDING = 0x55;

export interface RoboAddress {
  readonly group: number;
  readonly address: number;
}

/** What a data frame asks for. Each mode sends the fields that it has. */
export interface Setpoint {
  /** The PWM limit or the current limit in mA, as the mode needs. */
  readonly limit: number;
  /** The PWM in open loop, the current in mA in current mode, and otherwise the speed in rpm. Signed. */
  readonly drive: number;
  readonly position: number;
}

export interface MotionFeedback {
  readonly type: "motion";
  readonly currentMa: number;
  readonly rpm: number;
  readonly position: number;
}

/** Older firmware fills only the first two fields. */
export interface IoFeedback {
  readonly type: "io";
  readonly ctl1: boolean | null;
  readonly ctl2: boolean | null;
  readonly dsin: boolean | null;
  readonly chz: boolean | null;
  readonly asinMv: number | null;
  readonly pwm: number | null;
}

export type Report =
  | MotionFeedback
  | IoFeedback
  | { readonly type: "error"; readonly fault: string }
  | { readonly type: "ping" };

export function idOf({ group, address }: RoboAddress, func: number): number {
  return (group << 8) | (address << 4) | func;
}

/** All sixteen ids of a drive, or of a group when the address is 0. */
export function idsOf(station: RoboAddress): number[] {
  return Array.from({ length: 16 }, (_, func) => idOf(station, func));
}

export function encodeFrame(station: RoboAddress, func: number, bytes: readonly number[] = []): CanFrame {
  const data = Buffer.alloc(8, PADDING);
  data.set(bytes);
  return { id: idOf(station, func), data };
}

export function encodeReset(station: RoboAddress): CanFrame {
  return encodeFrame(station, FUNCTION.reset);
}

export function encodePing(station: RoboAddress): CanFrame {
  return encodeFrame(station, FUNCTION.ping);
}

export function encodeMode(station: RoboAddress, mode: Mode): CanFrame {
  return encodeFrame(station, FUNCTION.selectMode, [MODES[mode].number]);
}

/** A period of 0 turns that feedback off. */
export function encodeFeedbackPeriods(station: RoboAddress, motionMs: number, ioMs: number): CanFrame {
  return encodeFrame(station, FUNCTION.configure, [motionMs, ioMs]);
}

/** 0 makes an output conduct. The drive ignores the padding byte, which leaves the other output as it is. */
export function encodeOutput(station: RoboAddress, output: "out1" | "out2", conducting: boolean): CanFrame {
  const level = conducting ? 0 : 1;
  return encodeFrame(station, FUNCTION.outputs, output === "out1" ? [level] : [PADDING, level]);
}

export function encodeSetpoint(
  station: RoboAddress,
  mode: Mode,
  { limit, drive, position }: Setpoint,
): CanFrame {
  const { number, controls, hasSpeed } = MODES[mode];
  const frame = encodeFrame(station, number + 1);
  frame.data.writeInt16BE(controls === "pwm" ? drive : limit, 0);
  if (controls === "current" || hasSpeed) frame.data.writeInt16BE(drive, 2);
  if (controls === "position") frame.data.writeInt32BE(position, 4);
  return frame;
}

export function decodeReport({ id, data }: CanFrame): Report | undefined {
  if (data.length !== 8) return undefined;
  switch (id & 0xf) {
    case FUNCTION.motionFeedback:
      return {
        type: "motion",
        currentMa: data.readInt16BE(0),
        rpm: data.readInt16BE(2),
        position: data.readInt32BE(4),
      };
    case FUNCTION.ioFeedback:
      return decodeIo(data);
    case FUNCTION.error:
      return { type: "error", fault: data[0] === 1 ? "stall" : `error${data.readUInt8(0)}` };
    case FUNCTION.ping:
      return { type: "ping" };
    default:
      return undefined;
  }
}

function decodeIo(data: Buffer): IoFeedback {
  const level = (offset: number): boolean | null => (data.readUInt8(offset) <= 1 ? data[offset] === 1 : null);
  const filled = level(2) !== null;
  return {
    type: "io",
    ctl1: level(0),
    ctl2: level(1),
    dsin: level(2),
    asinMv: filled ? data.readUInt16BE(3) : null,
    chz: level(5),
    pwm: filled ? data.readInt16BE(6) : null,
  };
}
