import { connect } from "node:net";
import { Deadline } from "../../common/deadline";
import { MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import type { Connection, Transport, TransportEvents } from "../transport";

const CONNECT_MS = 2000;
/** A server that reboots or hangs may leave the connection open. */
const SILENCE_MS = 1000;
const KEEP_ALIVE_MS = 5000;
/** The bytes that may wait in the socket before it counts as stuck. */
const MAX_BACKLOG_BYTES = 1024;
const DRAIN_MS = 250;

export function tcpTransport(
  host: string,
  port: number,
  advice?: Transport<Buffer>["advice"],
): Transport<Buffer> {
  return {
    silenceMs: SILENCE_MS,
    closesWhenIdle: true,
    advice,
    open: (events) => open(host, port, advice, events),
  };
}

async function open(
  host: string,
  port: number,
  advice: Transport<Buffer>["advice"],
  events: TransportEvents<Buffer>,
): Promise<Connection<Buffer>> {
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
  });
  const closed = new Promise((resolve) => socket.once("close", resolve));
  await new Promise<void>((resolve, reject) => {
    const deadline = new Deadline();
    const fail = (error: NodeJS.ErrnoException): void => {
      deadline.cancel();
      socket.destroy();
      reject(new MotionError("BUS_DOWN", explainFailure(host, port, error.code)));
    };
    deadline.start(CONNECT_MS, () => fail(new Error("timed out")));
    socket.on("error", fail).once("connect", () => {
      deadline.cancel();
      resolve();
    });
  });
  socket.on("data", (chunk) => events.onData(chunk));
  socket.on("close", () => {
    const cause = t`The connection to ${host}:${port} was closed. Check the server and the network.`;
    // A server may hang up on what it does not understand.
    const more = socket.bytesRead > 0 ? undefined : advice?.();
    events.onLost(more ? t`${cause} ${more}` : cause);
  });

  return {
    send(bytes) {
      if (!socket.writable || socket.writableLength > MAX_BACKLOG_BYTES) return false;
      socket.write(bytes);
      return true;
    },
    async close() {
      // The last frames may be stops, so they get a moment. The reset then drops what the kernel would send later.
      const timer = setTimeout(() => socket.resetAndDestroy(), DRAIN_MS);
      socket.end();
      await closed;
      clearTimeout(timer);
    },
  };
}

function explainFailure(host: string, port: number, code: string | undefined): Text {
  if (code === "ENOTFOUND" || code === "EAI_AGAIN")
    return t`The host ${host} is not known. Check its name in the bus's settings.`;
  if (code === "ECONNREFUSED") {
    return t`${host} refuses connections on port ${port}. Check the port, and that the server is in its TCP server mode.`;
  }
  return t`${host}:${port} cannot be reached. Check the server's power, its address and the network.`;
}
