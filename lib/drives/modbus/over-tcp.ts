import type { Transport } from "../../bus/transport";
import { t, type Text } from "../../common/text";
import { encodeFrame } from "../../protocols/modbus/rtu";
import { encodeTcpFrame, isFromGateway, TcpDecoder } from "../../protocols/modbus/tcp";

const WRONG_MODE = t`If the converter is in its transparent mode, set it to Modbus TCP, or give the bus the transport "tcp".`;

/**
 * Carries the RTU frames of a serial bus as Modbus TCP. Only the reply to the latest request is passed on, so a late
 * reply is never mistaken for it. A gateway's report that its device is silent counts as silence.
 */
export function modbusOverTcp(
  connect: (advice: () => Text | undefined) => Transport<Buffer>,
): Transport<Buffer> {
  let hasAnswered = false;
  let transaction = 0;
  /** Some devices answer as the unit 0 whatever was asked, so a reply is known by its transaction alone. */
  let unit = 0;
  const advice = (): Text | undefined => (hasAnswered ? undefined : WRONG_MODE);
  const socket = connect(advice);
  return {
    ...socket,
    isQueueing: true,
    async open(events) {
      const decoder = new TcpDecoder();
      const connection = await socket.open({
        onLost: (cause) => events.onLost(cause),
        onData(chunk) {
          for (const frame of decoder.push(chunk)) {
            hasAnswered = true;
            const isReply = frame.transaction === transaction;
            if (isFromGateway(frame)) events.onGiveUp?.(isReply);
            else if (isReply) events.onData(encodeFrame({ ...frame, address: unit }));
          }
          if (decoder.isLost) events.onLost(t`The server sends what is not Modbus TCP. ${WRONG_MODE}`);
        },
      });
      return {
        send(rtu) {
          const [address = 0, code = 0] = rtu;
          unit = address;
          transaction = (transaction + 1) & 0xffff;
          return connection.send(encodeTcpFrame({ transaction, address, code, body: rtu.subarray(2, -2) }));
        },
        close: () => connection.close(),
      };
    },
  };
}
