import type { Call } from "../../common/call";
import { invalid } from "../../common/errors";
import { findName, quote } from "../../common/names";
import type { OutputValue, OutputValues } from "../../common/output-value";
import { t } from "../../common/text";
import {
  type Block,
  decodeValue,
  encodeValue,
  heldValue,
  type IoValue,
  isBit,
  type ValueSpec,
} from "../../protocols/modbus/values";
import { effectOn, type Written, writtenFor } from "../../protocols/modbus/writes";
import { concerning, readBlock } from "../modbus/blocks";
import type { Master } from "../modbus/master";

export type IoValues = Record<string, IoValue>;

/** A command whose arguments have been checked. `run` gives the payload. */
export interface IoAction {
  readonly sets?: OutputValues;
  run(call: Call): Promise<unknown>;
}

/** Reads and writes the named values of one Modbus device. */
export class IoDevice {
  /** The holding registers as they were last seen. An exiting process cannot read a register before it writes a bit. */
  readonly #words = new Map<number, number>();
  /** The end of the last write of a bit. Two such writes side by side could undo each other. */
  #lastBit: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly master: Master,
    readonly specs: readonly ValueSpec[],
  ) {}

  /** Throws for a name that is not listed. */
  find(name: string): ValueSpec {
    const spec = this.specs.find((each) => findName([each.name], name));
    if (spec) return spec;
    const known = this.specs.map((each) => each.name).join(", ") || t`none`;
    throw invalid(t`There is no value ${quote(name)}. The node lists ${known}.`);
  }

  async readBlock(block: Block, call: Call): Promise<IoValues> {
    const { table, register, values } = block;
    const words = await readBlock(this.master, block, call);
    if (table === "holding")
      for (const [index, word] of words.entries()) this.#words.set(register + index, word);
    return Object.fromEntries(values.map((spec) => [spec.name, decodeValue(spec, register, words)]));
  }

  /** Checks all values. The action writes them in order, and its data is what it has written. */
  prepareWrite(given: Readonly<Record<string, unknown>>): IoAction {
    const writes = Object.entries(given).map(([name, value]) => {
      const spec = this.find(name);
      return { spec, value: heldValue(spec, value) };
    });
    const twice = writes.find(({ spec }, index) => writes.findIndex((other) => other.spec === spec) < index);
    if (twice) throw invalid(t`write was given "${twice.spec.name}" twice.`);
    const named = Object.fromEntries(writes.map(({ spec, value }) => [spec.name, value]));
    const steps = writes.map(({ spec, value }) => writtenFor(spec, encodeValue(spec, value)));
    return {
      sets: { ...named, ...this.effectsOf(steps) },
      run: async (call) => {
        for (const { spec, value } of writes) await this.write(spec, value, call);
        return named;
      },
    };
  }

  /** What these writes, one after the other, do to the guarded values. Undefined stands for a write that may do anything. */
  effectsOf(steps: readonly (readonly Written[] | undefined)[]): OutputValues {
    const effects = this.specs.flatMap((spec) => {
      const values = new Set(steps.map((written) => (written ? effectOn(spec, written) : null)));
      values.delete(undefined);
      const [only = null] = values.size === 1 ? values : [];
      return spec.safe !== undefined && values.size > 0 ? [[spec.name, only] as const] : [];
    });
    return Object.fromEntries(effects);
  }

  write(spec: ValueSpec, value: OutputValue, call: Call): Promise<void> {
    const { table, register } = spec;
    const send = (): Promise<void> =>
      this.master.writeTable(table, register, this.#wordsFor(spec, value), call);
    if (!isBit(spec)) return concerning([spec], send());
    // Few devices have the function that changes one bit of a register.
    const turn = this.#lastBit.then(async () => {
      await this.readBlock({ table, register, count: 1, values: [spec] }, call);
      await concerning([spec], send());
    });
    this.#lastBit = turn.catch(() => undefined);
    return turn;
  }

  writeAtExit(spec: ValueSpec, value: OutputValue): void {
    if (!isBit(spec) || this.#words.has(spec.register))
      this.master.writeAtExit(spec.table, spec.register, this.#wordsFor(spec, value));
  }

  /** The words are noted as the registers' new contents. */
  #wordsFor(spec: ValueSpec, value: OutputValue): number[] {
    const encoded = encodeValue(spec, value);
    if (spec.table === "coil") return [Number(encoded)];
    const others = (this.#words.get(spec.register) ?? 0) & ~(1 << spec.bit);
    const words = Array.isArray(encoded) ? encoded : [others | (Number(encoded) << spec.bit)];
    for (const [index, word] of words.entries()) this.#words.set(spec.register + index, word);
    return words;
  }
}
