import type { CanFrame, StreamDecoder } from "../../common/frames";
import { sleep } from "../../common/time";
import type { Transport } from "../transport";

/** How a CAN adapter puts frames into a byte stream. */
export interface AdapterCodec {
  /** Sent after connecting, and before closing. */
  readonly greeting?: Buffer;
  readonly farewell?: Buffer;
  /** For this long after connecting nothing is sent, and what comes is dropped: it may be old. */
  readonly settleMs?: number;
  encode(frame: CanFrame): Buffer;
  /** The decoder gives standard data frames only: others may carry our ids without being for us. */
  createDecoder(lose: (cause: string) => void, onDamage: () => void): StreamDecoder<CanFrame>;
}

export function framedTransport(stream: Transport<Buffer>, codec: AdapterCodec): Transport<CanFrame> {
  return {
    silenceMs: stream.silenceMs,
    async open(events) {
      const onLost = (cause: string): void => {
        events.onLost(cause);
      };
      const decoder = codec.createDecoder(onLost, () => events.onDamage?.());
      let isSettled = false;
      const connection = await stream.open({
        onData(chunk) {
          for (const frame of decoder.push(chunk)) if (isSettled) events.onData(frame);
        },
        onLost,
      });
      if (codec.greeting) connection.send(codec.greeting);
      if (codec.settleMs) await sleep(codec.settleMs);
      isSettled = true;
      return {
        send: (frame) => connection.send(codec.encode(frame)),
        close() {
          if (codec.farewell) connection.send(codec.farewell);
          return connection.close();
        },
      };
    },
  };
}
