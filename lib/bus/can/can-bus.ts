import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { CanFrame, Interpreter } from "../../common/frames";
import { hex } from "../../common/numbers";
import { t, type Text } from "../../common/text";
import { now, until } from "../../common/time";
import { Bus, type BusOptions } from "../bus";
import { type Member, overlap } from "../member";
import { Recorder } from "../recorder";
import type { Transport } from "../transport";
import { type CanRequest, Inquiries } from "./inquiries";
import { Receipts } from "./receipts";
import { CanScheduler, type Outgoing, type Spacing } from "./scheduler";

export interface CanAdapter {
  /** Whether the bus sets the adapter's bitrate. Other adapters are set up outside Node-RED. */
  readonly setsBitrate: boolean;
  /** The time of a frame on the serial line to the adapter, if there is such a line. */
  readonly frameMs: number;
  /** Whether the adapter may report that it has not sent a frame. */
  readonly mayRefuse?: boolean;
  transport(bitrate: number): Transport<CanFrame>;
}

export interface CanBusOptions extends BusOptions {
  readonly adapter: CanAdapter;
  /** Null for the factory rate of the drives on the bus. */
  readonly bitrate: number | null;
}

export interface CanMember extends Member {
  /** The name in messages, such as "address 0xC1". */
  readonly label: Text;
  readonly factoryBitrate: number;
  readonly interpreter: Interpreter<CanFrame>;
  readonly spacing?: Spacing;
  /** The ids of the frames to pass to `onFrame`. */
  readonly hears: readonly number[];
  onFrame(frame: CanFrame): void;
}

export interface CanChannel {
  send(frame: CanFrame, call: Call): Promise<void>;
  request<Reply>(request: CanRequest<Reply>, call: Call): Promise<Reply>;
  /** Leaves the frames of a stop with the bus as the process exits. */
  stopAtExit(frames: readonly CanFrame[]): void;
  close(): Promise<void>;
}

interface Route {
  readonly member: CanMember;
  readonly inquiries: Inquiries;
}

/** A standard frame with eight data bytes, its usual stuffing, and the space after it. */
const FRAME_BITS = 125;

/** The most that any drive needs between two frames. */
const LONGEST_SPACING_MS = 3;

export type CanAccess = Pick<CanBus, "attach">;

export class CanBus extends Bus<CanFrame, CanMember> {
  readonly recorder: Recorder<CanFrame> = new Recorder(this);
  readonly #scheduler: CanScheduler;
  readonly #receipts: Receipts;
  readonly #routes = new Map<number, Set<Route>>();
  /** The lowest factory bitrate of the drives. */
  #factoryBitrate = Infinity;

  constructor(protected override readonly options: CanBusOptions) {
    super(options);
    this.#scheduler = new CanScheduler(this.wire, options, () => this.frameMs);
    this.#receipts = new Receipts(options);
  }

  get timeoutMs(): number {
    return this.options.timeoutMs;
  }

  /** The time that one frame takes, on the bus or on the way to its adapter, whichever is slower. */
  get frameMs(): number {
    return Math.max((FRAME_BITS * 1000) / this.#bitrate, this.options.adapter.frameMs);
  }

  get #bitrate(): number {
    return this.options.bitrate ?? this.#factoryBitrate;
  }

  protected get freeAt(): number {
    return this.#scheduler.drainedAt + LONGEST_SPACING_MS;
  }

  wireMs(): number {
    return this.frameMs;
  }

  interpreterOf({ id }: CanFrame): Interpreter<CanFrame> | undefined {
    const [route] = this.#routes.get(id) ?? [];
    const uses = ({ owns, shares }: CanMember): boolean => owns.includes(id) || shares.includes(id);
    return (route?.member ?? [...this.members].find(uses))?.interpreter;
  }

  senderOf({ id }: CanFrame): string | undefined {
    return [...this.members].find(({ owns }) => owns.includes(id))?.name;
  }

