import { hasCode, type MotionError, toMotionError } from "../common/errors";
import { type EventOf, EventStream, type Source } from "../common/events";
import type { Log } from "../common/log";
import type { Text } from "../common/text";
import type { Job } from "./commands/job";
import type { CycleRun } from "./commands/origin";
import type { Reading } from "./drive";
import type { Status } from "./feedback/status";

export type AxisFact =
  /** A new state comes at once, and any other change at most once per `pollMs`. */
  | { readonly kind: "status"; readonly status: Status }
  /** Anything may have changed. The inputs were read no earlier than `since`. */
  | { readonly kind: "update"; readonly inputs: Reading["inputs"]; readonly since: number }
  | { readonly kind: "backlog"; readonly count: number }
  | { readonly kind: "stop" | "operatorStop" }
  | {
      readonly kind: "done";
      readonly job: Pick<Job, "command" | "spec" | "role" | "origin" | "onlyReleases">;
    }
  | ErrorFact
  /** The error says which fault the drive has, why the drive is offline, or why it was. */
  | { readonly kind: "fault" | "offline" | "online"; readonly error: MotionError }
  | { readonly kind: "permitLost"; readonly error: MotionError }
  | { readonly kind: "info" | "warn" | "countLost"; readonly text: Text };

export interface ErrorFact {
  readonly kind: "error";
  readonly error: MotionError;
  /** Whether something is wrong with an axis, and not with the command. */
  readonly isFault?: boolean;
  /** The run whose message ends with this error. */
  readonly run?: CycleRun;
}

export type AxisEvent = EventOf<AxisFact & { readonly axis: string }>;

const FAULTS = ["DRIVE_FAULT", "LIMIT_SWITCH", "TIMEOUT", "NO_REPLY", "BUS_DOWN", "INTERNAL"] as const;

/** The events of one axis or broadcast. Its machine passes each event on. */
export class AxisEvents extends EventStream<AxisFact & { readonly axis: string }> implements Log {
  readonly #self: Source;

  constructor(name: string) {
    super();
    this.#self = { kind: "axis", name };
  }

  tell(fact: AxisFact, source = this.#self): void {
    this.emit({ axis: this.#self.name, ...fact }, source);
  }

  info(text: Text): void {
    this.tell({ kind: "info", text });
  }

  warn(text: Text): void {
    this.tell({ kind: "warn", text });
  }

  fail(cause: unknown, source?: Source): void {
    this.tell({ kind: "error", error: toMotionError(cause) }, source);
  }

  /** A motion may outlast its message, and one that someone else has started has no job. */
  failMotion(cause: unknown, job: Job | undefined): void {
    const error = toMotionError(cause);
    const run = job?.ending === "done" ? undefined : job?.origin.sequence.run;
    this.tell({ kind: "error", error, isFault: hasCode(error, ...FAULTS), run }, job?.origin.source);
  }

  /** Emits an event when the job is done or has failed. */
  watch(job: Job): void {
    job.onEnd(() => {
      const { error, origin } = job;
      if (error && job.role === "motion" && !job.isRefused) this.failMotion(error, job);
      else if (error) this.tell({ kind: "error", error, run: origin.sequence.run }, origin.source);
      else if (job.ending === "done") this.tell({ kind: "done", job }, origin.source);
    });
  }
}
