import type { AxisFact, ErrorFact } from "../axis/events";
import type { Values } from "../common/arguments";
import type { MotionError, Why } from "../common/errors";
import type { EventOf, EventStream } from "../common/events";
import type { OutputValue } from "../common/output-value";
import type { CycleEnd } from "./cycle/status";
import type { Cause } from "./lock";

export type MachineFact =
  | {
      readonly kind: "lock";
      readonly cause: Cause;
      /** The cause in words, with the error behind it. */
      readonly why: Why;
      /** False for a further cause on a locked machine. */
      readonly isFirst: boolean;
    }
  | { readonly kind: "unlock" | "pause" | "resume" }
  | { readonly kind: "override"; readonly percent: number }
  | { readonly kind: "input"; readonly name: string; readonly value: boolean | null }
  | { readonly kind: "output"; readonly name: string; readonly value: OutputValue | null }
  /** A command of the machine has failed, and no axis has reported that. */
  | ErrorFact
  /** The command of a button has failed. */
  | { readonly kind: "refusal"; readonly error: MotionError }
  | { readonly kind: "cycleStart"; readonly cycle: string }
  | ({ readonly kind: "cycleEnd" } & CycleEnd)
  | {
      readonly kind: "points" | "product";
      readonly command: string;
      readonly name?: string;
      readonly values: Values;
    }
  | { readonly kind: "restart" }
  /** Something else in the status has changed, as by a deploy or by the next step of a cycle. */
  | { readonly kind: "change" };

type Fact = (MachineFact & { readonly axis?: undefined }) | (AxisFact & { readonly axis: string });

export type MachineEvent = EventOf<Fact>;

/** All that happens in a machine, with the events of its axes. */
export type MachineEvents = EventStream<Fact>;
