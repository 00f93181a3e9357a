/** Decides whether a `goTo` goes by way of a clearance. `procedures/go-to.ts` has the legs. */

import { Axis } from "../axis/axis";
import type { Participant } from "../axis/commandable";
import { spanAt } from "../axis/permit/condition";
import { plan } from "../axis/procedures/plan";
import { invalid } from "../common/errors";
import { t } from "../common/text";

export function hasClearance({ target, job }: Participant): boolean {
  return job.command.name === "goTo" && target instanceof Axis && target.settings.clearance !== null;
}

/** Whether an axis has to move. Throws if it could not do so once the `lifted` axes are at their clearances. */
export function hasToTravel(participant: Participant, lifted: readonly Participant[]): boolean {
  const { target: axis, job } = participant;
  const from = axis instanceof Axis ? axis.monitor.reading : undefined;
  if (!(axis instanceof Axis) || !from) return false;
  participant.admit();
  if (!from.moving && !axis.course.spanOf(plan(job.command, axis, from).first.motion, from)) return false;
  if (job.command.values.until !== undefined)
    throw invalid(
      t`With "<until>" it may end short of the point, and "${lifted[0]?.target.name ?? ""}" would leave its <clearance> there. Use two steps.`,
    );
  axis.permit.check((other) =>
    lifted.some(({ target }) => target === (other as object))
      ? spanAt(other.settings.clearance ?? NaN)
      : other.course.span,
  );
  return true;
}
