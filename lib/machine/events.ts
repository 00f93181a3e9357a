import type { AxisFact } from "../axis/events";
import type { MotionError } from "../common/errors";
import type { EventStream } from "../common/events";
import type { OutputValue } from "../common/output-value";
import type { Cause } from "./lock";

export type MachineFact =
  | { readonly kind: "lock"; readonly cause: Cause }
  | { readonly kind: "unlock" | "pause" | "resume" }
  | { readonly kind: "override"; readonly percent: number }
  | { readonly kind: "input"; readonly name: string; readonly value: boolean | null }
  | { readonly kind: "output"; readonly name: string; readonly value: OutputValue | null }
  /** The command of a button has failed. */
  | { readonly kind: "refusal"; readonly error: MotionError }
  /** The machine's settings have changed, or an axis has been added or removed. */
  | { readonly kind: "deploy" };

/** All that happens in a machine, with the events of its axes. */
export type MachineEvents = EventStream<MachineFact | (AxisFact & { readonly axis: string })>;
