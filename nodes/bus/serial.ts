import { SerialBus } from "../../lib/bus/serial/serial-bus";
import type { Transport } from "../../lib/bus/transport";
import { characterMs, type LineFormat, serialPortTransport } from "../../lib/bus/transports/serial-port";
import { tcpTransport } from "../../lib/bus/transports/tcp";
import { t } from "../../lib/common/text";
import { MODBUS } from "../../lib/drives/modbus/claim";
import { modbusOverTcp } from "../../lib/drives/modbus/over-tcp";
import { SimulatedLine } from "../../lib/simulator/networks";
import { type Fields, type SettingsOf, whole } from "../settings/field";
import { given, readSettings } from "../settings/read";
import {
  BAUD_RATES,
  type BusDescription,
  busOptions,
  type Port,
  type Shared,
  tcpFields,
  TIMING_FIELDS,
} from "./port";

const FIELDS = {
  name: { type: "text", default: null },
  transport: { type: "choice", default: "local", choices: ["local", "tcp", "modbus-tcp", "simulated"] },
  path: { type: "port", default: null, required: true, when: { transport: ["local"] } },
  ...tcpFields("tcp", "modbus-tcp"),
  baudRate: { ...whole(300, 4_000_000, 9600), unit: "bitsPerSecond", suggestions: BAUD_RATES },
  parity: {
    type: "choice",
    default: "none",
    choices: ["none", "even", "odd"],
    when: { transport: ["local", "tcp"] },
  },
  stopBits: { ...whole(1, 2, 1), when: { transport: ["local", "tcp"] } },
  echo: { type: "boolean", default: false, when: { transport: ["local", "tcp"] } },
  ...TIMING_FIELDS,
  gapMs: { type: "number", default: null, min: 0, max: 1000, unit: "ms", section: "timing" },
} as const satisfies Fields;

const MODBUS_PORT = 502;
const IF_MODBUS_TCP = t`If the converter is in its Modbus TCP mode, set it to transparent, or give the bus the transport "modbus-tcp".`;

type Settings = SettingsOf<typeof FIELDS>;

function transportOf(settings: Settings, format: LineFormat, id: string): [string, Transport<Buffer>] {
  switch (settings.transport) {
    case "local":
      return [given(settings.path), serialPortTransport(given(settings.path), format)];
    case "tcp": {
      const [host, port] = [given(settings.host), given(settings.tcpPort)];
      return [`${host}:${port}`, tcpTransport(host, port, () => IF_MODBUS_TCP)];
    }
    case "modbus-tcp": {
      const [host, port] = [given(settings.host), settings.tcpPort ?? MODBUS_PORT];
      return [`${host}:${port}`, modbusOverTcp((advice) => tcpTransport(host, port, advice))];
    }
    case "simulated":
      return [`simulated ${id}`, new SimulatedLine(characterMs(format))];
  }
}

function portOf(settings: Settings, id: string, shared: Shared): Port<"motion-serial-bus"> {
  const { baudRate, parity, stopBits, echo, gapMs } = settings;
  const format: LineFormat = { baudRate, parity, stopBits: stopBits === 2 ? 2 : 1 };
  const [portName, transport] = transportOf(settings, format, id);
  const options = {
    ...busOptions(settings, portName, shared),
    transport,
    characterMs: characterMs(format),
    echo,
    gapMs,
    onlyProtocol: settings.transport === "modbus-tcp" ? MODBUS : undefined,
  };
  return {
    bus: new SerialBus(options),
    baudRate,
    portName,
    simulated: transport instanceof SimulatedLine ? transport.devices : undefined,
    twins: () =>
      [...new Set([baudRate, ...(settings.transport === "local" ? BAUD_RATES : [])])].map((rate) =>
        portOf({ ...settings, baudRate: rate }, id, shared),
      ),
  };
}

export const SERIAL_BUS: BusDescription<"motion-serial-bus"> = {
  type: "motion-serial-bus",
  fields: FIELDS,
  open: (config, shared) => portOf(readSettings(FIELDS, config), config.id, shared),
};
