import type { Phrase } from "../common/text";

/** The totals since the bus was made. */
export interface Counters {
  requests: number;
  timeouts: number;
  retries: number;
  badFrames: number;
}

export interface RecordedFrame {
  /** The time by the wall clock. */
  readonly time: number;
  readonly isSent: boolean;
  /** The CAN id, or null on a serial line. */
  readonly id: number | null;
  readonly hex: string;
  readonly meaning: string;
  /** For a request: the name of its node, and whether its time for a reply has run out. */
  readonly sender?: string;
  readonly isUnanswered?: boolean;
}

export interface Recording {
  readonly counters: Counters;
  /** The share of the time since the last look in which the bus was busy. Null at the first look. */
  readonly load: number | null;
  /** The oldest first. */
  readonly frames: readonly RecordedFrame[];
  /** Why the port is down. */
  readonly trouble: Phrase | null;
}
