import type { Command, CommandSpec } from "../common/arguments";
import { type Call, CANCELLED } from "../common/call";
import { toMotionError } from "../common/errors";
import { now } from "../common/time";
import type { ActionResult } from "./drive";

export type AbortReason = "replaced" | "stopped" | "disabled" | "closed";

/** How a command ended, unless that was with an error. */
export interface Outcome {
  readonly command: string;
  readonly elapsedMs: number;
  /** The status, or the data that was asked for. */
  readonly payload: unknown;
  /** Why it was aborted. A command without one is done. */
  readonly reason?: AbortReason;
  readonly notice?: string;
}

export function onWithdrawal(signal: AbortSignal | undefined, withdraw: (reason: AbortReason) => void): void {
  signal?.addEventListener("abort", () => withdraw(signal.reason as AbortReason), { once: true });
}

/** One command on its way through an axis. It ends once, and nothing is sent for it after that. */
export class Job {
  static #count = 0;
  /** Tells which of two jobs came first. */
  readonly order = ++Job.#count;
  readonly outcome: Promise<Outcome>;
  readonly call: Call;
  readonly isMotion: boolean;
  readonly isQueued: boolean;
  /** Set when a stop overtakes a command that is still carried out, so that no sequence goes on from it. */
  overtaken = false;
  readonly #controller = new AbortController();
  readonly #startedAt = now();
  #resolve!: (outcome: Outcome) => void;
  #reject!: (error: Error) => void;

  constructor(
    readonly command: Command,
    readonly role: CommandSpec["role"],
    private readonly status: () => unknown,
  ) {
    this.call = { priority: "command", signal: this.#controller.signal };
    this.isMotion = role === "motion";
    this.isQueued = command.values.queue === true;
    this.outcome = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get ended(): boolean {
    return this.#controller.signal.aborted;
  }

  finish({ data, notice }: ActionResult = {}): void {
    if (this.overtaken) this.abort("stopped");
    else this.#end({ payload: data === undefined ? this.status() : data, ...(notice ? { notice } : {}) });
  }

  abort(reason: AbortReason): void {
    this.#end({ payload: this.status(), reason });
  }

  fail(error: unknown): void {
    if (this.ended) return;
    this.#controller.abort(CANCELLED);
    this.#reject(toMotionError(error));
  }

  #end(ending: Pick<Outcome, "payload" | "reason" | "notice">): void {
    if (this.ended) return;
    this.#controller.abort(CANCELLED);
    this.#resolve({ command: this.command.name, elapsedMs: Math.round(now() - this.#startedAt), ...ending });
  }
}
