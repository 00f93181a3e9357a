import type { Interpreter, Meaning } from "../../common/frames";
import { nameOf } from "../../common/names";
import {
  BROADCAST,
  COIL_ON,
  decodeWords,
  exceptionIn,
  type Frame,
  registersIn,
  replyDecoderFor,
  type Table,
  TABLES,
  WRITE_COIL,
  WRITE_COILS,
  WRITE_MANY,
  WRITE_ONE,
} from "./rtu";
import { decodeValue, registersOf, type ValueSpec } from "./values";

/** What the registers of one kind of device mean. */
export interface Vocabulary {
  describeRead(table: Table, first: number, count: number): string;
  describeValues(table: Table, first: number, words: readonly number[]): string;
  isPoll(table: Table, first: number): boolean;
}

/** The fields with which most requests begin. Only a read has a `table`. */
function headOf(request: Buffer): { code: number; table: Table | undefined; first: number; operand: number } {
  const [, code = 0] = request;
  const [first = 0, operand = 0] = decodeWords(request.subarray(2, -2));
  return { code, table: nameOf(TABLES, code), first, operand };
}

export function modbusInterpreter(words: Vocabulary): Interpreter<Buffer> {
  function isPoll(request: Buffer): boolean {
    const { table, first } = headOf(request);
    return table !== undefined && words.isPoll(table, first);
  }

  function describeRequest(request: Buffer): string {
    const { code, table, first, operand } = headOf(request);
    if (table) return `read ${words.describeRead(table, first, operand)}`;
    if (code === WRITE_COIL)
      return `write ${words.describeValues("coil", first, [Number(operand === COIL_ON)])}`;
    if (code === WRITE_COILS && operand === 1)
      return `write ${words.describeValues("coil", first, [(request[7] ?? 0) & 1])}`;
    if (code !== WRITE_ONE && code !== WRITE_MANY) return `function ${code}`;
    const written = code === WRITE_ONE ? [operand] : decodeWords(request.subarray(7, -2));
    return `write ${words.describeValues("holding", first, written)}`;
  }

  function describeReply(reply: Frame, request: Buffer | undefined): string {
    if (!nameOf(TABLES, reply.code)) return "written";
    const { table, first, operand } = headOf(request ?? Buffer.alloc(0));
    return table
      ? words.describeValues(table, first, registersIn(reply).slice(0, operand))
      : registersIn(reply).join(", ");
  }

  return {
    sent(bytes): Meaning {
      const [address = 0] = bytes;
      return {
        text: `${address === BROADCAST ? "all" : address}: ${describeRequest(bytes)}`,
        isRoutine: isPoll(bytes),
      };
    },
    received(bytes, request): Meaning {
      const reply = replyDecoderFor(request?.[0]).push(bytes).at(-1);
      if (!reply) return { text: request?.equals(bytes) ? "echo" : "no valid reply" };
      const exception = exceptionIn(reply)?.toString();
      return {
        text: `${reply.address}: ${exception ?? describeReply(reply, request)}`,
        isRoutine: !exception && (!request || isPoll(request)),
      };
    },
  };
}

/** The vocabulary of a device whose values the user has listed. */
export function vocabularyOf(specs: readonly ValueSpec[]): Vocabulary {
  const within = (table: Table, first: number, count: number): ValueSpec[] =>
    specs.filter(
      (spec) =>
        spec.table === table && registersOf(spec).every((each) => each >= first && each < first + count),
    );
  return {
    describeRead: (table, first, count) =>
      within(table, first, count)
        .map(({ name }) => name)
        .join(", ") || `${table} ${first}`,
    describeValues: (table, first, words) =>
      within(table, first, words.length)
        .map((spec) => `${spec.name} = ${String(decodeValue(spec, first, words))}`)
        .join(", ") || `${table} ${first} = ${words.join(", ")}`,
    isPoll: (table, first) => specs.some((spec) => spec.table === table && spec.register === first),
  };
}
