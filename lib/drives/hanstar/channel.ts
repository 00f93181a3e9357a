import type { DriveEvents } from "../../axis/drive";
import type { CanAccess, CanChannel } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { hex } from "../../common/numbers";
import { t } from "../../common/text";
import {
  CODE,
  decodeMessage,
  encodeRequest,
  FACTORY_BITRATE,
  type HanstarRequest,
  isReport,
  type Message,
  refusalIn,
  TYPE,
} from "../../protocols/hanstar/frames";
import { HANSTAR_INTERPRETER } from "../../protocols/hanstar/interpreter";
import { busEvents, SCAN_NAME } from "../kit/context";
import { claimOf } from "./claim";

export interface HanstarSettings {
  readonly address: number;
  readonly hostId: number;
}

/** Time for writing the flash memory. The manual gives none. */
const SAVE_MS = 1000;

/** A request that was sent without waiting for its reply. */
interface Told {
  readonly code: number;
  isAnswered?: boolean;
  refusal?: MotionError;
}

/** Talks to one Hanstar drive. All drives answer to the host's id, so replies are told apart by their sender. */
export class HanstarChannel {
  readonly #channel: CanChannel;
  /** Whether a ping waits for its reply. Any other report is an arrival or an alarm. */
  #isPinged = false;
  #told: Told | undefined;

  constructor(
    bus: CanAccess,
    name: string,
    private readonly settings: HanstarSettings,
    private readonly events?: DriveEvents,
  ) {
    const { address, hostId } = settings;
    this.#channel = bus.attach({
      name,
      ...claimOf(address, hostId),
      label: t`address ${hex(address)}`,
      hears: [hostId],
      factoryBitrate: FACTORY_BITRATE,
      interpreter: HANSTAR_INTERPRETER,
      onFrame: (frame) => this.#hear(frame),
      ...busEvents(events),
    });
  }

  /** Why the drive refused the last `tell`, if it did. */
  get refusal(): MotionError | undefined {
    return this.#told?.refusal;
  }

  /** Whether the drive has confirmed the last `tell`. */
  get isAnswered(): boolean {
    return this.#told?.isAnswered === true && !this.#told.refusal;
  }

  get toldCode(): number | undefined {
    return this.#told?.code;
  }

  ping(call: Call): Promise<Message> {
    this.#isPinged = true;
    return this.ask({ code: CODE.ping }, call);
  }

  /** Sends a request that is answered at once. */
  async ask(request: HanstarRequest, call: Call, repeatable = true): Promise<Message> {
    const match = (frame: CanFrame): Message | undefined => {
      const message = this.#own(frame);
      return message?.code === request.code ? message : undefined;
    };
    const workMs = request.code === CODE.save ? SAVE_MS : 0;
    const reply = await this.#channel.request(
      { frame: this.#frame(request), repeatable, workMs, match },
      call,
    );
    const refusal = refusalOf(reply);
    if (refusal) throw refusal;
    return reply;
  }

  /** Sends a motion or a stop once, and then a ping. The drive may reply only when the motion has ended. */
  async tell(request: HanstarRequest, call: Call): Promise<Message> {
    const told: Told = { code: request.code };
    this.#told = told;
    await this.#channel.send(this.#frame(request), call);
    const report = await this.ping(call);
    if (told.refusal) throw told.refusal;
    return report;
  }

  stopAtExit(request: HanstarRequest): void {
    this.#channel.stopAtExit([this.#frame(request)]);
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  #frame(request: HanstarRequest): CanFrame {
    return encodeRequest(this.settings.address, this.settings.hostId, request);
  }

  #own(frame: CanFrame): Message | undefined {
    const message = decodeMessage(frame);
    return message?.sender === this.settings.address && message.type >= TYPE.reply ? message : undefined;
  }

  #hear(frame: CanFrame): void {
    const message = this.#own(frame);
    if (!message) return;
    if (message.code === this.#told?.code) {
      this.#told.isAnswered = true;
      this.#told.refusal ??= refusalOf(message);
    }
    if (message.code === CODE.ping && this.#isPinged) this.#isPinged = false;
    else if (isReport(message)) this.events?.changed();
  }
}

export async function probe(bus: CanAccess, settings: HanstarSettings, call: Call): Promise<undefined> {
  await new HanstarChannel(bus, SCAN_NAME, settings).ping(call);
}

function refusalOf(message: Message): MotionError | undefined {
  const refusal = refusalIn(message);
  if (!refusal) return undefined;
  const text = t`The drive answered command ${hex(message.code)} with ${refusal}.`;
  return new MotionError("REJECTED", t`${text} Check the value, the drive's model, and whether it is homed.`);
}
