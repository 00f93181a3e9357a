import { nameOf } from "../../common/names";
import { modbusInterpreter } from "../modbus/interpreter";
import { PARAMETERS } from "./parameters";
import { type Flag, fromSignedPair, HOMING, isSet, MOTION, REGISTER, STATUS_BITS } from "./registers";

const FLAGS = Object.keys(STATUS_BITS) as Flag[];
const POLLED: readonly number[] = [REGISTER.positioning, REGISTER.positionPair, REGISTER.decelerationPair];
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

/** The drive has only holding registers. */
export const MODBUS_INTERPRETER = modbusInterpreter({
  describeRead: (table, first, count) =>
    `${table === "holding" ? registerName(first) : `${table} ${first}`}${count > 1 ? `, ${count} registers` : ""}`,
  describeValues: (table, first, words) =>
    table === "holding" ? describeValues(first, words) : `${table} ${first} = ${words.join(", ")}`,
  isPoll: (table, first) => table === "holding" && POLLED.includes(first),
});
