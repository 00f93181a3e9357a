import type { Phrase, Text } from "../../common/text";
import type { Timeline } from "./status";
import { Stopwatch } from "./stopwatch";

/** A part that walks a long list has more steps than a timeline can show. */
const MAX_TIMED = 200;

export interface CycleStep {
  readonly label: Phrase;
  /** A stop does not wait in single step. */
  readonly neverWaits?: boolean;
  /** Is called when the step has been paused, or may go on. */
  onChange?(): void;
}

/** One message in one step. */
export interface Visit {
  readonly step: CycleStep;
  readonly fromMs: number;
  toMs?: number;
  /** What must happen for the step to end. */
  waitsFor?: () => Text | undefined;
  /** In single step: resolves when the step may begin, and is missing from then on. */
  turn?: Promise<void>;
}

/** Knows which steps hold the messages of a run, times them, and makes them wait in single step. */
export class Steps {
  readonly clock = new Stopwatch();
  isSingle = false;
  /** Whether a step that can wait has had a message of the present part. */
  hasHeld = false;
  #last: CycleStep | undefined;
  /** Whether the next step may pass in single step. */
  #mayPass = false;
  readonly #open = new Set<Visit>();
  readonly #waiting = new Map<Visit, () => void>();
  #timed: Visit[] = [];
  #partBeganAt = 0;

  constructor(private readonly onChange: () => void) {}

  /** Where a cycle forks, this is the latest of the steps under way. */
  get current(): Visit | undefined {
    return [...this.#open].at(-1);
  }

  /** The label of the step under way, or between two steps that of the last. */
  get label(): Phrase | undefined {
    return (this.current?.step ?? this.#last)?.label;
  }

  /** Whether nothing happens until the next `step`. */
  get awaitsStep(): boolean {
    return this.#waiting.size > 0 && this.#waiting.size === this.#open.size;
  }

  enter(step: CycleStep): Visit {
    const visit: Visit = { step, fromMs: this.clock.ms };
    const mayWait = this.isSingle && !step.neverWaits;
    if (mayWait && !this.#mayPass) visit.turn = new Promise((go) => this.#waiting.set(visit, go));
    if (mayWait) this.#mayPass = false;
    this.hasHeld ||= !step.neverWaits;
    if (this.#timed.length < MAX_TIMED) this.#timed.push(visit);
    this.#open.add(visit);
    this.#last = step;
    this.onChange();
    return visit;
  }

  /** Gives the time that the step has taken. */
  leave(visit: Visit): number {
    visit.toMs = this.clock.ms;
    this.#open.delete(visit);
    this.#waiting.delete(visit);
    this.onChange();
    return visit.toMs - visit.fromMs;
  }

  /** Enters single step, or lets each waiting step take one message. A press is not kept for a step that comes later. */
  step(letsFirstPass = false): void {
    const steps = new Set<CycleStep>();
    this.isSingle = true;
    this.#mayPass ||= letsFirstPass;
    this.#release(({ step }) => !steps.has(step) && Boolean(steps.add(step)));
  }

  leaveSingleStep(): void {
    this.isSingle = this.#mayPass = false;
    this.#release(() => true);
  }

  /** Has each step under way show its state anew. */
  refresh(): void {
    for (const { step } of this.#open) step.onChange?.();
  }

  beginPart(): void {
    this.#timed = [];
    this.hasHeld = false;
    this.#partBeganAt = this.clock.ms;
  }

  endPart(): Timeline {
    this.#mayPass = false;
    const endMs = this.clock.ms;
    const inPart = (ms = endMs): number => Math.round(ms - this.#partBeganAt);
    return {
      ms: inPart(),
      steps: this.#timed.map(({ step, fromMs, toMs }) => ({
        label: step.label,
        fromMs: inPart(fromMs),
        toMs: inPart(toMs),
      })),
    };
  }

  #release(which: (visit: Visit) => boolean): void {
    for (const [visit, go] of [...this.#waiting].filter(([each]) => which(each))) {
      this.#waiting.delete(visit);
      visit.turn = undefined;
      go();
    }
    this.refresh();
    this.onChange();
  }
}
