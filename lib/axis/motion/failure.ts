import { hasCode, isAway, textOf } from "../../common/errors";
import { t } from "../../common/text";
import type { AxisEvents } from "../events";
import type { Monitor } from "../feedback/monitor";
import type { ActiveMotion } from "./active-motion";
import type { Halt } from "./stop-controller";

/** The notice for the commands that are waiting when a motion fails. */
export const FAILURE_NOTICE = t`The motion before it has failed, so the axis was stopped.`;

/** Reports why a motion has failed: in its message, or in the log if the message has ended. Never rejects. */
export async function reportFailure(
  { job, check }: ActiveMotion,
  failure: unknown,
  halt: Halt,
  { monitor: { reading }, events }: { readonly monitor: Monitor; readonly events: AxisEvents },
): Promise<void> {
  if (isAway(failure)) {
    job?.fail(failure);
    return;
  }
  const isAwaited = job !== undefined && !job.ending;
  // The stop goes first, before any question to the drive and whatever the flow does about the error.
  await halt.tried;
  const isShort = hasCode(failure, "NOT_REACHED") && reading !== undefined;
  const cause = isShort ? check?.investigate?.(reading, { priority: "command" }) : undefined;
  const error = (await cause?.catch(() => undefined)) ?? failure;
  if (error !== failure) events.failMotion(error, job);
  if (isAwaited) job.fail(error);
  // A drive may be set up to end a run at a sensor.
  else if (!hasCode(error, "NOT_REACHED")) events.warn(t`The motion has ended. ${textOf(error)}`);
}
