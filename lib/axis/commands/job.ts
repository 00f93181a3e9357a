import type { Command, CommandSpec, Role } from "../../common/arguments";
import type { Call } from "../../common/call";
import { Canceller } from "../../common/cancellation";
import { type MotionError, toMotionError } from "../../common/errors";
import { parseBoolean } from "../../common/numbers";
import { now } from "../../common/time";
import type { ActionResult, HaltKind } from "../drive";
import type { GridCell } from "../taught-points";
import { asksToQueue } from "./parse";
import { handle, type Handlers } from "./table";

export type AbortReason = "replaced" | "stopped" | "locked" | "disabled" | "closed" | "retained" | "full";

/** Thrown for a command that is not to be done, although nothing is wrong. The message is its notice. */
export class Declined extends Error {
  constructor(
    readonly reason: AbortReason,
    notice: string,
  ) {
    super(notice);
  }
}

/** How a command ended, unless that was with an error. */
export interface Outcome {
  readonly command: string;
  readonly elapsedMs: number;
  /** The status, or the data that was asked for. */
  readonly payload: unknown;
  /** Why it was aborted. A command without one is done. */
  readonly reason?: AbortReason;
  readonly notice?: string;
  /** Where the input of its `until` came on, in units. */
  readonly trigger?: { readonly position: number; readonly uncertainty: number };
  /** The cell of a grid that it has gone to. */
  readonly cell?: GridCell;
}

/** Where a command comes from. */
export interface Origin {
  /** Who sent it, and may withdraw it. */
  readonly owner: object;
  /** From `nextOrder`, as it arrived. */
  readonly order: number;
}

let lastOrder = 0;

/** Numbers what happens on any axis, so that it can be told which of two things came first. */
export function nextOrder(): number {
  return ++lastOrder;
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
  /** For a homing that only backs off, in case its switch is what keeps a shared input on. */
  onlyReleases = false;
  /** For one that is still carried out, although no sequence may go on from it: it is aborted instead of done. */
  abortsAs: AbortReason | undefined;
  /** Missing while it is open. */
  ending: "done" | "failed" | AbortReason | undefined;
  error: MotionError | undefined;
  trigger: Outcome["trigger"];
  cell: Outcome["cell"];
  readonly #startedAt = now();
  readonly #listeners: (() => void)[] = [];
  /** Most jobs of a burst never need one. */
  #call: Call | undefined;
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
    this.isQueued = this.mayMove && asksToQueue(command.values);
    this.outcome = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get call(): Call {
    if (!this.#call) {
      const canceller = new Canceller();
      this.#call = { priority: "command", signal: canceller };
      this.onEnd(() => canceller.cancel());
    }
    return this.#call;
  }

  /** Whether it may still be carried out after an operator's stop. */
  get startsNothing(): boolean {
    if (this.output !== undefined) return !this.turnsOn;
    // Any but 0 may end a hold.
    if (this.command.name === "override") return this.command.values.percent === 0;
    return !this.spec.releases && ["stop", "feed", "read", "setting"].includes(this.role);
  }

  /** The output that it sets, if it does. */
  get output(): string | undefined {
    const { name, values } = this.command;
    return name === "setOutput" ? String(values.output) : undefined;
  }

  /** Whether it is a motion that is done when the drive has taken it. */
  get isEndless(): boolean {
    return this.spec.isEndless === true && this.command.values.until === undefined;
  }

  get isPulse(): boolean {
    return this.output !== undefined && this.command.values.forMs !== undefined;
  }

  get turnsOn(): boolean {
    return this.output !== undefined && parseBoolean(this.command.values.value) !== false;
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

  abort(reason: AbortReason, notice?: string): void {
    this.#end(reason, () => this.#resolve({ ...this.#outcome(undefined, notice), reason }));
  }

  fail(error: unknown): void {
    if (error instanceof Declined) this.abort(error.reason, error.message);
    else this.#end("failed", () => this.#reject((this.error = toMotionError(error))));
  }

  #outcome(data: unknown, notice: string | undefined): Outcome {
    return {
      command: this.command.name,
      elapsedMs: Math.round(now() - this.#startedAt),
      payload: data === undefined ? this.status() : data,
      ...(notice ? { notice } : {}),
      ...(this.trigger && { trigger: this.trigger }),
      ...(this.cell && { cell: this.cell }),
    };
  }

  #end(ending: Job["ending"], settle: () => void): void {
    if (this.ending) return;
    this.ending = ending;
    settle();
    for (const listener of this.#listeners.splice(0)) listener();
  }
}
