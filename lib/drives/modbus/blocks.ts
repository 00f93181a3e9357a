import type { Call } from "../../common/call";
import { hasCode, named } from "../../common/errors";
import type { Block, ValueSpec } from "../../protocols/modbus/values";
import type { Master } from "./master";

export function readBlock(
  master: Master,
  { table, register, count, values }: Block,
  call: Call,
): Promise<number[]> {
  return concerning(values, master.read(register, count, call, table));
}

/** Puts the names of the values into a refusal. */
export function concerning<Result>(specs: readonly ValueSpec[], request: Promise<Result>): Promise<Result> {
  return request.catch((error: unknown) => {
    if (!hasCode(error, "REJECTED")) throw error;
    throw named(specs.map(({ name }) => `"${name}"`).join(", "), error);
  });
}
