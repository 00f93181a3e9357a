import type { DriveEvents } from "../../axis/drive";
import type { CanAccess, CanChannel } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import type { CanFrame, Interpreter } from "../../common/frames";
import { t } from "../../common/text";
import { Timer } from "../../common/time";
import {
  ABORT,
  type Address,
  ANSWER,
  BASE,
  decodeSdo,
  describeAbort,
  emergencyCodeOf,
  encodeNmt,
  encodeRead,
  encodeSegmentRequest,
  encodeWrite,
  type Entry,
  isAt,
  isExpedited,
  nameOfAddress,
  type NMT,
  NMT_STATES,
  type Sdo,
  valueOf,
} from "../../protocols/canopen/frames";
import { busEvents } from "../kit/context";
import { claimOf } from "./claim";

/** CANopen has no factory rate. An adapter that needs one gets this, unless its bus names another. */
const USUAL_BITRATE = 500_000;
/** A stop that has no confirmation after this time waits behind a lost reply, and is sent past it. */
const OVERTAKE_MS = 20;
const MAX_SEGMENTS = 256;

export interface NodeOptions {
  readonly name: string;
  readonly address: number;
  readonly hostId: number;
  readonly interpreter: Interpreter<CanFrame>;
  readonly events?: DriveEvents;
  /** The name of a node on the bus whose drive does not speak CANopen. */
  readonly otherKind?: () => string | undefined;
  readonly onBoot?: () => void;
  readonly onEmergency?: (code: number) => void;
}

/** A node's refusal of a transfer. */
class Abort extends MotionError {
  constructor(
    readonly abortCode: number,
    address: Address,
  ) {
    super(
      "REJECTED",
      t`The drive refused the object ${nameOfAddress(address)}: ${describeAbort(abortCode)}.`,
    );
  }
}

/** Gives undefined for a transfer that the node has refused, as it may for any optional object. */
export function unlessRefused<Result>(transfer: Promise<Result>): Promise<Result | undefined> {
  return transfer.catch((error: unknown) => {
    if (!hasCode(error, "REJECTED")) throw error;
    return undefined;
  });
}

/** One CANopen node, as its master sees it: its objects by SDO, its NMT state, its boot-up and its emergencies. */
export class CanopenNode {
  readonly #channel: CanChannel;
  /** The objects that the node has said it lacks. */
  readonly #lacking = new Set<Entry>();
  #hasSent = false;
  #expectsBoot = false;

