import type { DriveEvents, Identity } from "../../axis/drive";
import type { Exchange } from "../../bus/serial/exchange";
import type { SerialAccess, SerialChannel } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { VSMD_INTERPRETER } from "../../protocols/vsmd/interpreter";
import {
  parseDevice,
  type Reply,
  REPLY_BYTES,
  ReplyDecoder,
  type StatusReply,
} from "../../protocols/vsmd/reply";
import {
  type Address,
  BROADCAST,
  encodeInstruction,
  encodeLine,
  type Instruction,
} from "../../protocols/vsmd/request";
import { isSet } from "../../protocols/vsmd/status";
import { busEvents, SCAN_NAME } from "../kit/context";
import { claimOf } from "./claim";
import { isRepeatable, needsCount } from "./instructions";

/** Time for writing the flash memory. The manual gives none. */
const SAVE_MS = 2000;
const MOTION_TRIES = 3;
/** With no reply to wait for, the drives get this long to act on a line. */
const BROADCAST_WORK_MS = 5;

export function attach(
  bus: SerialAccess,
  name: string,
  address: Address,
  isIdle: () => boolean,
  events?: DriveEvents,
): SerialChannel {
  return bus.attach({
    name,
    ...claimOf(address),
    label: address === null ? t`the RS232 drive` : t`address ${address}`,
    interpreter: VSMD_INTERPRETER,
    echoLooksLikeReply: false,
    leastGapMs: () => 0,
    isIdle,
    ...busEvents(events),
  });
}

export function broadcast(channel: SerialChannel, line: Buffer, call: Call): Promise<void> {
  return channel.broadcast(line, BROADCAST_WORK_MS, call);
}

export async function probe(bus: SerialAccess, address: Address, call: Call): Promise<Identity> {
  const channel = attach(bus, SCAN_NAME, address, () => false);
  const line = new VsmdLine(channel, address, () => undefined);
  return parseDevice(await line.askText("dev", call));
}

/** Asks one VSMD drive, and picks its replies out of what comes back. */
export class VsmdLine {
  #bits = 0;

  constructor(
    private readonly channel: SerialChannel,
    private readonly address: Address,
    private readonly onStatus: (reply: StatusReply) => void,
  ) {}

  /** When the last line had fully reached the drive. */
  get askedAt(): number {
    return this.channel.askedAt();
  }

  /** Whether no drive on the line has anything to do. */
  get isIdle(): boolean {
    return this.channel.isLineIdle();
  }

  /** Sends an instruction that is answered with the status. */
  async send(instruction: Instruction, call: Call): Promise<StatusReply> {
    const exchange = this.#exchangeOf(instruction, (reply) => reply);
    if (!needsCount(instruction)) return this.#note(await this.channel.request(exchange, call));
    // A lost reply may mean a restart. The status shows a restart, and cancels the call before the motion is resent.
    for (let tries = 1; ; tries++) {
      let check: StatusReply | undefined;
      const status = this.#exchangeOf({ verb: "sts" }, (reply) => (check = reply));
      const retry = tries < MOTION_TRIES ? status : undefined;
      const reply = this.#note(
        await this.channel.request({ retry, ...exchange, repeatable: retry !== undefined }, call),
      );
      if (reply !== check) return reply;
    }
  }

  /** Sends an instruction, and fails if the drive refuses it. The error bit may stay set, so only its rise counts. */
  async order(instruction: Instruction, advice: Text, call: Call): Promise<StatusReply> {
    const wasSet = isSet(this.#bits, "commandError");
    const reply = await this.send(instruction, call);
    if (wasSet || !isSet(reply.bits, "commandError")) return reply;
    const line = encodeInstruction(null, instruction).toString().trim();
    throw new MotionError("REJECTED", t`The drive refused "${line}". ${advice}`);
  }

  /** Lets the error bit of an earlier command clear, on a drive whose bit does clear. */
  refresh(call: Call): Promise<unknown> | undefined {
    return isSet(this.#bits, "commandError") ? this.send({ verb: "sts" }, call) : undefined;
  }

  askText(verb: "dev" | "cfg", call: Call, needsIdleLine = false): Promise<string> {
    const type = verb === "dev" ? "device" : "config";
    const bytes = encodeInstruction(this.address, { verb });
    const listen = this.#listener((reply) => (reply.type === type ? reply.text : undefined));
    return this.channel.request(
      { bytes, replyBytes: REPLY_BYTES[type], repeatable: true, needsIdleLine, listen },
      call,
    );
  }

  /** Sends a line once, and takes any kind of reply. */
  async exchange(text: string, call: Call): Promise<Reply> {
    const bytes = encodeLine(this.address, text);
    const exchange = {
      bytes,
      replyBytes: REPLY_BYTES.config,
      workMs: text === "sav" ? SAVE_MS : 0,
      repeatable: false,
    };
    const reply = await this.channel.request({ ...exchange, listen: this.#listener((any) => any) }, call);
    return reply.type === "status" ? this.#note(reply) : reply;
  }

  /** A drive on RS232 is alone on its line. */
  async tellAll(instruction: Instruction, call: Call): Promise<void> {
    if (this.address !== null) await broadcast(this.channel, encodeInstruction(BROADCAST, instruction), call);
  }

  stopAtExit(instructions: readonly Instruction[]): void {
    const frames = instructions.map((instruction) => encodeInstruction(this.address, instruction));
    this.channel.stopAtExit(frames, REPLY_BYTES.status);
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  #exchangeOf(instruction: Instruction, take: (reply: StatusReply) => StatusReply): Exchange<StatusReply> {
    return {
      bytes: encodeInstruction(this.address, instruction),
      replyBytes: REPLY_BYTES.status,
      repeatable: isRepeatable(instruction),
      listen: this.#listener((reply) => (reply.type === "status" ? take(reply) : undefined)),
    };
  }

  #listener<Result>(pick: (reply: Reply) => Result | undefined): () => (chunk: Buffer) => Result | undefined {
    return () => {
      const decoder = new ReplyDecoder();
      return (chunk) =>
        decoder
          .push(chunk)
          .filter(({ address }) => this.address === null || address === this.address)
          .map(pick)
          .find((result) => result !== undefined);
    };
  }

  #note(reply: StatusReply): StatusReply {
    this.#bits = reply.bits;
    this.onStatus(reply);
    return reply;
  }
}
