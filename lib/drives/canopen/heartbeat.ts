import type { Call } from "../../common/call";
import { now, Timer } from "../../common/time";
import { encodeHeartbeat } from "../../protocols/canopen/frames";
import { COMMUNICATION } from "../../protocols/canopen/objects";
import { type CanopenNode, unlessRefused } from "./node";

const BEATS_PER_TIMEOUT = 5;
const PRE_OPERATIONAL = 0;

/** When each host id last sent its heartbeat, by bus. The nodes of a bus share one heartbeat. */
const LAST_BEATS = new WeakMap<object, Map<number, number>>();

export interface Watch {
  readonly hostId: number;
  readonly watchdogMs: number;
}

export interface WatchMemory {
  /** What the node may be watching for. A node that closes with its motor in motion leaves this to the next node. */
  watch?: Watch;
}

/** Sends the host's heartbeat, and has one node watch it. */
export class HeartbeatWatch {
  readonly #timer = new Timer();
  readonly #lastBeats: Map<number, number>;
  #isClosed = false;

  constructor(
    private readonly node: CanopenNode,
    bus: object,
    private readonly wanted: Watch,
    private readonly memory: WatchMemory,
  ) {
    this.#lastBeats = LAST_BEATS.get(bus) ?? new Map<number, number>();
    LAST_BEATS.set(bus, this.#lastBeats);
    this.#beat();
  }

  /** Gives whether the node has taken the watch. It begins to watch with the first heartbeat after that. */
  async start(call: Call): Promise<boolean> {
    const { hostId, watchdogMs } = (this.memory.watch = this.wanted);
    this.#beat();
    const written = this.node.write(COMMUNICATION.watchedHeartbeat, (hostId << 16) | watchdogMs, call);
    if (!(await unlessRefused(written.then(() => true)))) {
      this.memory.watch = undefined;
      return false;
    }
    // A node that is stopped after a timeout would answer no SDO.
    await unlessRefused(this.node.write(COMMUNICATION.errorBehaviour, PRE_OPERATIONAL, call));
    await this.#send(hostId, call);
    return true;
  }

  async end(call: Call): Promise<void> {
    if (this.memory.watch) await unlessRefused(this.node.write(COMMUNICATION.watchedHeartbeat, 0, call));
    this.memory.watch = undefined;
  }

  close(): void {
    this.#timer.cancel();
    this.#isClosed = true;
  }

  #beat(): void {
    if (!this.memory.watch || this.#isClosed) return;
    const { hostId, watchdogMs } = this.memory.watch;
    const periodMs = watchdogMs / BEATS_PER_TIMEOUT;
    this.#timer.start(periodMs, () => this.#beat());
    // A bus that is down has logged that.
    if (now() - (this.#lastBeats.get(hostId) ?? -Infinity) > periodMs / 2)
      this.#send(hostId, { priority: "start" }).catch(() => undefined);
  }

  #send(hostId: number, call: Call): Promise<void> {
    this.#lastBeats.set(hostId, now());
    return this.node.send(encodeHeartbeat(hostId, "operational"), call);
  }
}
