import type { CanFrame, Interpreter, Meaning } from "../../common/frames";
import { nameOf } from "../../common/names";
import { hex } from "../../common/numbers";
import { CODE, decodeMessage, isReport, type Message, OPTION, refusalIn, TYPE } from "./frames";
import { PARAMETERS, SLOT } from "./parameters";
import { decodeState } from "./state";

const NO_MESSAGE: Meaning = { text: "no valid frame" };

function sent(frame: CanFrame): Meaning {
  const request = decodeMessage(frame);
  if (!request) return NO_MESSAGE;
  return { text: `${hex(frame.id)}: ${describeRequest(request)}`, isRoutine: request.code === CODE.ping };
}

function describeRequest(request: Message): string {
  const { code, integer, option } = request;
  const sensor = nameOf(OPTION.until, option);
  const until = sensor ? `, until ${sensor}` : "";
  const direction = code === CODE.forwards ? "forwards" : "backwards";
  switch (code) {
    case CODE.ping:
      return "read the status";
    case CODE.moveTo:
      return `move to ${integer}${until}`;
    case CODE.forwards:
    case CODE.backwards:
      return integer === 0 ? `run ${direction}` : `move ${integer} ${direction}${until}`;
    case CODE.stop:
      return option === OPTION.quickStop ? "stop at once" : "stop";
    case CODE.setSpeed:
      return `speed ${integer} ${option === OPTION.speedAsPeriod ? "µs a step" : "rpm"}`;
    case CODE.parameter:
      return option % 2 === 1 ? `read ${slotName(option)}` : `write ${describeSlot(request)}`;
    default:
      return nameOf(CODE, code) ?? `code ${hex(code)}`;
  }
}

function received(frame: CanFrame): Meaning {
  const reply = decodeMessage(frame);
  if (!reply) return NO_MESSAGE;
  if (reply.type < TYPE.reply) return sent(frame);
  const refusal = refusalIn(reply)?.toString();
  const text = `${hex(reply.sender)}: ${refusal ?? describeReply(reply)}`;
  return { text, isRoutine: !refusal && reply.code === CODE.ping };
}

function describeReply(reply: Message): string {
  if (reply.code === CODE.parameter) return describeSlot(reply);
  if (!isReport(reply)) return `${nameOf(CODE, reply.code) ?? `code ${hex(reply.code)}`} done`;
  const { running, homing, alarm } = decodeState(reply.option);
  const motion = running ? "moving" : "at rest";
  return [`count ${reply.integer}`, homing ? "homing" : motion, ...(alarm ? [alarm] : [])].join(", ");
}

function slotName(option: number): string {
  return nameOf(SLOT, option & ~1) ?? `slot ${option & ~1}`;
}

function describeSlot({ option, integer, float }: Message): string {
  const isFloat = PARAMETERS.some(({ slot, isFloat }) => slot === (option & ~1) && isFloat);
  return `${slotName(option)} = ${isFloat ? Number(float.toPrecision(7)) : integer}`;
}

export const HANSTAR_INTERPRETER: Interpreter<CanFrame> = { sent, received };
