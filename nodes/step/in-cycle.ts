import type { Values } from "../../lib/common/arguments";
import { parseBoolean } from "../../lib/common/numbers";
import { quote } from "../../lib/common/names";
import { t, type Text } from "../../lib/common/text";
import type { Run } from "../../lib/machine/cycle/run";
import type { CycleStep, Visit } from "../../lib/machine/cycle/steps";
import type { Source } from "../../lib/common/events";

/** The part that a step plays in cycles: it is timed, waits in single step, and ends a run whose message it would lose. */
export class StepInCycle implements CycleStep {
  /** How long the step last took in a cycle, without pauses. */
  lastMs: number | undefined;
  readonly #visits = new Map<Visit, Run>();
  /** The label is made once for each run, because a deploy may rename an axis. */
  #labelled: { readonly run: Run; readonly label: string } | undefined;

  constructor(
    readonly neverWaits: boolean,
    private readonly makeLabel: () => string,
    readonly onChange: () => void,
  ) {}

  get label(): string {
    return this.#labelled?.label ?? "";
  }

  /** Why the step does not work on a message that it has. */
  get hindrance(): "paused" | "waitsForStep" | undefined {
    const visits = [...this.#visits];
    if (visits.some(([, run]) => run.isPaused)) return "paused";
    return visits.length > 0 && visits.every(([visit]) => visit.turn !== undefined)
      ? "waitsForStep"
      : undefined;
  }

  async during<Result>(run: Run, work: (visit: Visit) => Promise<Result>): Promise<Result> {
    if (this.#labelled?.run !== run) this.#labelled = { run, label: this.makeLabel() };
    const visit = run.steps.enter(this);
    this.#visits.set(visit, run);
    try {
      if (visit.turn) await visit.turn;
      return await work(visit);
    } finally {
      this.lastMs = run.steps.leave(visit);
      this.#visits.delete(visit);
    }
  }

  close(): void {
    const source: Source = { kind: "step", name: this.label };
    for (const run of this.#visits.values()) run.endForDeploy(source);
  }
}

/** What must happen for a command to end. `moving` has the names of the axes that it moves. */
export function waitOf(command: string, [values = {}]: readonly Values[], moving: string): Text | undefined {
  const { input, until, value, ms, forMs } = values;
  if (command === "waitForInput" && parseBoolean(value) === false) return t`input ${quote(input)} to go off`;
  if (command === "waitForInput" || until !== undefined) return t`input ${quote(input ?? until)} to come on`;
  if ((ms ?? forMs) !== undefined) return t`${Number(ms ?? forMs)} ms to pass`;
  return moving ? t`${moving} to arrive` : undefined;
}
