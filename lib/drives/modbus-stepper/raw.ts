/** What a raw request does, going by the registers that it writes. */

import type { CountLoss } from "../../axis/drive";
import { PARAMETERS } from "../../protocols/modbus-stepper/parameters";
import { HOMING, MOTION, REGISTER } from "../../protocols/modbus-stepper/registers";
import { decodeWords, WRITE_MANY, WRITE_ONE } from "../../protocols/modbus/rtu";

/** Values by register. */
type Writes = ReadonlyMap<number, number>;

export function writesIn([code, ...body]: readonly number[]): Writes {
  const [first = 0, ...rest] = decodeWords(Buffer.from(body.slice(0, 4)));
  const values =
    code === WRITE_ONE ? rest : code === WRITE_MANY ? decodeWords(Buffer.from(body.slice(5))) : [];
  return new Map(values.map((value, index) => [first + index, value]));
}

export function startsMotion(writes: Writes): boolean {
  const command = writes.get(REGISTER.motion) ?? MOTION.stop;
  const moves = command >= MOTION.moveForwards && command <= MOTION.runBackwards;
  return moves || (writes.get(REGISTER.homing) ?? HOMING.end) !== HOMING.end;
}

export function countLossIn(writes: Writes): CountLoss | undefined {
  const geometry = PARAMETERS.filter(({ role }) => role === "geometry").map(({ register }) => register);
  if ([...geometry, REGISTER.factoryReset].some((register) => writes.has(register))) return "rescaled";
  return writes.has(REGISTER.clearPosition) ? "inPlace" : undefined;
}