  /** Throws `INVALID_CONFIG` when the member clashes with another. */
  attach(member: CanMember): CanChannel {
    this.join(member, () => ({
      transport: this.options.adapter.transport(this.options.bitrate ?? member.factoryBitrate),
      listener: {
        onData: (frame) => this.#route(frame),
        onReceipt: (wasSent) => this.#receipts.hear(wasSent),
        onUp: () => this.#scheduler.advance(),
        onDown: (error) => this.#fail(error),
      },
    }));
    this.#noteBitrates();
    const { timeoutMs, retries } = this.options;
    const { spacing } = member;
    const inquiries = new Inquiries({
      timeoutMs,
      retries,
      send: (frame, hasReply, call) => this.#send({ frame, spacing, hasReply }, call, false),
      frameMs: () => this.frameMs,
      wire: this.wire,
    });
    const isBroadcast = member.hears.length === 0;
    const route: Route = { member, inquiries };
    for (const id of member.hears) this.#routes.set(id, (this.#routes.get(id) ?? new Set()).add(route));
    return {
      // A drive with a node soon shows that it has missed a frame, but no drive answers a broadcast.
      send: (frame, call) =>
        this.#send({ frame, spacing, hasReply: false }, call, this.#receipts.isConfirming || isBroadcast),
      request: async (request, call) => {
        const askedAt = now();
        return (await inquiries.ask(request, call)) ?? this.#noReply(member, askedAt);
      },
      // A broadcast goes first, and apart from the frames for the same drives that follow.
      stopAtExit: (frames) => {
        const busyMs = this.frameMs + (isBroadcast ? LONGEST_SPACING_MS : 0);
        this.lastStops.splice(
          isBroadcast ? 0 : Infinity,
          0,
          frames.map((data) => ({ data, busyMs })),
        );
      },
      close: () => {
        for (const id of member.hears) this.#routes.get(id)?.delete(route);
        const left = this.leave(member);
        this.#noteBitrates();
        return left;
      },
    };
  }

  protected clash(member: CanMember, other: CanMember): Text | undefined {
    if (member.protocol !== other.protocol && (member.isExclusive ?? other.isExclusive))
      return t`speak different protocols (${member.protocol} and ${other.protocol}), whose ids overlap. Give each its own CAN bus.`;
    const id = overlap(member, other);
    if (id !== undefined) {
      return member.protocol === other.protocol && String(member.label) === String(other.label)
        ? t`are both ${member.label}. Keep one node for each drive.`
        : t`both use CAN id ${hex(id, 3)}. Give one of them another address, group or host id.`;
    }
    const { bitrate, adapter } = this.options;
    if (bitrate === null && adapter.setsBitrate && member.factoryBitrate !== other.factoryBitrate) {
      return t`leave the factory with different bitrates. Set the drives to the same, and enter it in the bus.`;
    }
    return undefined;
  }

  #noteBitrates(): void {
    const { devices } = this;
    const members = devices.length > 0 ? devices : [...this.members];
    this.#factoryBitrate = Math.min(...members.map((member) => member.factoryBitrate));
  }

  async #send(outgoing: Outgoing, call: Call, needsReceipt: boolean): Promise<void> {
    await this.#scheduler.send(outgoing, call);
    const receipt = this.options.adapter.mayRefuse ? this.#receipts.expect() : undefined;
    if (receipt && needsReceipt && !(await until(receipt, call.signal))) throw this.#receipts.refusal();
  }

  #route(frame: CanFrame): void {
    for (const { member, inquiries } of this.#routes.get(frame.id) ?? []) {
      member.onFrame(frame);
      inquiries.hear(frame);
    }
  }

  #fail(error: MotionError): void {
    this.#scheduler.fail(error);
    this.#receipts.clear();
    for (const routes of this.#routes.values()) for (const { inquiries } of routes) inquiries.fail(error);
  }

  #noReply({ label }: CanMember, askedAt: number): never {
    if (this.#receipts.hasRefusedSince(askedAt)) throw this.#receipts.refusal();
    const advice = t`Check the drive's power, wiring, address and bitrate.`;
    throw new MotionError("NO_REPLY", t`No reply from ${label} on bus "${this.name}". ${advice}`);
  }
}
