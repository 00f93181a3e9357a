import { isDeepStrictEqual } from "node:util";
import { now, Timer } from "../common/time";
import type { Reading } from "./drive";
import type { Scale } from "./scale";
import type { AxisSettings } from "./settings";

export type State = "offline" | "disabled" | "idle" | "moving" | "homing" | "fault";

/** What the host has set going, which the drive may not show yet. */
export type Activity = "moving" | "homing" | undefined;

export interface Status {
  readonly axis: string;
  readonly state: State;
  readonly position: number | null;
  readonly speed: number | null;
  readonly unit: string;
  readonly enabled: boolean | null;
  readonly homed: boolean;
  readonly faults: readonly string[];
  readonly inputs: Readonly<Record<string, boolean>>;
  readonly vendor: Readonly<Record<string, unknown>>;
  readonly time: number;
}

export interface Knowledge {
  readonly reading: Reading | undefined;
  readonly time: number | undefined;
  readonly activity: Activity;
  readonly homed: boolean;
}

/** A new object each time, down to its lists, because a flow may change what it is sent. */
export function statusOf(
  { reading, time, activity, homed }: Knowledge,
  settings: AxisSettings,
  scale: Scale,
): Status {
  const { count = null, speed = null, enabled = null } = reading ?? {};
  return {
    axis: settings.name,
    state: stateOf(reading, activity),
    position: count === null ? null : scale.toPosition(count),
    speed: speed === null ? null : scale.toUnits(speed),
    unit: settings.unit,
    enabled,
    homed,
    faults: [...(reading?.faults ?? [])],
    inputs: { ...reading?.inputs },
    vendor: reading ? { steps: count, ...reading.vendor } : {},
    time: (reading && time) ?? Date.now(),
  };
}

function stateOf(reading: Reading | undefined, activity: Activity): State {
  if (!reading) return "offline";
  if (reading.faults.length > 0) return "fault";
  if (reading.homing || activity === "homing") return "homing";
  if (reading.moving || activity) return "moving";
  return reading.enabled ? "idle" : "disabled";
}

/** Sends a status when it has changed: a new state at once, and anything else at most once per period. */
export class StatusFeed {
  readonly #timer = new Timer();
  #sent: Status | undefined;
  #sentAt = -Infinity;
  #closed = false;

  constructor(
    private readonly current: () => Status,
    private readonly periodMs: number,
    private readonly send: (status: Status) => void,
  ) {}

  update(): void {
    if (this.#closed) return;
    const status = this.current();
    const isNewState = status.state !== this.#sent?.state;
    if (!isNewState && (this.#timer.pending || isDeepStrictEqual({ ...status, time: 0 }, this.#sent))) return;

    const waitMs = this.#sentAt + this.periodMs - now();
    if (!isNewState && waitMs > 0) {
      this.#timer.start(waitMs, () => this.update());
      return;
    }
    this.#timer.cancel();
    this.#sent = { ...status, time: 0 };
    this.#sentAt = now();
    this.send(this.current());
  }

  close(): void {
    this.#closed = true;
    this.#timer.cancel();
  }
}
