import type { CanFrame } from "../../common/frames";
import { t, type Text } from "../../common/text";

export const MIN_ADDRESS = 0xc1;
export const MAX_ADDRESS = 0xff;
/** Every drive probably hears this id. Nothing is sent to it, but nothing else may use it either. */
export const BROADCAST_ID = 0xc0;
export const FACTORY_BITRATE = 125_000;

export const CODE = {
  ping: 0x00,
  home: 0x01,
  moveTo: 0x02,
  forwards: 0x03,
  /** The manual's heading calls this code forwards too. */
  backwards: 0x04,
  stop: 0x05,
  setSpeed: 0x06,
  parameter: 0x13,
  save: 0x14,
} as const;

export const TYPE = {
  broadcast: 0,
  request: 1,
  reply: 2,
  failed: 3,
  unknownCode: 5,
  badArgument: 6,
} as const;

/** The meanings of the last byte of a request, which depend on the code. */
export const OPTION = {
  home: 1,
  absolute: 1,
  relative: 3,
  until: { up: 6, down: 7 },
  rampedStop: 1,
  quickStop: 2,
  speedInRpm: 0,
  speedAsPeriod: 1,
} as const;

/** The time between two steps, in µs. */
export const MIN_PERIOD_US = 20;
export const MAX_PERIOD_US = 5000;

export interface HanstarRequest {
  readonly code: number;
  readonly value?: number;
  readonly isFloat?: boolean;
  readonly option?: number;
}

/** Requests and replies have the same layout. */
export interface Message {
  readonly sender: number;
  readonly type: number;
  readonly code: number;
  /** The four data bytes, read both ways. */
  readonly integer: number;
  readonly float: number;
  /** The last byte: a request's option, and the motor state in a reply to a motion code. */
  readonly option: number;
}

export function encodeRequest(address: number, hostId: number, request: HanstarRequest): CanFrame {
  const data = Buffer.alloc(8);
  // The low five bits number the parts of a longer message, which none of the codes needs.
  data.writeUInt16BE(hostId << 5, 0);
  data.writeUInt8((TYPE.request << 5) | request.code, 2);
  if (request.isFloat) data.writeFloatLE(request.value ?? 0, 3);
  else data.writeInt32LE(request.value ?? 0, 3);
  data.writeUInt8(request.option ?? 0, 7);
  return { id: address, data };
}

export function decodeMessage({ data }: CanFrame): Message | undefined {
  if (data.length !== 8) return undefined;
  return {
    sender: data.readUInt16BE(0) >> 5,
    type: data.readUInt8(2) >> 5,
    code: data.readUInt8(2) & 0x1f,
    integer: data.readInt32LE(3),
    float: data.readFloatLE(3),
    option: data.readUInt8(7),
  };
}

const REFUSALS: Readonly<Record<number, Text>> = {
  [TYPE.failed]: t`request failed`,
  [TYPE.unknownCode]: t`unknown command code`,
  [TYPE.badArgument]: t`bad argument`,
};

export function refusalIn({ type }: Message): Text | undefined {
  const name = REFUSALS[type];
  return name && t`reply type ${type} (${name})`;
}

/** Whether a message carries the position and the motor state. Alarms may come under any of these codes. */
export function isReport({ type, code }: Message): boolean {
  return type === TYPE.reply && code <= CODE.stop;
}

export function periodUsOf(stepsPerSecond: number): number {
  return Math.round(1_000_000 / Math.abs(stepsPerSecond));
}
