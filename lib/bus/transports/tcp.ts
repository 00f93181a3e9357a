import { connect } from "node:net";
import { Deadline } from "../../common/deadline";
import type { Connection, Transport, TransportEvents } from "../transport";

const CONNECT_MS = 2000;
/** A server that reboots or hangs may leave the connection open. */
const SILENCE_MS = 1000;
const KEEP_ALIVE_MS = 5000;
/** Bytes that the socket may hold back before it counts as stuck. */
const MAX_BACKLOG_BYTES = 1024;
const DRAIN_MS = 250;

export function tcpTransport(host: string, port: number, advice = (): string => ""): Transport<Buffer> {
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
  advice: () => string,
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
      reject(new Error(explainFailure(host, port, error.code)));
    };
    deadline.start(CONNECT_MS, () => fail(new Error("timed out")));
    socket.on("error", fail).once("connect", () => {
      deadline.cancel();
      resolve();
    });
  });
  socket.on("data", (chunk) => events.onData(chunk));
  socket.on("close", () => {
    const cause = `The connection to ${host}:${port} was closed. Check the server and the network.`;
    // A server may hang up on what it does not understand.
    events.onLost(socket.bytesRead > 0 ? cause : `${cause} ${advice()}`.trim());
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

function explainFailure(host: string, port: number, code: string | undefined): string {
  if (code === "ENOTFOUND" || code === "EAI_AGAIN")
    return `The host ${host} is not known. Check its name in the bus's settings.`;
  if (code === "ECONNREFUSED") {
    return `${host} refuses connections on port ${port}. Check the port, and that the server is in its TCP server mode.`;
  }
  return `${host}:${port} cannot be reached. Check the server's power, its address and the network.`;
}
