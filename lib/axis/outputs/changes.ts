/** The way of a command to the outputs that it changes, whichever node it has come to. */

import type { Call } from "../../common/call";
import { Canceller } from "../../common/cancellation";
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

/**
 * Calls `send` for a job that has been admitted and has its turn. The output ends the job of a pulse. If a pause takes
 * the write over, there is no result, and the output writes the value at the resume.
 */
export async function write<Result>(
  job: Job,
  changes: readonly Change[],
  send: (call: Call) => Promise<Result>,
): Promise<Result | undefined> {
  const { signal } = job.call;
  // An output can take over only a write that concerns no other output.
  if (changes.length > 1 || changes[0]?.[1] === null) job.waitsInPause = false;
  for (let resting; (resting = changes.map(([output]) => output.resting).find(Boolean));)
    await until(resting, signal);
  signal?.throwIfCancelled();
  for (const [output, value] of changes) output.check(job, value);
  const sending = new Canceller(signal);
  const ends = changes.map(([output, value]) => output.begin(job, value, sending));
  let isWritten = false;
  try {
    sending.throwIfCancelled();
    const result = await send({ ...job.call, signal: sending });
    isWritten = true;
    return result;
  } catch (error) {
    if (job.ending || !sending.isCancelled) throw error;
    return undefined;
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
