import type { ReadCall, Reading } from "../../axis/drive";
import { now } from "../../common/time";
import { type Condition, holds, type Profile } from "../../protocols/modbus-axis/profile";
import { statusBlocks } from "../../protocols/modbus-axis/requests";
import type { Units } from "../../protocols/modbus-axis/units";
import { type Block, decodeValue, type IoValue, type ValueSpec } from "../../protocols/modbus/values";
import type { HomedFlag } from "../kit/completion";
import { readBlock } from "../modbus/blocks";
import type { Master } from "../modbus/master";

/** For each value: what it means, and its first register as it came. */
type Seen = Map<ValueSpec, { readonly value: IoValue; readonly word: number }>;

interface Fetched {
  readonly seen: Seen;
  /** When the position was asked for, and when all values were. */
  readonly since: { readonly count: number; readonly inputs: number };
}

/** However short the moves are, every value is read this often. */
const OLDEST_MS = 250;

/** Makes readings of the values that a profile's status names. */
export class StatusReader {
  /** What the homed flag has done since this was set to "off". The flag may clear when it is read. */
  homedFlag: HomedFlag = "off";
  #wasHomed = true;
  /** The way that the motor last turned by the drive's own account. */
  #sign = 1;
  readonly #blocks: readonly Block[];
  #last: Fetched | undefined;
  /** How long one request took when all values were last read. */
  #exchangeMs = 0;

  constructor(
    private readonly master: Master,
    private readonly profile: Profile,
  ) {
    this.#blocks = statusBlocks(profile);
  }

  /** `direction` is that of the last run, for a drive that does not tell which way it turns. */
  async read(call: ReadCall, units: Units, direction: number): Promise<Reading> {
    const { status } = this.profile;
    const { seen, since } = await this.#fetch(call);
    const numberOf = (spec: ValueSpec | undefined): number | null => {
      const value = spec && seen.get(spec)?.value;
      return typeof value === "number" ? value : null;
    };
    const [count, speed] = [numberOf(status.position), numberOf(status.speed)];
    const ownSign = status.speed?.type.startsWith("uint") ? direction : Math.sign(speed ?? 0);
    // While an inverter ramps down, its state may say "stopped", and no longer which way it turns.
    if (!status.moving || isMet(status.moving, seen)) this.#sign = isMet(status.reverse, seen) ? -1 : 1;
    const sign = status.reverse ? this.#sign : ownSign;
    return {
      count,
      speed: speed === null ? null : units.speedInSteps(sign * Math.abs(speed)),
      // The flag of an inverter may drop with the stop command, long before the motor rests.
      moving: isMet(status.moving, seen) || (count === null && Boolean(speed)),
      enabled: !status.enabled || isMet(status.enabled, seen),
      faults: Object.keys(status.faults).filter((name) => isMet(status.faults[name], seen)),
      inputs: Object.fromEntries(
        Object.entries(status.inputs).map(([name, each]) => [name, isMet(each, seen)]),
      ),
      vendor: Object.fromEntries([...seen].map(([{ name }, { value }]) => [name, value])),
      takenSince: this.#blocks.length > 1 ? since : undefined,
    };
  }

  forget(): void {
    this.#last = undefined;
  }

  /** Whether a move ends so soon that a whole reading would delay the next move. */
  isPressed({ endsAt = Infinity }: ReadCall): boolean {
    return endsAt - now() < this.#blocks.length * this.#exchangeMs;
  }

  /** While a move is followed to its end, only its status is read each time, and at its end its position too. */
  async #fetch(call: ReadCall): Promise<Fetched> {
    const { moving, position } = this.profile.status;
    const [askedAt, last] = [now(), this.#last];
    const seen: Seen = new Map(last?.seen);
    const [first, ...others] = this.#blocks;
    if (first) await this.#readInto(seen, first, call);

    const wholeAt = last?.since.inputs ?? -Infinity;
    const isPressed = this.isPressed(call);
    const isRecent = wholeAt > (call.countSince ?? Infinity);
    if (last && isMet(moving, seen) && (isPressed || isRecent)) return { seen, since: last.since };
    const mayWait = isPressed && askedAt - wholeAt < OLDEST_MS;
    const needed = others.filter(({ values }) => !mayWait || (position && values.includes(position)));
    const startedAt = now();
    for (const block of needed) await this.#readInto(seen, block, call);
    if (needed.length > 0) this.#exchangeMs = (now() - startedAt) / needed.length;
    return (this.#last = {
      seen,
      since: { count: askedAt, inputs: needed.length < others.length ? wholeAt : askedAt },
    });
  }

  async #readInto(seen: Seen, block: Block, call: ReadCall): Promise<void> {
    const { homed } = this.profile.status;
    const words = await readBlock(this.master, block, call);
    for (const spec of block.values) {
      const word = words[spec.register - block.register] ?? 0;
      seen.set(spec, { value: decodeValue(spec, block.register, words), word });
    }
    if (!homed || !block.values.includes(homed.spec)) return;
    const isHomed = isMet(homed, seen);
    if (isHomed && this.homedFlag !== "rose") this.homedFlag = this.#wasHomed ? "stands" : "rose";
    this.#wasHomed = isHomed;
  }
}

function isMet(condition: Condition | undefined, seen: Seen): boolean {
  return condition !== undefined && holds(condition, seen.get(condition.spec)?.word ?? 0);
}
