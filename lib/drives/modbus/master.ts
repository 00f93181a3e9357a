import type { DriveEvents } from "../../axis/drive";
import type { Exchange } from "../../bus/serial/exchange";
import type { SerialAccess, SerialChannel } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { Interpreter } from "../../common/frames";
import { t, type Text } from "../../common/text";
import { now, sleep } from "../../common/time";
import {
  answers,
  BROADCAST,
  encodeFrame,
  encodeRequest,
  EXCEPTION_FLAG,
  exceptionIn,
  type Frame,
  isBusy,
  lacksFunction,
  type ModbusRequest,
  registersIn,
  replyBytes,
  replyDecoderFor,
  silentIntervalMs,
  type Table,
  TABLES,
  WRITE_COIL,
  WRITE_ONE,
  WRITE_REPLY_BYTES,
  writeRequest,
} from "../../protocols/modbus/rtu";
import { busEvents } from "../kit/context";
import { claimOf } from "./claim";

/** With no reply to wait for, the drives get this long to act on a frame. */
const BROADCAST_WORK_MS = 20;
const LONGEST_REPLY_BYTES = 256;
/** No device loses its power and comes back in less time. */
const SHORTEST_RESTART_MS = 100;
/** The first and the last pause before a busy device is asked again. Each pause is twice the one before. */
const [FIRST_BUSY_MS, LAST_BUSY_MS] = [5, 640];
/** The functions whose reply is a copy of the request. */
const COPIED: readonly number[] = [WRITE_COIL, WRITE_ONE, 0x08, 0x15, 0x16];

export interface DeviceKind {
  /** The word in messages, such as "drive". */
  readonly noun: Text;
  readonly interpreter: Interpreter<Buffer>;
  /** Only drives are meant by this package's broadcasts, and only drives are waited for at the cost of other devices. */
  readonly isDrive: boolean;
}

export type Write = readonly [register: number, value: number];

/** Reads and writes the registers at one Modbus address. For drives, 0 is the broadcast, which can only write. */
export class Master {
  /** Since when the device has answered with no silence long enough for a restart. */
  heardSince = Infinity;
  readonly #channel: SerialChannel;
  readonly #takesOnlyMany = new Set<Table>();
  #answeredAt = -Infinity;