  constructor(
    bus: CanAccess,
    private readonly options: NodeOptions,
  ) {
    const { name, address, hostId, interpreter, events } = options;
    this.#channel = bus.attach({
      ...{ name, interpreter, ...claimOf(address, hostId), ...busEvents(events) },
      label: t`address ${address}`,
      factoryBitrate: USUAL_BITRATE,
      hears: [BASE.reply, BASE.emergency, BASE.heartbeat].map((base) => base + address),
      onFrame: (frame) => this.#hear(frame),
    });
  }

  async read(entry: Entry, call: Call): Promise<number> {
    return valueOf(await this.upload(entry, call), entry);
  }

  /** An object that the node lacks is asked for only once. */
  async readOptional(entry: Entry, call: Call): Promise<number | undefined> {
    if (this.#lacking.has(entry)) return undefined;
    try {
      return await this.read(entry, call);
    } catch (error) {
      if (!(error instanceof Abort)) throw error;
      if (error.abortCode === ABORT.noObject || error.abortCode === ABORT.noSubIndex)
        this.#lacking.add(entry);
      return undefined;
    }
  }

  async readText(address: Address, call: Call): Promise<string | null> {
    const bytes = await unlessRefused(this.upload(address, call));
    return (
      bytes
        ?.toString("latin1")
        .replace(/\0[^]*/, "")
        .trim() ?? null
    );
  }

  /** Reads an object of any size. A segment is not asked for twice, because the node may have moved on. */
  async upload(address: Address, call: Call): Promise<Buffer> {
    const first = await this.#ask(encodeRead(this.options.address, address), address, ANSWER.read, call);
    if (isExpedited(first)) return first.data;
    const parts: Buffer[] = [];
    for (let isLast = false; !isLast && parts.length < MAX_SEGMENTS;) {
      const isToggled = parts.length % 2 === 1;
      const match = (frame: CanFrame): Buffer | undefined => {
        const sdo = this.#sdoIn(frame);
        const isSegment = sdo?.kind === ANSWER.segment && Boolean(sdo.head & 0x10) === isToggled;
        return isSegment || sdo?.kind === ANSWER.abort ? Buffer.concat([frame.data], 8) : undefined;
      };
      const frame = encodeSegmentRequest(this.options.address, isToggled);
      const data = await this.#channel.request({ frame, repeatable: false, match }, call);
      const head = data.readUInt8(0);
      if (head >> 5 === ANSWER.abort) throw new Abort(data.readUInt32LE(4), address);
      parts.push(data.subarray(1, 8 - ((head >> 1) & 7)));
      isLast = (head & 1) === 1;
    }
    return Buffer.concat(parts);
  }

  /** Every write may be repeated, unless it has `workMs`: the time that the node may need before it answers. */
  async write(entry: Entry, value: number, call: Call, workMs?: number): Promise<void> {
    const frame = encodeWrite(this.options.address, entry, value);
    const timer = new Timer();
    if (call.priority === "stop")
      timer.start(OVERTAKE_MS, () => void this.send(frame, call).catch(() => undefined));
    await this.#ask(frame, entry, ANSWER.write, call, workMs).finally(() => timer.cancel());
  }

  async command(command: keyof typeof NMT, call: Call): Promise<void> {
    this.#checkBus();
    this.#expectsBoot ||= command === "resetCommunication";
    await this.send(encodeNmt(command, this.options.address), call);
  }

  /** Sends a frame that has no reply. */
  send(frame: CanFrame, call: Call): Promise<void> {
    return this.#channel.send(frame, call);
  }

  writeAtExit(entry: Entry, value: number): void {
    this.#channel.stopAtExit([encodeWrite(this.options.address, entry, value)]);
  }

  /** The node may have been replaced. */
  forget(): void {
    this.#lacking.clear();
    this.#expectsBoot = false;
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  /** An SDO has no sequence number, so only a reply with the same object and kind counts. */
  async #ask(frame: CanFrame, address: Address, kind: number, call: Call, workMs?: number): Promise<Sdo> {
    if (!this.#hasSent) this.#checkBus();
    this.#hasSent = true;
    const match = (heard: CanFrame): Sdo | undefined => {
      const sdo = this.#sdoIn(heard);
      return sdo && isAt(sdo, address) && (sdo.kind === kind || sdo.kind === ANSWER.abort) ? sdo : undefined;
    };
    const reply = await this.#channel.request(
      { frame, repeatable: workMs === undefined, workMs, match },
      call,
    );
    if (reply.kind === ANSWER.abort) throw new Abort(reply.data.readUInt32LE(), address);
    return reply;
  }

  /** The bus has refused the node of the other drive, but that drive still hears every frame. */
  #checkBus(): void {
    const other = this.options.otherKind?.();
    if (other === undefined) return;
    const message = t`Nothing is sent, because the drive of "${other}" would take CANopen's frames for its own. Give each its own CAN bus.`;
    throw new MotionError("INVALID_CONFIG", message);
  }

  #sdoIn(frame: CanFrame): Sdo | undefined {
    return frame.id === BASE.reply + this.options.address ? decodeSdo(frame) : undefined;
  }

  #hear(frame: CanFrame): void {
    const { address, onBoot, onEmergency, events } = this.options;
    const code = frame.id === BASE.emergency + address ? emergencyCodeOf(frame) : undefined;
    const hasBooted = frame.id === BASE.heartbeat + address && frame.data[0] === NMT_STATES.booted;
    if (code !== undefined) onEmergency?.(code);
    if (hasBooted && !this.#expectsBoot) onBoot?.();
    if (hasBooted) this.#expectsBoot = false;
    if (hasBooted || code !== undefined) events?.changed();
  }
}
