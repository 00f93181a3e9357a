/** The objects, states and emergencies of CiA 402, the CANopen profile for drives. */

import { nameOf } from "../../common/names";
import { type Entry, hexOf } from "../canopen/frames";
import { canopenInterpreter } from "../canopen/interpreter";
import { COMMUNICATION, signed, unsigned } from "../canopen/objects";

export const OBJECT = {
  lostConnection: signed(2, 0x6007),
  errorCode: unsigned(2, 0x603f),
  controlword: unsigned(2, 0x6040),
  statusword: unsigned(2, 0x6041),
  quickStopOption: signed(2, 0x605a),
  haltOption: signed(2, 0x605d),
  mode: signed(1, 0x6060),
  modeInForce: signed(1, 0x6061),
  position: signed(4, 0x6064),
  positionWindow: unsigned(4, 0x6067),
  velocity: signed(4, 0x606c),
  targetPosition: signed(4, 0x607a),
  homeOffset: signed(4, 0x607c),
  lowerLimit: signed(4, 0x607d, 1),
  upperLimit: signed(4, 0x607d, 2),
  speed: unsigned(4, 0x6081),
  acceleration: unsigned(4, 0x6083),
  deceleration: unsigned(4, 0x6084),
  quickStopDeceleration: unsigned(4, 0x6085),
  homingMethod: signed(1, 0x6098),
  homeFastSpeed: unsigned(4, 0x6099, 1),
  homeSlowSpeed: unsigned(4, 0x6099, 2),
  homeAcceleration: unsigned(4, 0x609a),
  inputs: unsigned(4, 0x60fd),
  outputs: unsigned(4, 0x60fe, 1),
  outputMask: unsigned(4, 0x60fe, 2),
  targetVelocity: signed(4, 0x60ff),
} as const satisfies Record<string, Entry>;

export const DRIVE_PROFILE = 402;
export const MODE = { position: 1, velocity: 3, homing: 6 } as const;
export type Mode = (typeof MODE)[keyof typeof MODE];

/** The commands of the controlword, and the bits that go with them. */
export const CONTROL = {
  powerOff: 0x00,
  quickStop: 0x02,
  shutDown: 0x06,
  switchOn: 0x07,
  operate: 0x0f,
} as const;
export const [START, AT_ONCE, RELATIVE, RESET_FAULT, HALT] = [0x10, 0x20, 0x40, 0x80, 0x100];

/** Bit 12 acknowledges a set-point, says that the speed is zero, or that the home is found, by the mode. */
export const [IS_REMOTE, IS_REACHED, IS_LIMITED, MODE_BIT, HAS_FAILED] = [
  0x200, 0x400, 0x800, 0x1000, 0x2000,
];

export const STATES = {
  notReady: 0x00,
  switchOnDisabled: 0x40,
  readyToSwitchOn: 0x21,
  switchedOn: 0x23,
  operationEnabled: 0x27,
  quickStopActive: 0x07,
  faultReactionActive: 0x0f,
  fault: 0x08,
} as const;
export type State = keyof typeof STATES;

/** Bit 5 counts only in the states with bit 0 and without bit 3. */
export function stateOf(statusword: number): State {
  return nameOf(STATES, statusword & ((statusword & 0x09) === 0x01 ? 0x6f : 0x4f)) ?? "notReady";
}

/** Whether the motor has torque. */
export function isPowered(state: State): boolean {
  return state === "operationEnabled" || state === "quickStopActive";
}

/** These options of a quick stop keep the torque. The others end without it. */
export const HOLDING_OPTIONS: readonly unknown[] = [5, 6];
export const QUICK_STOP_REACTION = 3;

/** The bits of the inputs and of the outputs. From bit 16 on they are the maker's. */
export const INPUTS = {
  negativeLimit: 0,
  positiveLimit: 1,
  homeSwitch: 2,
  in1: 16,
  in2: 17,
  in3: 18,
  in4: 19,
  in5: 20,
  in6: 21,
  in7: 22,
  in8: 23,
} as const;
export const OUTPUTS = { out1: 16, out2: 17, out3: 18, out4: 19 } as const;

export const HEARTBEAT_LOST = 0x8130;

/** The first digits of an emergency's code, the most specific first. */
const EMERGENCIES: readonly (readonly [digits: string, fault: string])[] = [
  ["2", "overCurrent"],
  ["321", "overVoltage"],
  ["3", "supplyVoltage"],
  ["4", "overTemperature"],
  ["5", "hardware"],
  ["6", "software"],
  ["7121", "stall"],
  ["73", "encoder"],
  ["8130", "hostLost"],
  ["81", "communication"],
  ["82", "communication"],
  ["8611", "followingError"],
];

export function faultOf(code: number): string {
  return EMERGENCIES.find(([digits]) => hexOf(code).startsWith(digits))?.[1] ?? "alarm";
}

export const CIA402_INTERPRETER = canopenInterpreter({
  objects: { ...COMMUNICATION, ...OBJECT },
  polled: [OBJECT.statusword, OBJECT.position, OBJECT.velocity, OBJECT.inputs, OBJECT.modeInForce],
  describeValue(entry, value) {
    if (entry === OBJECT.statusword) return `${hexOf(value)}, ${stateOf(value)}`;
    if (entry === OBJECT.mode || entry === OBJECT.modeInForce) return nameOf(MODE, value) ?? String(value);
    return [OBJECT.controlword, OBJECT.inputs, OBJECT.outputs].includes(entry) ? hexOf(value) : String(value);
  },
  nameOfEmergency: faultOf,
});
