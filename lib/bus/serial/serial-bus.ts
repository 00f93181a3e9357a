import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { Interpreter } from "../../common/frames";
import { t, type Text } from "../../common/text";
import { Bus } from "../bus";
import { type Member, overlap } from "../member";
import { Recorder } from "../recorder";
import type { Exchange } from "./exchange";
import type { Peer } from "./reply-timing";
import { type SchedulerOptions, SerialScheduler } from "./scheduler";

export interface SerialBusOptions extends SchedulerOptions {
  /** The silence before a request, or null for the least that the protocol needs. */
  readonly gapMs: number | null;
  /** The protocol of a transport that carries only one. */
  readonly onlyProtocol?: string;
}

export interface SerialMember extends Member {
  /** The name in messages, such as "address 3". */
  readonly label: Text;
  readonly interpreter: Interpreter<Buffer>;
  readonly echoLooksLikeReply: boolean;
  readonly givesWay?: boolean;
  leastGapMs(characterMs: number): number;
  /** Whether the member has nothing to do, and can spare the line for a while. */
  isIdle?(): boolean;
}

export interface SerialChannel {
  readonly isBehindGateway: boolean;
  request<Reply>(exchange: Exchange<Reply>, call: Call): Promise<Reply>;
  /** When the last request had fully reached the drive. */
  askedAt(): number;
  /** Whether no drive on the line has anything to do. */
  isLineIdle(): boolean;
  /** Sends bytes that no drive answers, and then leaves the drives `workMs` to act. */
  broadcast(bytes: Buffer, workMs: number, call: Call): Promise<void>;
  /** Leaves the frames of a stop with the bus as the process exits. Each frame has a reply of `replyBytes`. */
  stopAtExit(frames: readonly Buffer[], replyBytes: number): void;
  close(): Promise<void>;
}

export type SerialAccess = Pick<SerialBus, "attach">;

export class SerialBus extends Bus<Buffer, SerialMember> {
  readonly recorder: Recorder<Buffer> = new Recorder(this);
  /** Peers outlast their nodes, because a late reply may come after a deploy has replaced the node. */
  readonly #peers = new Map<string, Peer>();
  readonly #scheduler: SerialScheduler;
  readonly #isIdle = (): boolean => [...this.members].every((member) => member.isIdle?.() ?? true);

  constructor(protected override readonly options: SerialBusOptions) {
    super(options);
    this.#scheduler = new SerialScheduler(this.wire, options, this.#isIdle);
  }

  get isBehindGateway(): boolean {
    return this.options.transport.isQueueing ?? false;
  }

  /** Throws `INVALID_CONFIG` when the member clashes with another. */
  attach(member: SerialMember): SerialChannel {
    const { transport, gapMs, characterMs, onlyProtocol = member.protocol } = this.options;
    if (member.protocol !== onlyProtocol) {
      const message = t`Bus "${this.name}" carries only ${onlyProtocol}. For a ${member.protocol}, put its converter into the transparent mode, and choose the transport "tcp".`;
      throw new MotionError("INVALID_CONFIG", message);
    }
    this.join(member, () => ({ transport, listener: this.#scheduler }));
    const key = `${member.protocol} ${String(member.label)}`;
    const peer: Peer = this.#peers.get(key) ?? {
      label: member.label,
      name: member.name,
      gapMs: gapMs ?? member.leastGapMs(characterMs),
      echoLooksLikeReply: member.echoLooksLikeReply,
      givesWay: false,
      askedAt: 0,
      silent: false,
      probes: 0,
      lateUntil: 0,
    };
    peer.name = member.name;
    peer.givesWay = member.givesWay ?? false;
    peer.silent = false;
    peer.probes = 0;
    this.#peers.set(key, peer);
    return {
      isBehindGateway: this.isBehindGateway,
      request: (exchange, call) => this.#scheduler.request(peer, exchange, call),
      askedAt: () => peer.askedAt,
      isLineIdle: this.#isIdle,
      broadcast: (bytes, workMs, call) =>
        this.#scheduler.request(peer, { bytes, replyBytes: 0, workMs, repeatable: false, listen }, call),
      stopAtExit: (frames, replyBytes) => {
        const replyMs = replyBytes * characterMs + this.#scheduler.replyDelayMs + peer.gapMs;
        this.lastStops.push(frames.map((data) => ({ data, busyMs: this.wireMs(data) + replyMs })));
      },
      close: () => this.leave(member),
    };
  }

  protected get freeAt(): number {
    return this.#scheduler.freeAt;
  }

  wireMs(bytes: Buffer): number {
    return bytes.length * this.options.characterMs;
  }

  /** The members' interpreters differ only on lines whose requests begin with the address. */
  interpreterOf(_: Buffer, [address = NaN]: Iterable<number> = []): Interpreter<Buffer> | undefined {
    const members = [...this.members];
    return (members.find(({ owns, shares }) => [...owns, ...shares].includes(address)) ?? members[0])
      ?.interpreter;
  }

  senderOf(): string | undefined {
    return this.#scheduler.peer?.name;
  }

  protected clash(member: SerialMember, other: SerialMember): Text | undefined {
    if (member.protocol !== other.protocol) {
      return t`speak different protocols (${member.protocol} and ${other.protocol}). Give each its own serial line.`;
    }
    if (overlap(member, other) === undefined) return undefined;
    return String(member.label) === String(other.label)
      ? t`are both ${member.label}. Keep one node for each drive.`
      : t`cannot share a line (${member.label} and ${other.label}). Give each its own.`;
  }
}

function listen(): () => undefined {
  return () => undefined;
}
