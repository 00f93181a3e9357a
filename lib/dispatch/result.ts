import type { AbortReason, Outcome } from "../axis/commands/job";
import { type MotionError, named } from "../common/errors";
import { sentences } from "../common/text";
import type { Sent } from "./group-operation";

/** The combined outcome of one command on several axes. */
export interface Result extends Pick<Outcome, "payload" | "reason" | "notice" | "cell"> {
  /** Like the payload, this is the trigger of a single axis, or the triggers of several axes by name. */
  readonly trigger?: unknown;
}

/**
 * Waits for all axes, and throws the first error with the name of its axis. If there is no error, the first axis that
 * was aborted gives the reason, because the other axes have only followed it.
 */
export async function resultOf(sent: readonly Sent[]): Promise<Result> {
  let failure: MotionError | undefined;
  let reason: AbortReason | undefined;
  const outcomeOf = async ({ target, job }: Sent): Promise<Outcome | undefined> => {
    try {
      const outcome = await job.outcome;
      reason ??= outcome.reason;
      return outcome;
    } catch (error) {
      failure ??= named(target.name, error);
      return undefined;
    }
  };
  const outcomes = await Promise.all(sent.map(outcomeOf));
  if (failure) throw failure;

  const gather = (part: "payload" | "trigger"): unknown => {
    const entries = sent.map(({ target }, index): [string, unknown] => [
      target.name,
      outcomes[index]?.[part],
    ]);
    return sent.length === 1
      ? outcomes[0]?.[part]
      : Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
  return {
    payload: gather("payload"),
    trigger: outcomes.some((outcome) => outcome?.trigger) ? gather("trigger") : undefined,
    cell: outcomes.find((outcome) => outcome?.cell)?.cell,
    reason,
    notice: sentences(...new Map(outcomes.map((each) => [String(each?.notice), each?.notice])).values()),
  };
}
