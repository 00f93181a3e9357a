import { unsupported } from "../../common/errors";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import { type PlanContext, type Procedure, refuseWithoutCount } from "./procedure";
import { needsUntil } from "./seek";

/** A run towards a soft limit is sent as a move, so that the drive stops at the limit even if the host fails. */
export function* run(
  asked: Pick<CommonValues<"run">, "speed"> & Partial<CommonValues<"run">>,
  context: PlanContext,
): Procedure {
  const { name, coordinates, drive, from, values } = context;
  const { limits } = coordinates;
  if (asked.timeoutMs !== undefined && asked.until === undefined) throw needsUntil("timeoutMs", context);
  const speed = coordinates.speed(asked.speed);
  const direction = Math.sign(speed);
  const refusal = limits.exist ? drive.refusal?.("moveTo") : undefined;
  if (refusal) throw unsupported(name, t`It could not keep the axis's soft limits. ${refusal}`);

  const end = limits.end(direction);
  if (!Number.isFinite(end)) {
    yield { motion: { kind: "run", speed, values } };
    return;
  }
  if (from.count === null) refuseWithoutCount(context);
  else if (direction * (end - from.count) <= 0) throw limits.atEnd(from.count);
  yield {
    motion: { kind: "moveTo", target: coordinates.range.reach(end, from), speed: Math.abs(speed), values },
  };
}
