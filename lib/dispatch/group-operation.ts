import type { Commandable, Operation } from "../axis/commandable";
import type { Job } from "../axis/commands/job";
import { CommandQueue } from "../axis/commands/queue";

/** An order that has been sent. */
export interface Sent {
  readonly target: Commandable;
  readonly job: Job;
}

/** Submits a command that is no motion to one or more axes. One that is wrong for any is done on none. */
export function submitOperation(sent: readonly Sent[]): void {
  const operations = sent.flatMap(operationOf);
  const jobs = sent.map(({ job }) => job);
  const abortAll = (): void => jobs.forEach((job) => job.abort("stopped"));
  if (operations.length < jobs.length) {
    abortAll();
    return;
  }
  for (const group of actAsOne(operations) ? [operations] : operations.map((operation) => [operation])) {
    const slots = group.flatMap(({ job, queues }) => queues.map((queue) => ({ queue, job })));
    let hasHadTurn = false;
    CommandQueue.add(slots, () => {
      hasHadTurn = true;
      return takeTurn(group);
    });
    // Their turn would never come without it.
    for (const { job } of group)
      job.onEnd(
        () => hasHadTurn || queueMicrotask(() => group.forEach((other) => other.job.abort("stopped"))),
      );
  }
  // A wait is pointless alone.
  for (const job of jobs) if (job.role === "wait") job.onEnd(() => job.ending === "done" || abortAll());
}

function operationOf({ target, job }: Sent): Operation[] {
  try {
    if (target.queue.wasStoppedAfter(job.origin.order)) job.abort("stopped");
    if (job.ending) return [];
    const operation = target.operate(job);
    for (const queue of operation.queues) queue.checkRoom();
    return [operation];
  } catch (error) {
    job.fail(error);
    return [];
  }
}

/** What writes to the drives does. Reading, energising and turning an output off must not depend on another axis. */
function actAsOne(operations: readonly Operation[]): boolean {
  const queues = operations.flatMap((operation) => operation.queues);
  const writes = ({ job }: Operation): boolean =>
    job.role === "setting" || (job.role === "action" && !job.startsNothing);
  return operations.every(writes) && new Set(queues).size === queues.length;
}

async function takeTurn(operations: readonly Operation[]): Promise<undefined> {
  await Promise.all(operations.map((operation) => attempt(operation, () => operation.prepare())));
  // These calls do not wait, so nothing comes between the gates and the first frames.
  for (const operation of operations) void attempt(operation, () => operation.admit());
  if (operations.some(({ job }) => job.ending)) for (const { job } of operations) job.abort("stopped");
  else await Promise.all(operations.map((operation) => attempt(operation, () => operation.run())));
}

async function attempt({ job, queues: [own] }: Operation, step: () => Promise<void> | void): Promise<void> {
  try {
    if (!job.ending) await step();
  } catch (error) {
    own.fail(job, error);
  }
}
