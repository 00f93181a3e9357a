import { hasCode, type MotionError, toMotionError } from "../common/errors";
import { type EventOf, EventStream, type Source } from "../common/events";
import type { Log } from "../common/log";
import type { Text } from "../common/text";
import type { Job } from "./commands/job";
import type { Reading } from "./drive";
import type { Status } from "./feedback/status";

export type AxisFact =
  /** A new state comes at once, and any other change at most once per `pollMs`. */
  | { readonly kind: "status"; readonly status: Status }
  /** Anything may have changed. The inputs were read no earlier than `since`. */
  | { readonly kind: "update"; readonly inputs: Reading["inputs"]; readonly since: number }
  | { readonly kind: "backlog"; readonly count: number }
  | { readonly kind: "stop" }
  | { readonly kind: "done"; readonly job: Pick<Job, "command" | "role" | "origin"> }
  /** `isFault` says that something is wrong with the axis, and not with the command. */
  | { readonly kind: "error"; readonly error: MotionError; readonly isFault: boolean }
  | { readonly kind: "fault"; readonly faults: readonly string[] }
  /** The error says why the drive is offline, or why it was. */
  | { readonly kind: "offline" | "online"; readonly error: MotionError }
  | { readonly kind: "info" | "warn"; readonly text: Text };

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

  fail(cause: unknown, source?: Source, endsMotion = false): void {
    const error = toMotionError(cause);
    this.tell({ kind: "error", error, isFault: endsMotion && hasCode(error, ...FAULTS) }, source);
  }

  /** Emits an event when the job is done or has failed. */
  watch(job: Job): void {
    job.onEnd(() => {
      if (job.error) this.fail(job.error, job.origin.source, job.role === "motion" && !job.isRefused);
      else if (job.ending === "done") this.tell({ kind: "done", job }, job.origin.source);
    });
  }
}
