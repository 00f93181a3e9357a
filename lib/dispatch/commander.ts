import type { Commandable } from "../axis/commandable";
import { type Job, nextOrder, type Outcome } from "../axis/commands/job";
import type { Request } from "../axis/commands/parse";
import type { BrokenLists, Row } from "./broken-lists";
import { GroupMotion, type LatestMotions } from "./group-motion";
import { type Sent, submitOperation } from "./group-operation";

export const STALE_NOTICE =
  "An operator's stop has come since this message set out, so it starts nothing. " +
  "For a new start, set msg.motion.since to a timestamp.";

export interface Order {
  readonly target: Commandable;
  readonly request: Request;
}

export interface SendOptions {
  /** From `nextOrder`, for a command that arrived some time before it could be sent. */
  readonly order?: number;
  readonly row?: Row;
  /** Whether the moves are to arrive together. */
  readonly together?: boolean;
  /** Throws why a motion must not start after all, when its turn has come. */
  readonly checkTurn?: () => void;
  /** For a message that an operator's stop has overtaken: what it may still do, besides stopping. */
  readonly onlyIf?: (job: Job) => boolean;
  /** True for a step, which a pause holds up unless it starts nothing. False for a button, which must not act later. */
  readonly waitsInPause?: boolean;
  /** For a homing that only backs off its switch. */
  readonly onlyReleases?: boolean;
  /** For a retained message that may start nothing. A stop is still carried out. */
  readonly isIgnored?: boolean;
}

/** The one way to an axis, for each device node, step and sidebar. The axes of one command act as one. */
export class Commander {
  readonly #latest: LatestMotions = new Map();

  constructor(private readonly lists: BrokenLists) {}

  /** Resolves when the command is done or aborted, and rejects with a `MotionError`. */
  execute(target: Commandable, request: Request, options?: SendOptions): Promise<Outcome> {
    const [{ job }] = this.send([{ target, request }], options) as [Sent];
    return job.outcome;
  }

  /** Stops are always carried out. Of the rest, one that is refused starts none. */
  send(orders: readonly Order[], options: SendOptions = {}): Sent[] {
    const { order = nextOrder(), row, onlyIf, waitsInPause, isIgnored } = options;
    const origin = { owner: this, order };
    const all = orders.map(({ target, request }) => ({ target, job: target.accept(request, origin) }));
    if (isIgnored) return ignore(all);
    const stops = all.filter(({ job }) => job.role === "stop" && !job.ending);
    const others = all.filter((sent) => !stops.includes(sent));
    const motions = others.filter(({ job }) => job.role === "motion");

    if (waitsInPause !== undefined)
      for (const { job } of others) job.waitsInPause = waitsInPause && !job.startsNothing && !job.spec.isJog;
    if (options.onlyReleases) for (const { job } of motions) job.onlyReleases = true;
    if (row) for (const { job } of motions) this.lists.watch(row, job);
    if (motions.length > 0 && stops.length > 0) this.#regroup(stops, motions);
    for (const { target, job } of stops) target.stop(job);
    if (onlyIf && !others.every(({ job }) => onlyIf(job)))
      for (const { job } of others) job.abort("stopped", STALE_NOTICE);
    else if (motions.length > 0) this.#move(motions, options);
    else if (others.some(({ job }) => job.role === "feed")) control(others);
    else submitOperation(others);
    return all;
  }

  /** A message that was meant to be a motion has been refused before it became a command. */
  refuse(targets: readonly Commandable[], isQueued: boolean, row: Row | undefined): void {
    for (const { queue } of targets) queue.refuse(isQueued);
    if (row) this.lists.add(row);
  }

  /** Ends the motions and waits that it has started on these axes. */
  withdraw(targets: readonly Commandable[]): void {
    for (const target of targets) target.withdraw(this, "closed");
  }

  /** Speed 0 for some axes, as from a joystick, is no reason to stop the rest, unless their new motion fails. */
  #regroup(stops: readonly Sent[], motions: readonly Sent[]): void {
    for (const { target } of stops) target.releasePartners(this);
    for (const { target, job } of motions) {
      job.onEnd(() => {
        if (job.ending !== "done" && job.ending !== "replaced")
          queueMicrotask(() => target.withdraw(this, "stopped"));
      });
    }
  }

  #move(motions: readonly Sent[], { together, row, checkTurn }: SendOptions): void {
    const participants = motions.map(({ target, job }) => target.participate(job));
    new GroupMotion(participants, this.#latest, {
      together: together === true && motions.length > 1,
      checkTurn,
      isAfterMissingRow: () => row !== undefined && this.lists.bars(row),
    }).submit();
  }
}

/** Releasing a motor may drop its load, so that counts as starting something. */
function ignore(all: Sent[]): Sent[] {
  for (const { target, job } of all) {
    job.abortsAs = "retained";
    if (job.halt && job.halt !== "disable" && !job.ending) target.stop(job);
    else job.finish();
  }
  return all;
}

function control(sent: readonly Sent[]): void {
  const isRefused = sent.some(({ job }) => job.ending);
  for (const { target, job } of sent) {
    if (isRefused) job.abort("stopped");
    else target.control(job);
  }
}
