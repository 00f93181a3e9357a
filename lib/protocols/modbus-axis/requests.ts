/** The requests that a profile makes. */

import { round, tidy } from "../../common/numbers";
import { type ModbusRequest, TABLES, writeRequest } from "../modbus/rtu";
import { type Block, blocksOf, encodeValue, type ValueSpec } from "../modbus/values";
import type { Part, Profile, Quantities, Write } from "./profile";

/** Throws if a quantity does not fit its value. */
export function requestFor(
  write: Write,
  quantities: Quantities,
  { writesAsMany }: Pick<Profile, "writesAsMany">,
): ModbusRequest {
  const [{ spec }] = write;
  const words = write.flatMap((part) =>
    [encodeValue(part.spec, valueOf(part, quantities))].flat().map(Number),
  );
  return writeRequest(spec.table, spec.register, words, writesAsMany);
}

/** A speed is rounded down, so that the motor is never faster than it was asked to be. */
function valueOf({ spec, source }: Part, quantities: Quantities): number | boolean {
  if (typeof source !== "string") return source;
  const value = quantities[source] ?? 0;
  const toWhole = source === "speed" || source === "signedSpeed" ? Math.trunc : round;
  return spec.type === "float32" ? value : tidy(toWhole(tidy(value / spec.scale)) * spec.scale);
}

/** The requests of one reading. The first of them tells whether the motor moves. */
export function statusBlocks({ status, readsApart }: Pick<Profile, "status" | "readsApart">): Block[] {
  const { moving, enabled, reverse, homed, position, speed, faults, inputs } = status;
  const conditions = [enabled, reverse, homed, ...Object.values(faults), ...Object.values(inputs)];
  const wanted = [moving?.spec, speed, position, ...conditions.map((each) => each?.spec)];
  const specs = [...new Set(wanted.filter((spec) => spec !== undefined))];
  const startOf = ({ table, register }: ValueSpec): number => TABLES[table] * 0x10000 + register;
  const groups = readsApart
    ? [...new Set(specs.map(startOf))].map((start) => specs.filter((spec) => startOf(spec) === start))
    : [specs];
  const rankOf = ({ values }: Block): number => Math.min(...values.map((spec) => specs.indexOf(spec)));
  return groups.flatMap(blocksOf).sort((a, b) => rankOf(a) - rankOf(b));
}