  constructor(
    bus: SerialAccess,
    name: string,
    private readonly address: number,
    private readonly kind: DeviceKind,
    events?: Pick<DriveEvents, "changed" | "lost">,
  ) {
    this.#channel = bus.attach({
      name,
      ...claimOf(address, kind.isDrive),
      label: t`address ${address}`,
      interpreter: kind.interpreter,
      echoLooksLikeReply: true,
      givesWay: !kind.isDrive,
      leastGapMs: silentIntervalMs,
      ...busEvents(events),
    });
  }

  /** When the last request had fully reached the device. */
  get askedAt(): number {
    return this.#channel.askedAt();
  }

  async read(register: number, count: number, call: Call, table: Table = "holding"): Promise<number[]> {
    return registersIn(await this.#request({ code: TABLES[table], register, count }, true, call)).slice(
      0,
      count,
    );
  }

  /** With `once` the write is not retried. */
  async write(register: number, values: readonly number[], call: Call, once = false): Promise<void> {
    const request = writeRequest("holding", register, values);
    if (this.#isBroadcast)
      await this.#channel.broadcast(encodeRequest(BROADCAST, request), BROADCAST_WORK_MS, call);
    else await this.send(request, call, once);
  }

  /** Sends a write as it is. With `once` the write is not retried. */
  async send(request: ModbusRequest, call: Call, once = false): Promise<void> {
    await this.#request(request, !once, call);
  }

  /** Writes to any device. If that lacks the function for one value, the function for several is used from then on. */
  async writeTable(table: Table, register: number, values: readonly number[], call: Call): Promise<void> {
    const request = writeRequest(table, register, values, this.#takesOnlyMany.has(table));
    const reply = await this.#ask(request, true, call);
    if ("value" in request && lacksFunction(reply)) {
      await this.#request(writeRequest(table, register, values, true), true, call);
      this.#takesOnlyMany.add(table);
    } else accepted(reply, describe(request), this.kind);
  }

  /** Writes a register of every device on the line. Does nothing behind a gateway, which may wait for a reply. */
  async writeAll([register, value]: Write, call: Call): Promise<void> {
    if (this.#channel.isBehindGateway) return;
    await this.#channel.broadcast(
      encodeRequest(BROADCAST, { code: WRITE_ONE, register, value }),
      BROADCAST_WORK_MS,
      call,
    );
  }

  /** Sends a function code and its bytes once, and gives the reply's code and bytes. */
  async raw([code = 0, ...body]: readonly number[], call: Call): Promise<number[] | undefined> {
    const bytes = encodeFrame({ address: this.address, code, body: Buffer.from(body) });
    if (this.#isBroadcast) {
      await this.#channel.broadcast(bytes, BROADCAST_WORK_MS, call);
      return undefined;
    }
    const listen = this.#listener((frame) => (frame.code & ~EXCEPTION_FLAG) === code);
    const exchange = {
      bytes,
      replyBytes: LONGEST_REPLY_BYTES,
      repeatable: false,
      replyIsCopy: COPIED.includes(code),
      listen,
    };
    const reply = accepted(await this.#exchange(exchange, call), t`function ${code}`, this.kind);
    return [reply.code, ...reply.body];
  }

  stopAtExit(writes: readonly Write[]): void {
    this.sendAtExit(writes.map(([register, value]) => ({ code: WRITE_ONE, register, value })));
  }

  writeAtExit(table: Table, register: number, values: readonly number[]): void {
    this.sendAtExit([writeRequest(table, register, values, this.#takesOnlyMany.has(table))]);
  }

  sendAtExit(writes: readonly ModbusRequest[]): void {
    const frames = writes.map((request) => encodeRequest(this.address, request));
    this.#channel.stopAtExit(frames, WRITE_REPLY_BYTES);
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  get #isBroadcast(): boolean {
    return this.address === BROADCAST && this.kind.isDrive;
  }

  async #request(request: ModbusRequest, repeatable: boolean, call: Call): Promise<Frame> {
    return accepted(await this.#ask(request, repeatable, call), describe(request), this.kind);
  }

  #ask(request: ModbusRequest, repeatable: boolean, call: Call): Promise<Frame> {
    const exchange = {
      bytes: encodeRequest(this.address, request),
      replyBytes: replyBytes(request),
      repeatable,
      replyIsCopy: COPIED.includes(request.code),
      listen: this.#listener((frame) => answers(frame, request)),
    };
    return this.#exchange(exchange, call);
  }

  /** A busy device has not executed the request, so any request may be sent again. */
  async #exchange(exchange: Exchange<Frame>, call: Call): Promise<Frame> {
    for (let pauseMs = FIRST_BUSY_MS; ; pauseMs *= 2) {
      const reply = await this.#channel.request(exchange, call);
      if (this.askedAt - this.#answeredAt > SHORTEST_RESTART_MS) this.heardSince = now();
      if (!isBusy(reply)) this.#answeredAt = now();
      if (!isBusy(reply) || pauseMs > LAST_BUSY_MS) return reply;
      await sleep(pauseMs, call.signal);
    }
  }

  #listener(isAnswer: (frame: Frame) => boolean): () => (chunk: Buffer) => Frame | undefined {
    return () => {
      const decoder = replyDecoderFor(this.address);
      return (chunk) =>
        decoder.push(chunk).find((frame) => frame.address === this.address && isAnswer(frame));
    };
  }
}

function describe(request: ModbusRequest): Text {
  if (!("count" in request)) return t`to write register ${request.register}`;
  const { register, count } = request;
  return count > 1
    ? t`to read register ${register} and the ${count - 1} after it`
    : t`to read register ${register}`;
}

function accepted(reply: Frame, what: Text, { noun }: DeviceKind): Frame {
  const exception = exceptionIn(reply);
  if (!exception) return reply;
  throw new MotionError(
    "REJECTED",
    t`The ${noun} refused ${what} with ${exception}. Check the value and the ${noun}'s model.`,
  );
}
