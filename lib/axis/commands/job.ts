import type { Command, CommandSpec, Role } from "../../common/arguments";
import type { Call } from "../../common/call";
import { Canceller } from "../../common/cancellation";
import { type MotionError, toMotionError } from "../../common/errors";
import type { Text } from "../../common/text";
import type { ActionResult, HaltKind } from "../drive";
import type { GridCell } from "../taught-points";
import type { Origin } from "./origin";
import { asksToQueue, type CommandSet, parseCommand, type Request } from "./parse";
import { handle, type Handlers } from "./table";

export type AbortReason = "replaced" | "stopped" | "locked" | "disabled" | "closed" | "retained" | "full";

/** Thrown for a command that is not to be done, although nothing is wrong. */
export class Declined extends Error {
  constructor(
    readonly reason: AbortReason,
    readonly notice: Text,
  ) {
    super(String(notice));
  }
}

/** How a command ended, unless that was with an error. */
export interface Outcome {
  /** The status, or the data that was asked for. */
  readonly payload: unknown;
  /** Why it was aborted. A command without one is done. */
  readonly reason?: AbortReason;
  readonly notice?: Text;
  /** Where the input of its `until` came on, in units. */
  readonly trigger?: { readonly position: number; readonly uncertainty: number };
  /** The cell of a grid that it has gone to. */
  readonly cell?: GridCell;
}

export function reasonFor(kind: HaltKind): AbortReason {
  return kind === "disable" ? "disabled" : "stopped";
}

const HALTS: Handlers<"stop", undefined, HaltKind> = {
  stop: () => "stop",
  quickStop: () => "quickStop",
  disable: () => "disable",
};

function haltIn(command: Command, { isEndless, isJog }: CommandSpec): Job["halt"] {
  const { name, values } = command;
  if (isEndless && values.speed === 0) return isJog ? "release" : "stop";
  return name === "enable" && values.on === false ? "disable" : handle(HALTS, command, undefined);
}

/** One command on its way through an axis. It ends once, and nothing is sent for it after that. */
export class Job {
  readonly outcome: Promise<Outcome>;
  /** That of its command, unless its arguments make it a stop. */
  readonly role: Role;
  /** How it ends motion, if it does. A `release` ends only a jog. */
  readonly halt: HaltKind | "release" | undefined;
  /** Whether it waits for the axis to rest, instead of replacing a motion. */
  isQueued: boolean;
  /** Whether it may start the motor, so that a stop must abort it. */
  mayMove: boolean;
  /** Whether it waits while its axis is paused. Any other that could move the axis is refused then. */
  waitsInPause: boolean;
  /** Whether it may still be carried out after an operator's stop. */
  startsNothing: boolean;
  /** Whether it only writes safe values, and so is carried out like a stop: always. */
  secures = false;
  /** As in its request. */
  onlyReleases = false;
  /** For one that is still carried out, although no sequence may go on from it: it is aborted instead of done. */
  abortsAs: AbortReason | undefined;
  /** Whether it has failed before it has changed anything. */
  isRefused = false;
  /** Missing while it is open. */
  ending: "done" | "failed" | AbortReason | undefined;
  error: MotionError | undefined;
  trigger: Outcome["trigger"];
  cell: Outcome["cell"];

  readonly #listeners: (() => void)[] = [];
  readonly #canceller = new Canceller();
  /** The job's requests carry this, so that none is sent after its end. */
  readonly call: Call = { priority: "command", signal: this.#canceller };
  #resolve!: (outcome: Outcome) => void;
  #reject!: (error: Error) => void;

  constructor(
    readonly command: Command,
    readonly spec: CommandSpec,
    readonly origin: Origin,
    private readonly status: () => unknown,
  ) {
    this.halt = haltIn(command, spec);
    this.role = this.halt ? "stop" : (spec.role ?? "action");
    this.mayMove = this.role === "motion";
    this.waitsInPause = this.mayMove && !spec.isJog;
    this.startsNothing =
      spec.startsNothing?.(command.values) ??
      (!spec.releases && ["stop", "feed", "read", "setting"].includes(this.role));
    this.isQueued = this.mayMove && asksToQueue(command.values);
    this.outcome = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Whether it is a motion that is done when the drive has taken it. */
  get isEndless(): boolean {
    return this.spec.isEndless === true && this.command.values.until === undefined;
  }

  get isPulse(): boolean {
    return this.command.values.forMs !== undefined;
  }

  /** The listener is called as it ends, or at once if it has. */
  onEnd(listener: () => void): void {
    if (this.ending) listener();
    else this.#listeners.push(listener);
  }

  finish({ data, notice }: ActionResult = {}): void {
    if (this.abortsAs) this.abort(this.abortsAs);
    else this.#end("done", () => this.#resolve(this.#outcome(data, notice)));
  }

  abort(reason: AbortReason, notice?: Text): void {
    this.#end(reason, () => this.#resolve({ ...this.#outcome(undefined, notice), reason }));
  }

  /** Its motion has been stopped. If that outlasted the job, no aborted message tells the run of a deploy. */
  noteMotionStopped(reason: AbortReason): void {
    const { sequence, source } = this.origin;
    if (reason === "closed" && this.ending === "done") sequence.run?.loseMotion(source);
  }

  /** Ends it as the commands that it was made into have ended. */
  conclude({ payload: data, reason, notice, cell }: Partial<Outcome>): void {
    this.cell = cell;
    if (reason) this.abort(reason, notice);
    else this.finish({ data, notice });
  }

  fail(error: unknown): void {
    if (error instanceof Declined) this.abort(error.reason, error.notice);
    else this.#end("failed", () => this.#reject((this.error = toMotionError(error))));
  }

  #outcome(data: unknown, notice: Text | undefined): Outcome {
    return {
      payload: data === undefined ? this.status() : data,
      notice,
      trigger: this.trigger,
      cell: this.cell,
    };
  }

  #end(ending: Job["ending"], settle: () => void): void {
    if (this.ending) return;
    this.ending = ending;
    settle();
    this.#canceller.cancel();
    for (const listener of this.#listeners.splice(0)) listener();
  }
}

/** The job for a request. The job has failed already if the request makes no sense. */
export function jobFor(request: Request, origin: Origin, kind: CommandSet, status: () => unknown): Job {
  const spec = kind.commands[request.name] ?? { arguments: {} };
  try {
    const job = new Job(parseCommand(request, kind), spec, origin, status);
    job.onlyReleases = request.onlyReleases === true;
    return job;
  } catch (error) {
    const job = new Job(request, spec, origin, status);
    job.fail(error);
    return job;
  }
}
