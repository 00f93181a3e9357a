import { realpathSync } from "node:fs";
import type { BusOptions } from "../../lib/bus/bus";
import type { CanBus } from "../../lib/bus/can/can-bus";
import type { SerialBus } from "../../lib/bus/serial/serial-bus";
import type { CanDevice, SerialDevice } from "../../lib/simulator/drive";
import type { Config } from "../runtime/red";
import { type Fields, type SettingsOf, whole } from "../settings/field";

export interface BusKinds {
  readonly "motion-serial-bus": { readonly bus: SerialBus; readonly device: SerialDevice };
  readonly "motion-can-bus": { readonly bus: CanBus; readonly device: CanDevice };
}

export type BusType = keyof BusKinds;

/** What a config node offers its device nodes. */
export interface Port<Type extends BusType> {
  readonly bus: BusKinds[Type]["bus"];
  readonly baudRate?: number;
  /** The name of the port, which stays the same from one deploy to the next. */
  readonly portName: string;
  /** The drives of a simulated bus. */
  readonly simulated?: Set<BusKinds[Type]["device"]>;
  /** Gives the same serial line with no devices on it, at each baud rate that the host can set. Its own rate is the first. */
  readonly twins?: () => Port<Type>[];
}

export type Shared = Pick<BusOptions, "portsInUse" | "log">;

export interface BusDescription<Type extends BusType = BusType> {
  readonly type: Type;
  readonly fields: Fields;
  /** Throws `INVALID_CONFIG`. The port itself is opened by the first device node. */
  open(config: Config, shared: Shared): Port<Type>;
}

export const BAUD_RATES = [9600, 19_200, 38_400, 57_600, 115_200];

export function tcpFields(...transport: string[]): typeof TCP_FIELDS {
  const when = { transport };
  return { host: { ...TCP_FIELDS.host, when }, tcpPort: { ...TCP_FIELDS.tcpPort, when } };
}

const TCP_FIELDS = {
  host: { type: "text", default: null, required: true, when: {} },
  tcpPort: {
    ...whole(1, 65_535, null),
    required: true,
    when: {},
    optionalWhen: { transport: ["modbus-tcp"] },
  },
} as const satisfies Fields;

export const TIMING_FIELDS = {
  timeoutMs: { ...whole(1, 60_000, 300), unit: "ms", section: "timing" },
  retries: { ...whole(0, 10, 2), section: "timing" },
} as const satisfies Fields;

export function busOptions(
  settings: SettingsOf<typeof TIMING_FIELDS> & { readonly name: string | null },
  portName: string,
  shared: Shared,
): BusOptions {
  const { name, timeoutMs, retries } = settings;
  return {
    ...shared,
    name: name ?? (isSimulated(portName) ? "simulated" : portName),
    portId: resolved(portName),
    timeoutMs,
    retries,
  };
}

export function isSimulated(portName: string): boolean {
  return portName.startsWith("simulated ");
}

/** Two paths may lead to one serial port. */
export function resolved(portName: string): string {
  try {
    return portName.startsWith("/") ? realpathSync(portName) : portName;
  } catch {
    return portName;
  }
}
