import { Deadline } from "../../common/deadline";
import type { CanFrame, StreamDecoder } from "../../common/frames";
import type { Text } from "../../common/text";
import { now, sleep, Timer } from "../../common/time";
import { sendAtExit, type Transport, type TransportEvents } from "../transport";

export type DecoderEvents = Required<Omit<TransportEvents<CanFrame>, "onData" | "onGiveUp">>;

/** How a CAN adapter puts frames into a byte stream. */
export interface AdapterCodec {
  /** The bytes to send after connecting, and before closing. */
  readonly greeting?: Buffer;
  readonly farewell?: Buffer;
  /** For this long after connecting nothing is sent, and input is dropped as old or as the greeting's answer. */
  readonly settleMs?: number;
  /** For this long the adapter may be deaf, so the greeting is repeated until a frame has got through. */
  readonly startUpMs?: number;
  encode(frame: CanFrame): Buffer;
  /** The decoder gives standard data frames only: others may carry our ids without being for us. */
  createDecoder(events: DecoderEvents): StreamDecoder<CanFrame>;
}

const GREETING_PERIOD_MS = 500;
/** A farewell may reset the adapter and drop its queue, so the last frames get this long to leave. */
const DRAIN_MS = 100;

export function framedTransport(stream: Transport<Buffer>, codec: AdapterCodec): Transport<CanFrame> {
  const { greeting, farewell, settleMs = 0, startUpMs = 0 } = codec;
  return {
    silenceMs: stream.silenceMs,
    closesWhenIdle: stream.closesWhenIdle,
    async open(events) {
      const greeter = new Timer();
      let isSettled = false;
      let greetedAt = -Infinity;
      let sentAt = -Infinity;
      const onLost = (cause: Text): void => events.onLost(cause);
      const decoder = codec.createDecoder({
        onLost,
        onDamage: () => events.onDamage?.(),
        onReceipt(wasSent) {
          if (!isSettled || now() - greetedAt < settleMs) return;
          if (wasSent) greeter.cancel();
          events.onReceipt?.(wasSent);
        },
      });
      const connection = await stream.open({
        onData(chunk) {
          for (const frame of decoder.push(chunk)) {
            greeter.cancel();
            if (isSettled) events.onData(frame);
          }
        },
        onLost,
      });

      const greet = (bytes: Buffer, remainingMs: number): void => {
        connection.send(bytes);
        greetedAt = now();
        if (remainingMs > 0)
          greeter.start(GREETING_PERIOD_MS, () => greet(bytes, remainingMs - GREETING_PERIOD_MS));
      };
      if (greeting) greet(greeting, startUpMs);
      if (settleMs) await new Promise<void>((resolve) => new Deadline().start(settleMs, resolve));
      isSettled = true;
      return {
        send(frame) {
          sentAt = now();
          return connection.send(codec.encode(frame));
        },
        sendAtExit: (frame) => sendAtExit(connection, codec.encode(frame)),
        async close() {
          greeter.cancel();
          if (farewell) {
            await sleep(Math.max(0, sentAt + DRAIN_MS - now()));
            connection.send(farewell);
          }
          await connection.close();
        },
      };
    },
  };
}
