import { readSync, writeSync } from "node:fs";
import type { SerialPort } from "serialport";
import { sleep, Timer } from "../../common/time";

export interface PortIo {
  /** False when the port has no room. */
  send(bytes: Buffer): boolean;
  sendAtExit(bytes: Buffer): void;
  /** Stops reading, and gives the last frames, which may be stops, a moment to leave. */
  end(): Promise<void>;
}

export type PortIoFactory = (port: SerialPort, onData: (chunk: Buffer) => void, onLost: () => void) => PortIo;

/** The bytes that may wait in the port before it counts as stuck. */
const MAX_BACKLOG_BYTES = 1024;
const DRAIN_MS = 250;

/** Uses the library's stream, which works everywhere. */
export const streamIo: PortIoFactory = (port, onData) => {
  port.on("data", onData);
  return {
    send(bytes) {
      if (!port.isOpen || port.writableLength > MAX_BACKLOG_BYTES) return false;
      port.write(bytes);
      return true;
    },
    // The stream would delay every write but the first. The binding hands each to a thread at once.
    sendAtExit: (bytes) => void port.port?.write(bytes).catch(() => undefined),
    end: () =>
      new Promise((resolve) => {
        const timer = setTimeout(resolve, port.isOpen ? DRAIN_MS : 0);
        port.write(Buffer.alloc(0), () => {
          clearTimeout(timer);
          resolve();
        });
      }),
  };
};

const RETRY_MS = 2;
const READ_BUFFER = Buffer.allocUnsafe(4096);

/** Gives the number of bytes that a read or a write has moved: "later" if it would block, "lost" if it failed. */
function attempt(transfer: () => number): number | "later" | "lost" {
  try {
    // Only a port that has hung up gives 0.
    return transfer() || "lost";
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code === "EAGAIN" || code === "EINTR" ? "later" : "lost";
  }
}

/**
 * On Linux and macOS the library's descriptor never blocks, so it is read and written right here. The stream takes
 * three trips through the thread pool for each exchange, and spins on a port that has hung up. Windows keeps the stream.
 */
export const descriptorIo: PortIoFactory = (port, onData, onLost) => {
  const binding = port.port;
  if (!binding || !("poller" in binding) || binding.fd === null) return streamIo(port, onData, onLost);
  const { fd, poller } = binding;
  const retry = new Timer();
  let isEnded = false;
  let unsent: Buffer = Buffer.alloc(0);

  const read = (error: Error | null): void => {
    if (isEnded) return;
    const count = error ? "lost" : attempt(() => readSync(fd, READ_BUFFER));
    if (count === "lost") {
      onLost();
      return;
    }
    poller.once("readable", read);
    if (count === "later") return;
    onData(Buffer.from(READ_BUFFER.subarray(0, count)));
    // From Node 26.4 on, promises resolved in this callback wait for the loop's next turn, so a turn is forced.
    setImmediate(() => undefined);
  };
  poller.once("readable", read);

  const flush = (): void => {
    const count = attempt(() => writeSync(fd, unsent));
    if (count !== "later") unsent = unsent.subarray(count === "lost" ? unsent.length : count);
    if (unsent.length > 0) retry.start(RETRY_MS, flush);
    // The loss is not reported from inside `send`, whose caller is in the middle of its work.
    if (count === "lost") queueMicrotask(onLost);
  };

  return {
    send(bytes) {
      if (isEnded || unsent.length > 0) return false;
      unsent = bytes;
      flush();
      return true;
    },
    sendAtExit(bytes) {
      unsent = Buffer.concat([unsent, bytes]);
      flush();
    },
    async end() {
      isEnded = true;
      if (unsent.length > 0) await sleep(DRAIN_MS);
      retry.cancel();
    },
  };
};
