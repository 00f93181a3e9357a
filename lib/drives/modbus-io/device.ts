import type { Call } from "../../common/call";
import { hasCode, invalid, named } from "../../common/errors";
import { findName, quote } from "../../common/names";
import { t } from "../../common/text";
import {
  type Block,
  decodeValue,
  encodeValue,
  type IoValue,
  type ValueSpec,
} from "../../protocols/modbus/values";
import type { Master } from "../modbus/master";

export type IoValues = Record<string, IoValue>;

/** Reads and writes the named values of one Modbus device. */
export class IoDevice {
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

  async readBlock({ table, register, count, values }: Block, call: Call): Promise<IoValues> {
    const words = await concerning(values, this.master.read(register, count, call, table));
    return Object.fromEntries(values.map((spec) => [spec.name, decodeValue(spec, register, words)]));
  }

  /** Checks all values, and gives a function that writes them in order and returns what it wrote. */
  prepareWrite(given: Readonly<Record<string, unknown>>): (call: Call) => Promise<IoValues> {
    const writes = Object.entries(given).map(([name, value]) => {
      const spec = this.find(name);
      return { spec, encoded: encodeValue(spec, value) };
    });
    const twice = writes.find(({ spec }, index) => writes.findIndex((other) => other.spec === spec) < index);
    if (twice) throw invalid(t`write was given "${twice.spec.name}" twice.`);
    return async (call) => {
      for (const { spec, encoded } of writes) await concerning([spec], this.#write(spec, encoded, call));
      return Object.fromEntries(
        writes.map(({ spec, encoded }) => [
          spec.name,
          Array.isArray(encoded) ? decodeValue(spec, spec.register, encoded) : encoded,
        ]),
      );
    };
  }

  async #write({ table, register, bit }: ValueSpec, encoded: boolean | number[], call: Call): Promise<void> {
    if (Array.isArray(encoded)) return this.master.write(register, encoded, call);
    if (table === "coil") return this.master.writeCoil(register, encoded, call);
    // Few devices have the function that changes one bit of a register.
    const [word = 0] = await this.master.read(register, 1, call);
    return this.master.write(register, [encoded ? word | (1 << bit) : word & ~(1 << bit)], call);
  }
}

/** Puts the names of the values into a refusal. */
function concerning<Result>(specs: readonly ValueSpec[], request: Promise<Result>): Promise<Result> {
  return request.catch((error: unknown) => {
    if (!hasCode(error, "REJECTED")) throw error;
    throw named(specs.map(({ name }) => `"${name}"`).join(", "), error);
  });
}
