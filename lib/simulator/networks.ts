import type { Connection, Transport, TransportEvents } from "../bus/transport";
import type { CanFrame } from "../common/frames";
import { now, Timer } from "../common/time";
import type { CanDevice, SerialDevice } from "./drive";

/** Delivers things in order, each after its time on the wire. */
class Wire {
  readonly #timer = new Timer();
  readonly #travelling: { readonly at: number; readonly deliver: () => void }[] = [];

  /** Gives the time of the delivery. */
  carry(ms: number, deliver: () => void, from = now()): number {
    const at = Math.max(from, this.#travelling.at(-1)?.at ?? 0) + ms;
    if (this.#travelling.push({ at, deliver }) === 1) this.#wait();
    return at;
  }

  /** Delivers all that is on the wire at once. */
  flush(): Promise<void> {
    for (let next; (next = this.#travelling.shift());) next.deliver();
    this.#timer.cancel();
    return Promise.resolve();
  }

  #wait(): void {
    const [next] = this.#travelling;
    if (!next) return;
    this.#timer.start(next.at - now(), () => {
      do this.#travelling.shift()?.deliver();
      while ((this.#travelling[0]?.at ?? Infinity) <= now());
      this.#wait();
    });
  }
}

/** An adapter passes a long reply on in pieces, so the host can tell a long reply from silence. */
const PIECE_BYTES = 16;
const LONG_REPLY_MS = 100;

function piecesOf(reply: Buffer, characterMs: number): Buffer[] {
  if (reply.length * characterMs < LONG_REPLY_MS) return [reply];
  const count = Math.ceil(reply.length / PIECE_BYTES);
  return Array.from({ length: count }, (_, index) =>
    reply.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES),
  );
}

export class SimulatedLine implements Transport<Buffer> {
  readonly devices = new Set<SerialDevice>();

  constructor(private readonly characterMs: number) {}

  open(events: TransportEvents<Buffer>): Promise<Connection<Buffer>> {
    const wire = new Wire();
    const carry = (bytes: Buffer, deliver: () => void, from?: number): number =>
      wire.carry(bytes.length * this.characterMs, deliver, from);
    return Promise.resolve({
      send: (bytes) => {
        const devices = [...this.devices];
        const arrivesAt = carry(bytes, () => {
          // A drive does not wait for a busy host, so a reply is timed from the arrival of its request.
          for (const piece of devices
            .flatMap((device) => device.receive(bytes))
            .flatMap((reply) => piecesOf(reply, this.characterMs)))
            carry(piece, () => events.onData(piece), arrivesAt);
        });
        return true;
      },
      close: () => wire.flush(),
    });
  }
}

const FRAME_MS = 1;
/** How often drives get to send what nobody has asked for. */
const COLLECT_MS = 5;

export class SimulatedCan implements Transport<CanFrame> {
  readonly devices = new Set<CanDevice>();

  open(events: TransportEvents<CanFrame>): Promise<Connection<CanFrame>> {
    const wire = new Wire();
    const collect = (): void => {
      for (const device of this.devices) for (const frame of device.collect()) events.onData(frame);
    };
    const clock = setInterval(collect, COLLECT_MS);
    let onTheWire = 0;
    return Promise.resolve({
      send: (frame) => {
        const devices = [...this.devices];
        // The scheduler has spaced the frames already, so they travel side by side.
        wire.carry(onTheWire++ === 0 ? FRAME_MS : 0, () => {
          for (const device of devices) device.receive(frame);
          if (--onTheWire === 0) collect();
        });
        return true;
      },
      close: () => {
        clearInterval(clock);
        return wire.flush();
      },
    });
  }
}
