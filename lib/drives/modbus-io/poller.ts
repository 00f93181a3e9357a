import type { Call } from "../../common/call";
import { CANCELLED, Canceller } from "../../common/cancellation";
import { hasCode, type MotionError, toMotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { t } from "../../common/text";
import { now, Timer } from "../../common/time";
import { type Block, blocksOf, halvesOf, type IoValue, type ValueSpec } from "../../protocols/modbus/values";
import type { IoDevice, IoValues } from "./device";

/** The least time between two polls of a device that is away. */
const PROBE_MS = 1000;

export interface IoStatus {
  readonly device: string;
  /** `fault` is a device that answers, but refuses some of its values. */
  readonly state: "offline" | "online" | "fault";
  readonly values: IoValues;
  readonly time: number;
}

export interface PollListener {
  /** The value was sampled no earlier than `since`. */
  onValue(spec: ValueSpec, value: IoValue, since: number): void;
  /** A round has ended, or the device is away for that reason. */
  onRound(error?: MotionError): void;
}

/** Keeps the latest values of a device, and knows whether it is there. */
export class IoPoller {
  /** A block that the device refuses is halved, until only the values that cannot be read are left out. */
  #blocks: readonly Block[];
  readonly #values: Map<string, IoValue>;
  readonly #refused = new Set<Block>();
  /** The names of the values that a motion waits for. */
  readonly #polledFast = new Set<string>();
  readonly #timer = new Timer();
  readonly #life = new Canceller();
  #error: MotionError | undefined;
  #time: number | undefined;
  #isPolling = false;
  #roundAt = -Infinity;

  constructor(
    private readonly device: IoDevice,
    private readonly options: { readonly name: string; readonly pollMs: number; readonly log: Log },
    private readonly listener: PollListener,
  ) {
    this.#blocks = blocksOf(device.specs);
    this.#values = new Map(device.specs.map(({ name }) => [name, null]));
    this.wake();
  }

  get status(): IoStatus {
    const isOnline = this.#time !== undefined && !this.#error;
    return {
      device: this.options.name,
      state: isOnline ? (this.#refused.size > 0 ? "fault" : "online") : "offline",
      values: Object.fromEntries(this.#values),
      time: (isOnline ? this.#time : undefined) ?? Date.now(),
    };
  }

  /** Whether polls find the device silent. A device that has nothing to read is never known to be away. */
  get isAway(): boolean {
    return this.#error !== undefined && this.#blocks.length > 0;
  }

  /** Reads these values now. Rejects if the device refuses any. */
  async read(specs: readonly ValueSpec[], call: Call): Promise<IoValues> {
    const blocks = this.#blocks.flatMap(({ values }) =>
      blocksOf(values.filter((spec) => specs.includes(spec))),
    );
    for (const block of blocks) await this.#readBlock(block, call);
    return Object.fromEntries(specs.map(({ name }) => [name, this.#values.get(name) ?? null]));
  }

  /** Reads all that the device does not refuse. */
  async round(call: Call): Promise<void> {
    this.#roundAt = now();
    for (const block of this.#blocks) {
      await this.#tryBlock(block, call);
      // A long list must not delay an input that a motion waits for.
      for (const urgent of this.#urgent.filter((each) => each !== block)) await this.#tryBlock(urgent, call);
    }
    this.listener.onRound();
  }

  /** Reads a value as often as the line allows, until the returned function is called. */
  pollFast(name: string): () => void {
    this.#polledFast.add(name);
    this.#pollIn(0);
    return () => this.#polledFast.delete(name);
  }

  /** A round is worth taking now. */
  wake(): void {
    this.#roundAt = -Infinity;
    this.#pollIn(0);
  }

  lose(error: MotionError): void {
    // A bus logs its own troubles.
    if (error.code !== "BUS_DOWN" && error.code !== this.#error?.code) this.options.log.warn(error.text);
    this.#error = error;
    this.#forget(this.device.specs);
    this.listener.onRound(error);
  }

  close(): void {
    this.#life.cancel();
    this.#timer.cancel();
  }

  get #urgent(): Block[] {
    const isAwaited = (spec: ValueSpec): boolean => this.#polledFast.has(spec.name);
    return this.#error ? [] : this.#blocks.filter(({ values }) => values.some(isAwaited));
  }

  #pollIn(ms: number): void {
    if (!this.#isPolling && !this.#life.isCancelled) this.#timer.start(ms, () => void this.#poll());
  }

  async #poll(): Promise<void> {
    const call: Call = { priority: this.#urgent.length > 0 ? "follow" : "poll", signal: this.#life };
    const dueInMs = (): number => this.#roundAt + (this.#error ? PROBE_MS : this.options.pollMs) - now();
    this.#isPolling = true;
    try {
      if (dueInMs() <= 0) await this.round(call);
      else for (const block of this.#urgent) await this.#tryBlock(block, call);
    } catch {
      // The device is away, which `lose` has handled, or its node is closed.
    }
    this.#isPolling = false;
    this.#pollIn(this.#urgent.length > 0 ? 0 : dueInMs());
  }

  /** Two rounds may be under way, so a block may have been replaced meanwhile. */
  async #tryBlock(block: Block, call: Call): Promise<void> {
    try {
      await this.#readBlock(block, call);
      // The refusals have passed, so neighbours can be read together again.
      if (this.#refused.delete(block) && this.#refused.size === 0) this.#blocks = blocksOf(this.device.specs);
    } catch (error) {
      if (!hasCode(error, "REJECTED")) throw error;
      if (!this.#blocks.includes(block)) return;
      const halves = halvesOf(block);
      if (halves.length > 0) this.#blocks = this.#blocks.flatMap((each) => (each === block ? halves : each));
      else this.#refuse(block, error);
      for (const half of halves) await this.#tryBlock(half, call);
    }
  }

  #refuse(block: Block, { text }: MotionError): void {
    if (!this.#refused.has(block)) this.options.log.warn(text);
    this.#refused.add(block);
    this.#forget(block.values);
  }

  async #readBlock(block: Block, call: Call): Promise<void> {
    const since = now();
    try {
      // A bus keeps the exchanges of one call together, and a long list must not keep the drives waiting.
      const values = await this.device.readBlock(block, { ...call });
      this.#hear();
      for (const spec of block.values) this.#take(spec, values[spec.name] ?? null, since);
    } catch (error) {
      if (hasCode(error, "REJECTED")) this.#hear();
      else if (error !== CANCELLED) this.lose(toMotionError(error));
      throw error;
    }
  }

  #hear(): void {
    if (this.#error && this.#error.code !== "BUS_DOWN") this.options.log.info(t`The device answers again.`);
    this.#error = undefined;
    this.#time = Date.now();
  }

  #forget(specs: readonly ValueSpec[]): void {
    for (const spec of specs) this.#take(spec, null, now());
  }

  #take(spec: ValueSpec, value: IoValue, since: number): void {
    this.#values.set(spec.name, value);
    this.listener.onValue(spec, value, since);
  }
}
