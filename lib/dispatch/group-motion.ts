import type { Participant } from "../axis/commandable";
import type { AbortReason } from "../axis/commands/job";
import { CommandQueue, SKIP_NOTICE } from "../axis/commands/queue";
import { hasCode, unsupported } from "../common/errors";
import { t, type Text } from "../common/text";
import { arriveTogether, type Journey, journeyOf } from "./arrive-together";
import { hasClearance, hasToTravel } from "./clearance";
import { Partnership } from "./partnership";

export interface MotionOptions {
  /** Whether the moves are to arrive together. */
  readonly together: boolean;
  readonly checkTurn?: () => void;
  /** Whether an earlier row of the same list has been dropped. */
  readonly isAfterMissingRow: () => boolean;
}

/** The latest motion of each shape that one sender has sent. */
export type LatestMotions = Map<string, GroupMotion>;

/** One motion command for one or more axes. All are checked against their present state before any starts. */
export class GroupMotion {
  readonly #partnership: Partnership;
  /** Two motions with the same shape pass or fail the same checks, apart from the checks of their values. */
  readonly #shape: string;
  #hasHadTurn = false;

  constructor(
    private readonly participants: readonly Participant[],
    private readonly latest: LatestMotions,
    private readonly options: MotionOptions,
  ) {
    this.#partnership = new Partnership(participants);
    this.#shape = JSON.stringify(
      participants.map(({ target, job: { command } }) => [
        target.name,
        command.name,
        Object.keys(command.values).sort(),
      ]),
    );
  }

  /** Never throws: whatever goes wrong ends the jobs. */
  submit(): void {
    const { participants } = this;
    const slots = participants.flatMap(({ job, queues }) => queues.map((queue) => ({ queue, job })));
    const isQueued = participants.some(({ job }) => job.isQueued);
    for (const { job } of participants) job.isQueued = isQueued;

    this.#forEach((participant) => this.#check(participant));
    if (participants.some(({ job }) => hasCode(job.error, "LOCKED", "BUSY", "NOT_PERMITTED")))
      for (const { job, jog } of participants) if (job.spec.isJog) jog.refuse(job);
    if (!this.#partnership.isBroken && this.#settleAtOnce()) return;
    this.#forEach(({ queues }) => queues.forEach((queue) => queue.checkRoom()));
    this.#refuseToSkip(slots.some(({ queue }) => queue.hasDroppedMove));
    if (this.#partnership.isBroken) {
      for (const { queue } of slots) queue.refuse(isQueued);
      return;
    }
    CommandQueue.add(slots, () => this.#takeTurn());
    if (!isQueued) this.#supersede();
  }

  #check(participant: Participant): void {
    const { job, queues } = participant;
    participant.check();
    const other = this.participants.find(
      (each) => each !== participant && each.queues.some((queue) => queues.includes(queue)),
    );
    if (other)
      throw unsupported(
        job.command.name,
        t`"${other.target.name}" moves the same drive. Leave one of them out.`,
      );
  }

  /** Ends a motion that needs no turn, because it comes too late or only repeats a jog. */
  #settleAtOnce(): boolean {
    const { participants } = this;
    const anyQueue = (test: (queue: CommandQueue, order: number) => boolean): boolean =>
      participants.some(({ job, queues }) => queues.some((queue) => test(queue, job.origin.order)));
    const latched = participants.filter(({ job, jog }) => job.spec.isJog && !jog.press(job));
    // A step may be slow to evaluate its arguments, so other commands may have come meanwhile.
    if (latched.length > 0 || anyQueue((queue, order) => queue.wasStoppedAfter(order)))
      this.#abort("stopped");
    else if (anyQueue((queue, order) => queue.wasReplacedAfter(order))) this.#abort("replaced");
    return this.#partnership.isBroken || (!anyQueue(({ hasMotions }) => hasMotions) && this.#renewJog());
  }

  #refuseToSkip(isAfterDroppedMove: boolean): void {
    const isQueued = this.participants.some(({ job }) => job.isQueued);
    if (isQueued && (isAfterDroppedMove || this.options.isAfterMissingRow()))
      this.#abort("stopped", SKIP_NOTICE);
  }

  #renewJog(): boolean {
    if (!this.participants.every(({ job, jog }) => jog.repeats(job))) return false;
    for (const { job, jog } of this.participants) {
      jog.renew(job);
      job.finish();
    }
    return true;
  }

  /** In a burst of targets, it is pointless to start an earlier motion that this motion would replace at once. */
  #supersede(): void {
    const earlier = this.latest.get(this.#shape);
    if (earlier && earlier.#isWaiting && !this.#fits) return;
    this.latest.set(this.#shape, this);
    if (earlier && earlier.#isWaiting) earlier.#abort("replaced");
  }

  get #isWaiting(): boolean {
    return !this.#hasHadTurn && !this.#partnership.isBroken;
  }

  get #fits(): boolean {
    return this.participants.every((participant) => participant.fits?.() ?? true);
  }

  get #isSuperseded(): boolean {
    const later = this.latest.get(this.#shape);
    return later !== undefined && later.#isWaiting && later.#fits;
  }

  async #takeTurn(): Promise<"again" | undefined> {
    this.#hasHadTurn = true;
    if (this.#renewJog()) return undefined;
    this.#refuseToSkip(false);
    const isPrepared = await this.#prepare();
    // From here to the takeover nothing may wait, or the axes would no longer be as they were found.
    const isReady = isPrepared && this.#isReady;
    if (isReady) this.#forEach((participant) => participant.admit());
    if (!isReady && !this.#partnership.isBroken) return "again";
    this.#forEach((participant) => participant.takeOver(this.#partnership));
    await this.#start();
    if (this.#partnership.isBroken) this.#partnership.withdraw();
    return undefined;
  }

  get #isReady(): boolean {
    return !this.#partnership.isBroken && this.participants.every(({ isReady }) => isReady);
  }

  async #prepare(): Promise<boolean> {
    if (this.participants.some(({ isStopping }) => isStopping))
      await this.#awaitRamps((participant) => participant.awaitStop());
    await this.#all((participant) => participant.read());
    if (!this.#isReady) return false;
    const lifted = this.#lifted();
    const journeys = new Map<Participant, Journey>();
    if (this.options.together && !(await this.#measure(journeys, lifted))) return false;
    await this.#all((participant) => {
      this.options.checkTurn?.();
      const journey = journeys.get(participant);
      return participant.prepare(
        journey ? arriveTogether(journey, [...journeys.values()]) : participant.job.command,
        lifted.length > 0,
      );
    });
    return true;
  }

  /** The participants that go by way of their clearances. There are none unless another axis has to move. */
  #lifted(): Participant[] {
    const lifted = this.participants.filter(hasClearance);
    const travelling: Participant[] = [];
    if (lifted.length > 0)
      this.#forEach((each) => !lifted.includes(each) && hasToTravel(each, lifted) && travelling.push(each));
    return travelling.length > 0 ? lifted : [];
  }

  /** Returns false if a pause or a stop has come meanwhile. */
  async #measure(journeys: Map<Participant, Journey>, lifted: readonly Participant[]): Promise<boolean> {
    await this.#all(async (each) => {
      if (!lifted.includes(each)) journeys.set(each, await journeyOf(each));
    });
    return this.#isReady;
  }

  /** If one drive takes the motion only at rest, the others stop too, so that all start together. */
  async #start(): Promise<void> {
    const { participants } = this;
    if (participants.some(({ needsRest }) => needsRest)) {
      await this.#awaitRamps((participant) => participant.comeToRest?.());
      if (this.#isSuperseded) this.#forEach((participant) => participant.withdraw("replaced"));
    }
    if (participants.some(({ job, jog }) => job.spec.isJog && jog.isStale)) this.#partnership.withdraw();
    await this.#all((participant) =>
      participant.start().finally(() => this.#partnership.startWithout(participant.job)),
    );
  }

  async #awaitRamps(step: (participant: Participant) => Promise<void> | undefined): Promise<void> {
    const wait = this.#all(step);
    await Promise.all(
      this.participants.flatMap(({ queues }) => queues.map((queue) => queue.letPassDuring(wait))),
    );
  }

  #abort(reason: AbortReason, notice?: Text): void {
    for (const { job } of this.participants) job.abort(reason, notice);
  }

  /** Takes one step with each participant in turn, until any participant has failed or been aborted. */
  #forEach(step: (participant: Participant) => void): void {
    for (const participant of this.participants) {
      try {
        if (!this.#partnership.isBroken) step(participant);
      } catch (error) {
        participant.fail(error);
      }
    }
  }

  /** Like `#forEach`, for a step that all participants take at the same time. */
  async #all(step: (participant: Participant) => Promise<void> | undefined): Promise<void> {
    const take = async (participant: Participant): Promise<void> => {
      try {
        if (!this.#partnership.isBroken) await step(participant);
      } catch (error) {
        participant.fail(error);
      }
    };
    await Promise.all(this.participants.map(take));
  }
}
