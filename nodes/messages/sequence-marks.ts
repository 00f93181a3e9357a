import type { CycleRun, Row, Sequence } from "../../lib/axis/commands/origin";
import { isRecord } from "../../lib/common/names";
import { parseTime } from "../../lib/common/numbers";
import { RecentMap } from "../../lib/common/recent-map";
import type { OperatorStops } from "../../lib/dispatch/operator-stops";
import type { Run } from "../../lib/machine/cycle/run";
import type { Message } from "../runtime/red";

const MAX_REMEMBERED = 10_000;

/** Stands for any run that is no longer known. */
const ENDED_RUN: CycleRun = {
  hasEnded: true,
  pauses: 0,
  resumed: () => Promise.resolve(),
  loseMotion: () => undefined,
};

/** What a message carries in `msg.motion`. */
export interface Marks {
  readonly since: number;
  /** For a message of a cycle: the id of its run and the number of its part, such as "9f3a61c2/17". */
  readonly run?: string;
}

/** The place of a message in a cycle. `run` is missing once that has ended. */
export interface Round {
  readonly run: Run | undefined;
  readonly number: number;
}

/**
 * Reads and writes the marks that show whether an operator's stop has come since a message's sequence began, and whether
 * its cycle has ended. Two kinds of message cannot carry marks, so this class also remembers the latest marks for them.
 */
export class SequenceMarks {
  /** The runs that have not ended, by their ids. */
  readonly runs = new Map<string, Run>();
  /** A function node that returns a new object keeps only the message's id. */
  readonly #byId = new RecentMap<unknown, number>(MAX_REMEMBERED);
  readonly #runsById = new RecentMap<unknown, string>(MAX_REMEMBERED);
  /** The rows of a list that are still delayed belong to the sequence that the first row began. */
  readonly #byList = new RecentMap<string, number>(MAX_REMEMBERED);

  constructor(private readonly stops: OperatorStops) {}

  sequenceOf(message: Message): Sequence {
    const list = rowIn(message)?.list;
    const carried = isRecord(message.motion) ? parseTime(message.motion.since) : undefined;
    const known =
      carried ?? (list === undefined ? undefined : this.#byList.get(list)) ?? this.#byId.get(message._msgid);
    // Another host's clock may be ahead.
    const since = Math.min(known ?? Infinity, this.stops.now());
    if (list !== undefined && carried === undefined) this.#byList.set(list, since);
    const round = this.roundOf(message);
    return { since, isUnderWay: known !== undefined, run: round && (round.run ?? ENDED_RUN) };
  }

  /** Undefined for a message that is not of a cycle. */
  roundOf(message: Message): Round | undefined {
    const [id, number] = this.#runMarkOf(message)?.split("/") ?? [];
    return id === undefined ? undefined : { run: this.runs.get(id), number: Number(number) };
  }

  /** The marks of a message that a cycle sends. */
  setOut(message: Message, run: Run, number: number): Marks {
    this.runs.set(run.id, run);
    return this.goOn({ ...message, motion: { run: `${run.id}/${number}` } }, run.options);
  }

  /** The marks of a message that is done, and so goes on with its sequence. */
  goOn(message: Message, { since }: Pick<Sequence, "since">): Marks {
    if (message._msgid !== undefined) this.#byId.set(message._msgid, since);
    return this.#marks(message, since);
  }

  /** A message on the aborted output, or to a Catch node, begins a new sequence. But it stays in its cycle. */
  startAnew(message: Message): Marks {
    this.#byId.delete(message._msgid);
    return this.#marks(message, this.stops.now());
  }

  #marks(message: Message, since: number): Marks {
    const run = this.#runMarkOf(message);
    if (run === undefined) return { since };
    if (message._msgid !== undefined) this.#runsById.set(message._msgid, run);
    return { since, run };
  }

  #runMarkOf({ motion, _msgid }: Message): string | undefined {
    return isRecord(motion) && typeof motion.run === "string" ? motion.run : this.#runsById.get(_msgid);
  }
}

/** The place of a message among those that a split or CSV node has made of a list. */
export function rowIn({ parts }: Message): Row | undefined {
  if (!isRecord(parts)) return undefined;
  const { id, index } = parts;
  return typeof id === "string" && typeof index === "number" ? { list: id, index } : undefined;
}
