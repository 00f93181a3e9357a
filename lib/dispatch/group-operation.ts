import type { Commandable, Operation } from "../axis/commandable";
import type { Job } from "../axis/commands/job";
import { CommandQueue } from "../axis/commands/queue";

/** An order that has been sent. */
export interface Sent {
  readonly target: Commandable;
  readonly job: Job;
}

/** Submits a command that is no motion to one or more axes. If the command is wrong for any axis, no axis does it. */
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
    // If one job ends before the shared turn, that turn would never come for the other jobs.
    for (const { job } of group)
      job.onEnd(
        () => hasHadTurn || queueMicrotask(() => group.forEach((other) => other.job.abort("stopped"))),
      );
  }
  // If the wait of one axis fails or is aborted, the other waits are pointless.
  for (const job of jobs) if (job.role === "wait") job.onEnd(() => job.ending === "done" || abortAll());
}

function operationOf({ target, job }: Sent): Operation[] {
  try {
    if (target.queue.wasStoppedAfter(job.origin.order) && !job.secures) job.abort("stopped");
    if (job.ending) return [];
    const operation = target.operate(job);
    for (const queue of operation.queues) queue.checkRoom();
    return [operation];
  } catch (error) {
    job.fail(error);
    return [];
  }
}

/** Commands that write to drives act as one. Reading, enabling and turning an output off must not need another axis. */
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
