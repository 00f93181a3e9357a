import { nameOf } from "../common/names";
import { range } from "../common/numbers";
import {
  COIL_ON,
  decodeWords,
  encodeBits,
  encodeWords,
  type Frame,
  isOfBits,
  type Table,
  TABLES,
  WRITE_COIL,
  WRITE_MANY,
  WRITE_ONE,
} from "../protocols/modbus/rtu";
import { registersOf, type ValueSpec } from "../protocols/modbus/values";
import type { SerialDevice } from "./drive";
import { type Answer, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusServer } from "./modbus-server";

/**
 * A module that has the listed registers and no others. Its outputs are wired back to its inputs: a discrete input reads
 * as the coil of its number, and an input register as the holding register.
 */
export class SimulatedModbusIo implements SerialDevice {
  isPowered = true;
  readonly bits = new Map<number, number>();
  readonly words = new Map<number, number>();
  readonly #server = new ModbusServer();

  constructor(
    private readonly address: number,
    public values: readonly ValueSpec[],
  ) {}

  receive(chunk: Buffer): Buffer[] {
    return this.isPowered
      ? this.#server.receive(chunk, this.address, (request) => this.#answer(request))
      : [];
  }

  #answer({ code, body }: Frame): Answer {
    const [first = 0, operand = 0] = decodeWords(body.subarray(0, 4));
    const table = nameOf(TABLES, code);
    if (table) return this.#read(table, range(first, first + operand - 1));
    if (code === WRITE_COIL) return this.#write("coil", first, [Number(operand === COIL_ON)]) ?? body;
    if (code === WRITE_ONE) return this.#write("holding", first, [operand]) ?? body;
    if (code === WRITE_MANY)
      return this.#write("holding", first, decodeWords(body.subarray(5))) ?? body.subarray(0, 4);
    return ILLEGAL_FUNCTION;
  }

  #read(table: Table, registers: readonly number[]): Answer {
    if (!registers.every((register) => this.#has(table, register))) return ILLEGAL_ADDRESS;
    const held = registers.map((register) => this.#memoryOf(table).get(register) ?? 0);
    const data = isOfBits(TABLES[table]) ? encodeBits(held) : encodeWords(held);
    return Buffer.from([data.length, ...data]);
  }

  /** Gives an exception's number, or nothing. */
  #write(table: Table, first: number, words: readonly number[]): number | undefined {
    if (!words.every((_, index) => this.#has(table, first + index))) return ILLEGAL_ADDRESS;
    for (const [index, word] of words.entries()) this.#memoryOf(table).set(first + index, word);
    return undefined;
  }

  #has(table: Table, register: number): boolean {
    return this.values.some((value) => value.table === table && registersOf(value).includes(register));
  }

  #memoryOf(table: Table): Map<number, number> {
    return isOfBits(TABLES[table]) ? this.bits : this.words;
  }
}
