import type { Interpreter, Meaning } from "../../common/frames";
import { nameOf } from "../../common/names";
import { PARAMETERS } from "./parameters";
import { type Flag, fromSignedPair, HOMING, isSet, MOTION, REGISTER, STATUS_BITS } from "./registers";
import {
  BROADCAST,
  decodeWords,
  exceptionIn,
  type Frame,
  READ,
  registersIn,
  RtuDecoder,
  WRITE_MANY,
  WRITE_ONE,
} from "./rtu";

const FLAGS = Object.keys(STATUS_BITS) as Flag[];
const POLLED: readonly number[] = [REGISTER.positioning, REGISTER.positionPair];
const COMMANDS: Readonly<Record<number, Record<string, number>>> = {
  [REGISTER.motion]: MOTION,
  [REGISTER.homing]: HOMING,
};

function registerName(register: number): string {
  const name = PARAMETERS.find((each) => each.register === register)?.name ?? nameOf(REGISTER, register);
  return name ?? `register ${register}`;
}

function describeValues(first: number, words: readonly number[]): string {
  const values: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const [register, word = 0] = [first + index, words[index]];
    const isPair =
      index + 1 < words.length && PARAMETERS.some((each) => each.register === register && each.pair);
    let value: string | number = nameOf(COMMANDS[register] ?? {}, word) ?? word;
    if (register === REGISTER.status) value = FLAGS.filter((flag) => isSet(word, flag)).join(" + ") || word;
    if (isPair) value = fromSignedPair(words.slice(index++));
    values.push(`${registerName(register)} = ${value}`);
  }
  return values.join(", ");
}

function isPoll(request: Buffer): boolean {
  const [register = 0] = decodeWords(request.subarray(2, -2));
  return request[1] === READ && POLLED.includes(register);
}

function sent(bytes: Buffer): Meaning {
  const [address = 0] = bytes;
  return {
    text: `${address === BROADCAST ? "all" : address}: ${describeRequest(bytes)}`,
    isRoutine: isPoll(bytes),
  };
}

function describeRequest(bytes: Buffer): string {
  const [, code = 0] = bytes;
  const [register = 0, operand = 0] = decodeWords(bytes.subarray(2, -2));
  switch (code) {
    case READ:
      return `read ${registerName(register)}${operand > 1 ? `, ${operand} registers` : ""}`;
    case WRITE_ONE:
      return `write ${describeValues(register, [operand])}`;
    case WRITE_MANY:
      return `write ${describeValues(register, decodeWords(bytes.subarray(7, -2)))}`;
    default:
      return `function ${code}`;
  }
}

function received(bytes: Buffer, request: Buffer | undefined): Meaning {
  const reply = new RtuDecoder().push(bytes).at(-1);
  if (!reply) return { text: request?.equals(bytes) ? "echo" : "no valid reply" };
  const exception = exceptionIn(reply);
  return {
    text: `${reply.address}: ${exception ?? describeReply(reply, request)}`,
    isRoutine: !exception && (!request || isPoll(request)),
  };
}

function describeReply(reply: Frame, request: Buffer | undefined): string {
  if (reply.code !== READ) return "written";
  const [register] = decodeWords(request?.subarray(2, 4) ?? Buffer.alloc(0));
  return register === undefined
    ? registersIn(reply).join(", ")
    : describeValues(register, registersIn(reply));
}

export const MODBUS_INTERPRETER: Interpreter<Buffer> = { sent, received };
