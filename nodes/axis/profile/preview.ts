/** The frames of a profile, for the user to compare with the drive's manual. Nothing is sent. */

import { clamp, hex, tidy } from "../../../lib/common/numbers";
import type { Profile, Quantities, Write } from "../../../lib/protocols/modbus-axis/profile";
import { requestFor, statusBlocks } from "../../../lib/protocols/modbus-axis/requests";
import { bytesOfRequest, type ModbusRequest, TABLES } from "../../../lib/protocols/modbus/rtu";

const SAMPLE_STEPS = 10_000;

export interface Previewed {
  readonly command: string;
  readonly frames: readonly { readonly bytes: string; readonly meaning: string }[];
}

/** Motions are shown at a tenth of the top speed, unless the profile has a default. */
export function previewOf(profile: Profile, address: number): Previewed[] {
  const { speed: limits, ramps, commands } = profile;
  const speed = limits.default ?? clamp(Math.round(limits.max / 10), limits.min, limits.max);
  const show = (request: ModbusRequest): string =>
    bytesOfRequest(address, request)
      .map((byte) => hex(byte).slice(2))
      .join(" ");
  const writes = Object.entries(commands).map(([command, frames]) => {
    const quantities: Quantities = {
      ...{
        speed,
        signedSpeed: command === "reverse" ? -speed : speed,
        target: SAMPLE_STEPS,
        distance: SAMPLE_STEPS,
      },
      ...{ acceleration: ramps?.default, deceleration: ramps?.default },
    };
    const meaningOf = (write: Write): string =>
      write
        .map(
          ({ spec, source }) =>
            `${spec.name} = ${String(typeof source === "string" ? tidy(quantities[source] ?? 0) : source)}`,
        )
        .join(", ");
    return {
      command,
      frames: frames.map((write) => ({
        bytes: show(requestFor(write, quantities, profile)),
        meaning: meaningOf(write),
      })),
    };
  });
  const reads = statusBlocks(profile).map(({ table, register, count, values }) => ({
    bytes: show({ code: TABLES[table], register, count }),
    meaning: values.map(({ name }) => name).join(", "),
  }));
  return [...writes, { command: "status", frames: reads }];
}
