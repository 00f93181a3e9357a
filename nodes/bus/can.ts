import { type CanAdapter, CanBus } from "../../lib/bus/can/can-bus";
import { type AdapterCodec, framedTransport } from "../../lib/bus/transports/framed";
import { GATEWAY_CODEC } from "../../lib/bus/transports/gateway";
import { characterMs, serialPortTransport } from "../../lib/bus/transports/serial-port";
import {
  SLCAN_BAUD_RATE,
  SLCAN_BITRATES,
  SLCAN_FRAME_BYTES,
  slcanCodec,
} from "../../lib/bus/transports/slcan";
import { socketCanTransport } from "../../lib/bus/transports/socketcan";
import { tcpTransport } from "../../lib/bus/transports/tcp";
import {
  USB_CAN_A_BAUD_RATE,
  USB_CAN_A_BITRATES,
  USB_CAN_A_FRAME_BYTES,
  usbCanACodec,
} from "../../lib/bus/transports/usb-can-a";
import { t } from "../../lib/common/text";
import { SimulatedCan } from "../../lib/simulator/networks";
import { type Fields, type SettingsOf, whole } from "../settings/field";
import { given, invalidSetting, readSettings } from "../settings/read";
import { type BusDescription, busOptions, tcpFields, TIMING_FIELDS } from "./port";

const ON_SERIAL = { transport: ["slcan", "usb-can-a"] };

const FIELDS = {
  name: { type: "text", default: null },
  transport: {
    type: "choice",
    default: "socketcan",
    choices: ["socketcan", "slcan", "usb-can-a", "gateway", "simulated"],
  },
  interface: { type: "text", default: "can0", required: true, when: { transport: ["socketcan"] } },
  path: { type: "port", default: null, required: true, when: ON_SERIAL },
  baudRate: {
    ...whole(300, 4_000_000, null),
    unit: "bitsPerSecond",
    suggestions: [115_200, 921_600, 2_000_000],
    when: ON_SERIAL,
  },
  ...tcpFields("gateway"),
  bitrate: {
    ...whole(5000, 1_000_000, null),
    unit: "bitsPerSecond",
    suggestions: [125_000, 250_000, 500_000, 1_000_000],
  },
  ...TIMING_FIELDS,
} as const satisfies Fields;

type Settings = SettingsOf<typeof FIELDS>;

/** An adapter that carries CAN frames over a serial port. */
interface SerialAdapter {
  readonly baudRate: number;
  readonly bitrates: readonly number[];
  readonly frameBytes: number;
  readonly mayRefuse?: boolean;
  readonly codec: (bitrate: number) => AdapterCodec;
}

const SERIAL_ADAPTERS = {
  slcan: {
    baudRate: SLCAN_BAUD_RATE,
    bitrates: SLCAN_BITRATES,
    frameBytes: SLCAN_FRAME_BYTES,
    mayRefuse: true,
    codec: slcanCodec,
  },
  "usb-can-a": {
    baudRate: USB_CAN_A_BAUD_RATE,
    bitrates: USB_CAN_A_BITRATES,
    frameBytes: USB_CAN_A_FRAME_BYTES,
    codec: usbCanACodec,
  },
} as const satisfies Record<string, SerialAdapter>;

function onSerial({ path, baudRate, bitrate }: Settings, adapter: SerialAdapter): CanAdapter {
  if (bitrate !== null && !adapter.bitrates.includes(bitrate)) {
    throw invalidSetting(
      "bitrate",
      t`must be one of ${adapter.bitrates.join(", ")} for this adapter, not ${bitrate}.`,
    );
  }
  const format = { baudRate: baudRate ?? adapter.baudRate, parity: "none", stopBits: 1 } as const;
  return {
    setsBitrate: true,
    mayRefuse: adapter.mayRefuse,
    frameMs: adapter.frameBytes * characterMs(format),
    transport: (rate) => framedTransport(serialPortTransport(given(path), format), adapter.codec(rate)),
  };
}

function adapterOf(settings: Settings, simulation: SimulatedCan, id: string): [string, CanAdapter] {
  const setUpElsewhere = (transport: CanAdapter["transport"]): CanAdapter => ({
    setsBitrate: false,
    frameMs: 0,
    transport,
  });
  switch (settings.transport) {
    case "socketcan": {
      const name = settings.interface;
      if (!/^[\w.-]{1,15}$/.test(name))
        throw invalidSetting("interface", t`must be the name of an interface, such as can0.`);
      return [name, setUpElsewhere((bitrate) => socketCanTransport(name, bitrate))];
    }
    case "slcan":
    case "usb-can-a":
      return [given(settings.path), onSerial(settings, SERIAL_ADAPTERS[settings.transport])];
    case "gateway": {
      const [host, port] = [given(settings.host), given(settings.tcpPort)];
      return [
        `${host}:${port}`,
        setUpElsewhere(() => framedTransport(tcpTransport(host, port), GATEWAY_CODEC)),
      ];
    }
    case "simulated":
      return [`simulated ${id}`, setUpElsewhere(() => simulation)];
  }
}

export const CAN_BUS: BusDescription<"motion-can-bus"> = {
  type: "motion-can-bus",
  fields: FIELDS,
  open(config, shared) {
    const settings = readSettings(FIELDS, config);
    const simulation = new SimulatedCan();
    const [portName, adapter] = adapterOf(settings, simulation, config.id);
    const bus = new CanBus({ ...busOptions(settings, portName, shared), adapter, bitrate: settings.bitrate });
    return { bus, portName, simulated: settings.transport === "simulated" ? simulation.devices : undefined };
  },
};
