import { readdir, realpath, stat } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { SerialPort } from "serialport";
import { MotionError, textOf } from "../../common/errors";
import { t, type Text } from "../../common/text";
import type { Connection, Transport, TransportEvents } from "../transport";
import { descriptorIo, type PortIoFactory } from "./port-io";

export interface LineFormat {
  readonly baudRate: number;
  readonly parity: "none" | "even" | "odd";
  readonly stopBits: 1 | 2;
}

const PATH_CHECK_MS = 1000;
/** The time is long, because opening a port resets some adapters, and silence mostly means that the drives are off. */
const SILENCE_MS = 15_000;
const STABLE_NAMES = "/dev/serial/by-id";

export function characterMs({ baudRate, parity, stopBits }: LineFormat): number {
  return ((1 + 8 + (parity === "none" ? 0 : 1) + stopBits) * 1000) / baudRate;
}

export function serialPortTransport(
  path: string,
  format: LineFormat,
  createIo = descriptorIo,
): Transport<Buffer> {
  return { silenceMs: SILENCE_MS, isPunctual: true, open: (events) => open(path, format, createIo, events) };
}

/** The add-on loads only when needed, so that a build that does not fit this host takes no other bus down. */
function loadSerialPort(): typeof SerialPort {
  try {
    return (createRequire(__filename)("serialport") as { SerialPort: typeof SerialPort }).SerialPort;
  } catch (cause) {
    throw new MotionError(
      "BUS_DOWN",
      t`The serialport package does not load (${String(textOf(cause)).trim().split("\n")[0] ?? ""}). Run "npm rebuild" in Node-RED's user folder, and restart. Buses over TCP and SocketCAN work without it.`,
      { cause },
    );
  }
}

async function open(
  path: string,
  format: LineFormat,
  createIo: PortIoFactory,
  events: TransportEvents<Buffer>,
): Promise<Connection<Buffer>> {
  // Each opening gets a new object, because a closed port keeps what is written to it for its next opening.
  const port = new (loadSerialPort())({ path, ...format, autoOpen: false });
  const lose = (): void => {
    events.onLost(t`Serial port ${path} was lost. Check the adapter and its cable.`);
  };
  port.on("error", lose).on("close", lose);
  await new Promise<void>((resolve, reject) => {
    port.open((error) => {
      if (error) reject(new MotionError("BUS_DOWN", explainOpenFailure(path, error)));
      else resolve();
    });
  });
  const io = createIo(port, (chunk) => events.onData(chunk), lose);

  // Not every driver reports a hang-up, so the path is watched as well.
  const device = await deviceAt(path);
  const watch = setInterval(() => {
    void deviceAt(path).then((current) => {
      if (current !== device) lose();
    });
  }, PATH_CHECK_MS);

  return {
    send: (bytes) => io.send(bytes),
    sendAtExit: (bytes) => io.sendAtExit(bytes),
    async close() {
      clearInterval(watch);
      await io.end();
      await new Promise((resolve) => {
        port.close(resolve);
      });
    },
  };
}

/** The result changes when the path goes away or leads to another device. On Windows it never changes. */
async function deviceAt(path: string): Promise<string> {
  if (process.platform === "win32") return "";
  return stat(path).then(
    ({ rdev, ino }) => `${rdev}/${ino}`,
    () => "gone",
  );
}

export function explainOpenFailure(path: string, error: unknown): Text {
  const cause = String(textOf(error));
  if (/no such file|file not found/i.test(cause)) {
    return t`Serial port ${path} does not exist. Plug the adapter in, or pick another port in the bus's settings.`;
  }
  if (/permission denied|not permitted/i.test(cause)) {
    return t`No permission to open ${path}. Add the user that runs Node-RED to the port's group (sudo usermod -aG dialout USER), then log in again.`;
  }
  if (/lock|busy|access denied/i.test(cause)) {
    return t`Serial port ${path} is in use. Close the program or the other node that has it open.`;
  }
  return t`Cannot open ${path} as a serial port (${cause}). Check the port and the baud rate in the bus's settings.`;
}

export interface PortInfo {
  readonly path: string;
  readonly description: string;
}

/** The ports of this machine, with the names that survive a replug first. */
export async function listSerialPorts(): Promise<PortInfo[]> {
  const names = await readdir(STABLE_NAMES).catch(() => []);
  const stable = await Promise.all(
    names.map(async (name) => {
      const path = join(STABLE_NAMES, name);
      return { path, description: await realpath(path).catch(() => "") };
    }),
  );
  const listed = await Promise.resolve()
    .then(() => loadSerialPort().list())
    .then(
      (ports) => ports.map(({ path, manufacturer }) => ({ path, description: manufacturer ?? "" })),
      listWithoutUdev,
    );
  return [...stable, ...listed];
}

/** The library needs `udevadm`, which containers lack. */
async function listWithoutUdev(): Promise<PortInfo[]> {
  const names = await readdir("/dev").catch(() => []);
  return names
    .filter((name) => /^tty(USB|ACM|AMA|S)\d+$/.test(name))
    .map((name) => ({ path: `/dev/${name}`, description: "" }));
}
