import type { Call } from "../../common/call";
import { hasCode } from "../../common/errors";
import type { Profile, ProfileParameter } from "../../protocols/modbus-axis/profile";
import { requestFor } from "../../protocols/modbus-axis/requests";
import { decodeValue, registersOf, type ValueSpec } from "../../protocols/modbus/values";
import type { ParameterStore, ParameterValues } from "../kit/parameters";
import { concerning, readBlock } from "../modbus/blocks";
import type { Master } from "../modbus/master";

export async function readValue(master: Master, spec: ValueSpec, call: Call): Promise<number> {
  const { table, register } = spec;
  const words = await readBlock(
    master,
    { table, register, count: registersOf(spec).length, values: [spec] },
    call,
  );
  return Number(decodeValue(spec, register, words));
}

/** Each parameter has a request of its own, since one profile serves models that lack some of them. */
export function parameterStore(
  master: Master,
  profile: Profile,
  onWrite: () => void,
): ParameterStore<ProfileParameter> {
  return {
    table: profile.parameters,
    async read(parameters, call) {
      const values: ParameterValues = {};
      for (const { name, spec } of parameters)
        values[name] = await readValue(master, spec, call).catch((error: unknown) => {
          if (hasCode(error, "REJECTED")) return null;
          throw error;
        });
      return values;
    },
    async write(values, call) {
      for (const [{ spec }, source] of values)
        await concerning([spec], master.send(requestFor([{ spec, source }], {}, profile), call)).finally(
          onWrite,
        );
    },
  };
}
