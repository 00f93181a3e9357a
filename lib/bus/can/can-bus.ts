import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { CanFrame, Interpreter } from "../../common/frames";
import { hex } from "../../common/numbers";
import { Bus, type BusOptions } from "../bus";
import { type Member, overlap } from "../member";
import { Recorder } from "../recorder";
import type { Transport } from "../transport";
import { type CanRequest, Inquiries } from "./inquiries";
import { CanScheduler, type Spacing } from "./scheduler";

export interface CanAdapter {
  /** Whether we give it the bitrate. Others are set up outside Node-RED. */
  readonly setsBitrate: boolean;
  /** The time of a frame on the way to the adapter, where that is a serial line. */
  readonly frameMs: number;
  transport(bitrate: number): Transport<CanFrame>;
}

export interface CanBusOptions extends BusOptions {
  readonly adapter: CanAdapter;
  /** Null for the factory rate of the drives on the bus. */
  readonly bitrate: number | null;
}

export interface CanMember extends Member {
  /** For messages, such as "address 0xC1". */
  readonly label: string;
  readonly factoryBitrate: number;
  readonly interpreter: Interpreter<CanFrame>;
  readonly spacing?: Spacing;
  /** The ids of the frames to pass to `onFrame`. */
  readonly hears: readonly number[];
  onFrame(frame: CanFrame): void;
}

/** A member's use of the bus. */
export interface CanChannel {
  send(frame: CanFrame, call: Call): Promise<void>;
  request<Reply>(request: CanRequest<Reply>, call: Call): Promise<Reply>;
  close(): Promise<void>;
}

interface Route {
  readonly member: CanMember;
  readonly inquiries: Inquiries;
}

/** A standard frame with eight data bytes, its usual stuffing, and the space after it. */
const FRAME_BITS = 125;

export type CanAccess = Pick<CanBus, "attach">;

export class CanBus extends Bus<CanFrame, CanMember> {
  readonly recorder: Recorder<CanFrame> = new Recorder(this);
  readonly #scheduler: CanScheduler;
  readonly #routes = new Map<number, Set<Route>>();
  /** The lowest of its drives. */
  #factoryBitrate = Infinity;

  constructor(protected override readonly options: CanBusOptions) {
    super(options);
    this.#scheduler = new CanScheduler(this.wire, options, () => this.frameMs);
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

  wireMs(): number {
    return this.frameMs;
  }

  interpreterOf({ id }: CanFrame): Interpreter<CanFrame> | undefined {
    const [route] = this.#routes.get(id) ?? [];
    const uses = ({ owns, shares }: CanMember): boolean => owns.includes(id) || shares.includes(id);
    return (route?.member ?? [...this.members].find(uses))?.interpreter;
  }

  /** Throws `INVALID_CONFIG` when the member clashes with another. */
  attach(member: CanMember): CanChannel {
    this.join(member, () => ({
      transport: this.options.adapter.transport(this.options.bitrate ?? member.factoryBitrate),
      listener: {
        onData: (frame) => {
          this.#route(frame);
        },
        onUp: () => {
          this.#scheduler.advance();
        },
        onDown: (error) => {
          this.#fail(error);
        },
      },
    }));
    this.#noteBitrates();
    const { timeoutMs, retries } = this.options;
    const send: CanChannel["send"] = (frame, call) => this.#scheduler.send(frame, member.spacing, call);
    const inquiries = new Inquiries({
      timeoutMs,
      retries,
      send,
      frameMs: () => this.frameMs,
      wire: this.wire,
    });
    const route: Route = { member, inquiries };
    for (const id of member.hears) this.#routes.set(id, (this.#routes.get(id) ?? new Set()).add(route));
    return {
      send,
      request: async (request, call) => (await inquiries.ask(request, call)) ?? this.#noReply(member),
      close: () => {
        for (const id of member.hears) this.#routes.get(id)?.delete(route);
        const left = this.leave(member);
        this.#noteBitrates();
        return left;
      },
    };
  }

  protected clash(member: CanMember, other: CanMember): string | undefined {
    const id = overlap(member, other);
    if (id !== undefined) {
      return member.protocol === other.protocol && member.label === other.label
        ? `are both ${member.label}. Keep one node for each drive.`
        : `both use CAN id ${hex(id, 3)}. Give one of them another address, group or host id.`;
    }
    const { bitrate, adapter } = this.options;
    if (bitrate === null && adapter.setsBitrate && member.factoryBitrate !== other.factoryBitrate) {
      return "leave the factory with different bitrates. Set the drives to the same, and enter it in the bus.";
    }
    return undefined;
  }

  #noteBitrates(): void {
    const { residents } = this;
    const members = residents.length > 0 ? residents : [...this.members];
    this.#factoryBitrate = Math.min(...members.map((member) => member.factoryBitrate));
  }

  #route(frame: CanFrame): void {
    for (const { member, inquiries } of this.#routes.get(frame.id) ?? []) {
      member.onFrame(frame);
      inquiries.hear(frame);
    }
  }

  #fail(error: MotionError): void {
    this.#scheduler.fail(error);
    for (const routes of this.#routes.values()) for (const { inquiries } of routes) inquiries.fail(error);
  }

  #noReply({ label }: CanMember): never {
    const advice = "Check the drive's power, wiring, address and bitrate.";
    throw new MotionError("NO_REPLY", `No reply from ${label} on bus "${this.name}". ${advice}`);
  }
}
