import type { AbortReason, Outcome } from "../axis/commands/job";
import { MotionError, toMotionError } from "../common/errors";
import type { Sent } from "./group-operation";

/** What several axes have made of one command. */
export type Result = Pick<Outcome, "payload" | "reason" | "notice">;

/**
 * Waits for all axes. The first error is thrown with the name of its axis; without one, the first axis that was
 * aborted gives the reason. The others have only followed it.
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
      const { code, message } = toMotionError(error);
      failure ??= new MotionError(code, `${target.name}: ${message}`);
      return undefined;
    }
  };
  const outcomes = await Promise.all(sent.map(outcomeOf));
  if (failure) throw failure;

  const payloads = sent.map(({ target }, index): [string, unknown] => [
    target.name,
    outcomes[index]?.payload,
  ]);
  return {
    payload: sent.length === 1 ? outcomes[0]?.payload : Object.fromEntries(payloads),
    reason,
    notice: [...new Set(outcomes.flatMap((outcome) => outcome?.notice ?? []))].join(" "),
  };
}
