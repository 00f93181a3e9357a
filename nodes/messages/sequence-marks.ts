import { isDate } from "node:util/types";
import type { Row, Sequence } from "../../lib/axis/commands/origin";
import { isRecord } from "../../lib/common/names";
import { RecentMap } from "../../lib/common/recent-map";
import type { OperatorStops } from "../../lib/dispatch/operator-stops";
import type { Message } from "../runtime/red";

const MAX_REMEMBERED = 10_000;

/**
 * Reads and writes `msg.motion.since`, which shows whether an operator's stop has come since the sequence began. Two
 * kinds of message cannot carry that mark, so this class also remembers the latest marks for them.
 */
export class SequenceMarks {
  /** A function node that returns a new object keeps only the message's id. */
  readonly #byId = new RecentMap<unknown, number>(MAX_REMEMBERED);
  /** The rows of a list that are still delayed belong to the sequence that the first row began. */
  readonly #byList = new RecentMap<string, number>(MAX_REMEMBERED);

  constructor(private readonly stops: OperatorStops) {}

  sequenceOf(message: Message): Sequence {
    const list = rowIn(message)?.list;
    const carried = isRecord(message.motion) ? timeIn(message.motion.since) : undefined;
    const known =
      carried ?? (list === undefined ? undefined : this.#byList.get(list)) ?? this.#byId.get(message._msgid);
    // Another host's clock may be ahead.
    const since = Math.min(known ?? Infinity, this.stops.now());
    if (list !== undefined && carried === undefined) this.#byList.set(list, since);
    return { since, isUnderWay: known !== undefined };
  }

  /** The mark of a message that is done, and so goes on with its sequence. */
  goOn({ _msgid }: Message, { since }: Sequence): number {
    if (_msgid !== undefined) this.#byId.set(_msgid, since);
    return since;
  }

  /** A message on the aborted output, or to a Catch node, begins a new sequence. */
  startAnew({ _msgid }: Message): number {
    this.#byId.delete(_msgid);
    return this.stops.now();
  }
}

/** Reads a time in any of the forms that a change node can give a timestamp. */
function timeIn(value: unknown): number | undefined {
  const time = typeof value === "string" || isDate(value) ? new Date(value).getTime() : value;
  return typeof time === "number" && Number.isFinite(time) ? time : undefined;
}

/** The place of a message among those that a split or CSV node has made of a list. */
export function rowIn({ parts }: Message): Row | undefined {
  if (!isRecord(parts)) return undefined;
  const { id, index } = parts;
  return typeof id === "string" && typeof index === "number" ? { list: id, index } : undefined;
}
