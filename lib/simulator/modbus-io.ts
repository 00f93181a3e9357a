import { parseInputName } from "../common/input-name";
import { findName, nameOf } from "../common/names";
import { range } from "../common/numbers";
import { now } from "../common/time";
import {
  COIL_ON,
  decodeBits,
  decodeWords,
  encodeBits,
  encodeWords,
  type Frame,
  isOfBits,
  type Table,
  TABLES,
  WRITE_COIL,
  WRITE_COILS,
  WRITE_MANY,
  WRITE_ONE,
} from "../protocols/modbus/rtu";
import {
  decodeValue,
  isBit,
  isBoolean,
  isWritable,
  registersOf,
  type ValueSpec,
} from "../protocols/modbus/values";
import type { SerialDevice } from "./drive";
import { type Answer, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusServer } from "./modbus-server";

export interface SimulatedValue extends ValueSpec {
  /** The name of an output, perhaps with a `!` before it. */
  readonly follows?: string | null;
  readonly afterMs?: number | null;
}

/**
 * A module that has the listed registers and no others. A value that follows an output, or has been switched by hand, has
 * a level of its own. Unless a value has a `safe` or follows an output, the module's outputs are wired back to its inputs:
 * a discrete input reads as the coil of its number, and an input register as the holding register.
 */
export class SimulatedModbusIo implements SerialDevice {
  isPowered = true;
  readonly bits = new Map<number, number>();
  readonly words = new Map<number, number>();
  /** Gives the level of an output that a value follows. */
  levelOf: (output: string) => boolean = (output) => this.ownLevel(output) ?? false;
  readonly #server = new ModbusServer();
  /** By the name of a value: its own level, and the level that it had until then. */
  readonly #levels = new Map<
    string,
    { readonly level: boolean; readonly from: number; readonly before: boolean }
  >();

  constructor(
    private readonly address: number,
    public values: readonly SimulatedValue[],
  ) {}

  receive(chunk: Buffer): Buffer[] {
    this.follow();
    const replies = this.isPowered
      ? this.#server.receive(chunk, this.address, (request) => this.#answer(request))
      : [];
    this.follow();
    return replies;
  }

  /** Is called when an output may have changed. A value follows its output after `afterMs`, as a cylinder's switch does. */
  follow(): void {
    for (const { name, follows, afterMs } of this.values) {
      if (!follows) continue;
      const { name: output, isInverted } = parseInputName(follows);
      const level = this.levelOf(output) !== isInverted;
      if (level !== this.#levels.get(name)?.level)
        this.#levels.set(name, {
          level,
          from: now() + (afterMs ?? 0),
          before: this.#levelNow(name) ?? level,
        });
    }
  }

  switch(name: string, level: boolean): void {
    this.#levels.set(name, { level, from: 0, before: level });
  }

  /** Whether a value of this module is on, or is a number other than 0. Undefined if the module has no such value. */
  ownLevel(name: string): boolean | undefined {
    const spec = this.values.find((each) => findName([each.name], name));
    return (
      spec &&
      Boolean(
        decodeValue(
          spec,
          spec.register,
          registersOf(spec).map((each) => this.#wordAt(spec.table, each)),
        ),
      )
    );
  }

  #levelNow(name: string): boolean | undefined {
    const own = this.#levels.get(name);
    return own && (now() >= own.from ? own.level : own.before);
  }

  #wordAt(table: Table, register: number): number {
    const isWiredBack = this.values.every(({ safe, follows }) => safe === undefined && !follows);
    const isOpen = !isWiredBack && (table === "discrete" || table === "input");
    let word = isOpen ? 0 : (this.#memoryOf(table).get(register) ?? 0);
    for (const spec of this.values) {
      const level =
        spec.table === table && spec.register === register && isBoolean(spec)
          ? this.#levelNow(spec.name)
          : undefined;
      const bit = isBit(spec) ? 1 << spec.bit : 1;
      if (level !== undefined && (spec.follows || !isWritable(spec))) word = level ? word | bit : word & ~bit;
    }
    return word;
  }

  #answer({ code, body }: Frame): Answer {
    const [first = 0, operand = 0] = decodeWords(body.subarray(0, 4));
    const table = nameOf(TABLES, code);
    if (table) return this.#read(table, range(first, first + operand - 1));
    if (code === WRITE_COIL) return this.#write("coil", first, [Number(operand === COIL_ON)]) ?? body;
    if (code === WRITE_ONE) return this.#write("holding", first, [operand]) ?? body;
    if (code === WRITE_COILS)
      return (
        this.#write("coil", first, decodeBits(body.subarray(5)).slice(0, operand)) ?? body.subarray(0, 4)
      );
    if (code === WRITE_MANY)
      return this.#write("holding", first, decodeWords(body.subarray(5))) ?? body.subarray(0, 4);
    return ILLEGAL_FUNCTION;
  }

  #read(table: Table, registers: readonly number[]): Answer {
    if (!registers.every((register) => this.#has(table, register))) return ILLEGAL_ADDRESS;
    const held = registers.map((register) => this.#wordAt(table, register));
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
