import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { MotionError, textOf } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { t, type Text } from "../../common/text";
import type { Connection, Transport, TransportEvents } from "../transport";
import { Channel, type ChannelListener, type SocketCanPackage } from "./socketcan-channel";

export interface SocketCanHost {
  loadPackage(): SocketCanPackage;
  /** An attribute of a network interface. Rejects when there is no such interface. */
  readAttribute(name: string, attribute: string): Promise<string>;
}

const LINUX: SocketCanHost = {
  loadPackage: () => createRequire(__filename)("socketcan") as SocketCanPackage,
  readAttribute: (name, attribute) => readFile(`/sys/class/net/${name}/${attribute}`, "ascii"),
};

const INTERFACE_CHECK_MS = 250;
const FLAG_UP = 0x1;
const ERROR_BUS_OFF = 0x40;

export function socketCanTransport(name: string, bitrate: number, host = LINUX): Transport<CanFrame> {
  const bringUp = `sudo ip link set ${name} up type can bitrate ${bitrate}`;
  const down = t`CAN interface ${name} is down. Bring it up: ${bringUp}`;
  const busOff = t`CAN interface ${name} went bus-off. Check the wiring, the termination and the bitrate, and let it recover by itself: sudo ip link set ${name} down; ${bringUp} restart-ms 100`;

  /** Gives the kernel's number for the interface, which changes when an adapter is plugged in again. */
  async function inspect(): Promise<string> {
    const read = (attribute: string): Promise<string> => host.readAttribute(name, attribute);
    const [index, flags, state] = await Promise.all([
      read("ifindex"),
      read("flags"),
      read("operstate"),
    ]).catch(() => {
      throw new MotionError(
        "BUS_DOWN",
        t`CAN interface ${name} does not exist. Plug the adapter in, see its name with "ip link", and bring it up: ${bringUp}`,
      );
    });
    if (!(Number(flags) & FLAG_UP)) throw new MotionError("BUS_DOWN", down);
    if (state.trim() === "down") throw new MotionError("BUS_DOWN", busOff);
    return index;
  }

  async function open(events: TransportEvents<CanFrame>): Promise<Connection<CanFrame>> {
    const socketcan = load(host);
    const index = await inspect();
    let isSound = true;
    const lose = (cause: Text): void => {
      isSound = false;
      events.onLost(cause);
    };
    const channel = openChannel(socketcan, name, index, {
      onMessage({ id, data, err, ext, rtr }) {
        if (err) events.onDamage?.();
        if (err && id & ERROR_BUS_OFF) lose(busOff);
        else if (!err && !ext && !rtr) events.onData({ id, data });
      },
      onStopped: () => lose(down),
    });

    // Newer versions of the package say nothing when the interface goes down.
    const watch = setInterval(() => {
      inspect().then(
        (current) => {
          if (current !== index) lose(t`CAN interface ${name} was replaced.`);
        },
        (error: unknown) => {
          lose(textOf(error));
        },
      );
    }, INTERFACE_CHECK_MS);

    return {
      send: (frame) => channel.send(frame),
      close() {
        clearInterval(watch);
        channel.close(isSound);
        return Promise.resolve();
      },
    };
  }

  return { open };
}

function load(host: SocketCanHost): SocketCanPackage {
  try {
    return host.loadPackage();
  } catch (cause) {
    throw new MotionError(
      "BUS_DOWN",
      t`The socketcan package is missing or did not build. It needs Linux and a compiler: install build-essential and python3, run "npm install socketcan" in Node-RED's user folder, and restart. The other CAN transports work without it.`,
      { cause },
    );
  }
}

function openChannel(
  socketcan: SocketCanPackage,
  name: string,
  index: string,
  listener: ChannelListener,
): Channel {
  try {
    return Channel.open(socketcan, name, index, listener);
  } catch (cause) {
    throw new MotionError(
      "BUS_DOWN",
      t`Cannot open ${name} as a CAN interface. Check that "ip link" shows it as link/can.`,
      {
        cause,
      },
    );
  }
}
