/** The way of a command to the outputs that it changes, whichever node it has come to. */

import { invalid } from "../../common/errors";
import type { OutputValue } from "../../common/output-value";
import { t } from "../../common/text";
import { until } from "../../common/time";
import type { Job } from "../commands/job";
import type { Output } from "./output";

export type Change = readonly [output: Output, value: OutputValue | null];

/** Tells the dispatcher what the job may do after an operator's stop. */
export function classify(job: Job, changes: readonly Change[]): void {
  job.startsNothing = changes.every(([output, value]) => output.turnsOff(value));
  job.secures = changes.every(([output, value]) => output.isSafe(value));
}

/** Throws `LOCKED` if any change is not allowed. This may be called again for a job that has waited. */
export function admit(job: Job, changes: readonly Change[]): void {
  for (const [output, value] of changes) output.check(job, value);
  for (const [output, value] of changes) output.enter(job, value);
}

/** Calls `send` for a job that has been admitted and has its turn. The output ends the job of a pulse. */
export async function write<Result>(
  job: Job,
  changes: readonly Change[],
  send: () => Promise<Result>,
): Promise<Result> {
  const { signal } = job.call;
  for (let resting; (resting = changes.map(([output]) => output.resting).find(Boolean));)
    await until(resting, signal);
  signal?.throwIfCancelled();
  const ends = changes.map(([output, value]) => output.begin(job, value));
  let isWritten = false;
  try {
    const result = await send();
    isWritten = true;
    return result;
  } finally {
    for (const end of ends) end(isWritten);
  }
}

/** Throws for a pulse whose end would turn something on. */
export function checkPulse({ isPulse, startsNothing }: Pick<Job, "isPulse" | "startsNothing">): void {
  if (isPulse && startsNothing)
    throw invalid(
      t`A pulse ends at off, or at the safe value. Give it another "<value>", or leave "<forMs>" out.`,
    );
}
