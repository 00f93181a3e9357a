import { isRecord } from "../lib/common/names";
import type { OperatorStops, Sequence } from "../lib/machine/operator-stops";
import type { Message } from "./red";

const MAX_REMEMBERED = 10_000;

/** Reads and writes `msg.motion.since`, by which a message knows whether an operator has stopped it on its way. */
export class SequenceMarks {
  /**
   * A function node that returns a new object keeps only the message's id. That is the one case in which a message
   * cannot carry its mark, so the latest marks are also kept by id.
   */
  readonly #byId = new Map<unknown, number>();

  constructor(private readonly stops: OperatorStops) {}

  sequenceOf({ motion, _msgid }: Message): Sequence {
    const carried = isRecord(motion) ? motion.since : undefined;
    const since = typeof carried === "number" && Number.isFinite(carried) ? carried : this.#byId.get(_msgid);
    // Another host's clock may be ahead.
    return { since: Math.min(since ?? Infinity, this.stops.now()), isUnderWay: since !== undefined };
  }

  /** The mark of a message that is done, and so goes on with its sequence. */
  goOn({ _msgid }: Message, { since }: Sequence): number {
    this.#byId.delete(_msgid);
    if (_msgid !== undefined) this.#byId.set(_msgid, since);
    if (this.#byId.size > MAX_REMEMBERED) this.#byId.delete(this.#byId.keys().next().value);
    return since;
  }

  /** What is wired to an aborted output or a Catch node is a new start. */
  startAnew({ _msgid }: Message): number {
    this.#byId.delete(_msgid);
    return this.stops.now();
  }
}
