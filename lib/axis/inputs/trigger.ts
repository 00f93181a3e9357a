/** Where an axis was when an input changed, from the counts that were read before and after. */

import { clamp } from "../../common/numbers";
import type { Sample } from "../feedback/samples";
import type { Edge } from "./signal";

/** The true place is no further from `count` than `uncertainty`, both in whole steps. */
export interface Trigger {
  readonly count: number;
  readonly uncertainty: number;
}

/** What is known of a motion besides its counts. */
export interface Bounds {
  /** The speed that the axis cannot exceed, in steps per second. Infinite if it is not known. */
  readonly topSpeed: number;
  /** Given if a stop carries the axis past the place where it finally rests. */
  readonly pullBack?: PullBack;
}

/** The speeds of a motion in steps per second, with the sign of its direction. */
export interface PullBack {
  /** 0 if the motion has no speed. */
  readonly commanded: number;
  readonly highest: number;
}

/**
 * The trigger lies between the last count that is certainly from before the edge and the first count from after it. A
 * known top speed narrows that range.
 */
export function triggerAt(
  { after, by }: Edge,
  samples: readonly Sample[],
  { topSpeed, pullBack }: Bounds,
): Trigger {
  const first = samples.findLastIndex((sample) => sample.by <= after);
  const last = samples.findIndex((sample, index) => index >= first && sample.since >= by);
  const near = samples.slice(Math.max(first, 0), last < 0 ? undefined : last + 1);
  const counts = [
    ...near.map(({ count }) => count),
    ...(pullBack ? overrun(samples[first - 1], near, by, pullBack) : []),
  ];
  const reach = (sample: Sample, from: number, to: number): number =>
    (topSpeed * Math.max(to - sample.since, sample.by - from)) / 1000;
  // Another command may have made the axis faster on the way.
  const isSpeedKept =
    topSpeed < Infinity &&
    near.every((one) =>
      near.every((other) => Math.abs(other.count - one.count) <= reach(one, other.since, other.by) + 1),
    );
  const narrow = (sign: number): number[] =>
    isSpeedKept ? near.map((sample) => sample.count + sign * reach(sample, after, by)) : [];
  return triggerWithin(
    Math.max(Math.min(...counts), ...narrow(-1)),
    Math.min(Math.max(...counts), ...narrow(1)),
    interpolate(near, (after + by) / 2),
  );
}

/** The uncertainty includes one more step, because a count is itself rounded to a step. */
export function triggerWithin(one: number, other: number, guess = (one + other) / 2): Trigger {
  const [low, high] = [Math.min(one, other), Math.max(one, other)];
  const count = Math.round(clamp(guess, low, high));
  return { count, uncertainty: Math.ceil(Math.max(count - low, high - count)) + 1 };
}

/**
 * How far a motor that braked between these counts can have got by `time`. Empty if the motor did not brake. The first
 * count may be from before the motor reached its speed, or even from before it started.
 */
function overrun(
  earlier: Sample | undefined,
  near: readonly Sample[],
  time: number,
  { commanded, highest }: PullBack,
): number[] {
  const [first] = near;
  if (!first) return [];
  // A drive may report a low speed as 0.
  const counted = earlier ? (1000 * (first.count - earlier.count)) / Math.max(first.by - earlier.by, 1) : 0;
  const seen = first.speed === 0 ? counted : (first.speed ?? 0);
  return [seen, commanded || seen || highest]
    .filter((speed) => speed !== 0 && (near.at(-1)?.speed ?? 0) / speed < 0.5)
    .map((speed) => first.count + (speed * (time - first.since)) / 1000);
}

function interpolate(samples: readonly Sample[], time: number): number | undefined {
  const timeOf = ({ since, by }: Sample): number => (since + by) / 2;
  const before = samples.findLast((sample) => timeOf(sample) <= time);
  const after = samples.find((sample) => timeOf(sample) > time);
  if (!before || !after) return (before ?? after)?.count;
  return (
    before.count + ((after.count - before.count) * (time - timeOf(before))) / (timeOf(after) - timeOf(before))
  );
}
