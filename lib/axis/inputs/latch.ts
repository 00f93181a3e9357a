import { CANCELLED } from "../../common/call";
import { MotionError } from "../../common/errors";
import { now } from "../../common/time";
import { nextOrder } from "../commands/job";
import type { Monitor, Sample } from "../feedback/monitor";
import type { Input } from "./axis-inputs";
import type { Edge } from "./signal";
import { type Trigger, triggerAt, triggerWithin } from "./trigger";

export interface LatchOptions {
  /** Whether the axis brakes at the input. If not, its next leg takes over on the way. */
  readonly brakes: boolean;
  /** That which the axis cannot exceed meanwhile, in steps per second. Infinite where it is not known. */
  readonly topSpeed: number;
}

/** Catches the moment at which an input comes on during a leg, and where the axis was. It does nothing until it is armed. */
export class Latch {
  readonly #order = nextOrder();
  readonly #controller = new AbortController();
  #isArmed = false;
  #caught: { readonly edge: Edge; readonly samples: Sample[] } | undefined;
  /** Where it is known without the samples. */
  #trigger: Trigger | undefined;
  /** The last two counts at which the motor was not braking, for a drive that reports its speed. */
  #beforeBraking: readonly number[] = [];
  #speed = 0;

  /** Throws unless the input is off. */
  constructor(
    readonly input: Input,
    readonly options: LatchOptions,
  ) {
    if (input.value() === null) throw unknownInput(input);
    if (input.value())
      throw new MotionError("INPUT_FAULT", `The input "${input.name}" is on already. Move off it first.`);
  }

  /** Is aborted when the input has come on. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Missing until then. It takes a reading from after that moment. */
  get trigger(): Trigger | undefined {
    const caught = this.#caught;
    return this.#trigger ?? (caught && triggerAt(caught.edge, caught.samples, this.options.topSpeed));
  }

  /** It watches until the motion has ended, also through a pause. */
  arm(monitor: Monitor, life: AbortSignal, onUnknown: (error: MotionError) => void): void {
    if (this.#isArmed) return;
    this.#isArmed = true;
    const look = (): void => {
      if (this.signal.aborted || this.#catch(monitor)) return;
      if (this.input.value() === null) onUnknown(unknownInput(this.input));
    };
    const note = (sample: Sample): void => this.#note(sample, monitor.reading?.speed ?? 0);
    this.input.listeners.add(look);
    monitor.listeners.add(note);
    life.addEventListener("abort", () => {
      this.input.listeners.delete(look);
      monitor.listeners.delete(note);
    });
    look();
  }

  /** The drive has stopped at an edge by itself, and the input was off again by the next reading. */
  catchUnseen(start: number, rest: number): void {
    const [earliest = start, guess = earliest] = this.#beforeBraking;
    this.#trigger = triggerWithin(earliest, rest, guess);
    this.#controller.abort(CANCELLED);
  }

  #catch({ samples, reading }: Monitor): boolean {
    const { edgeTo, value, terminal } = this.input;
    const last = edgeTo(true);
    const seen = last && last.order > this.#order ? last : undefined;
    // It has been unknown in between, before it was armed.
    const edge = seen ?? (value() ? { order: this.#order, after: -Infinity, by: now() } : undefined);
    if (!edge) return false;
    this.#caught = { edge, samples: [...samples] };
    // A terminal that comes in one reply with the count has changed between exactly those two counts.
    const [before, after] = samples.slice(-2);
    if (terminal && !reading?.takenSince && before?.since === edge.after && after)
      this.#trigger = triggerWithin(before.count, after.count);
    this.#controller.abort(CANCELLED);
    return true;
  }

  #note(sample: Sample, signedSpeed: number): void {
    const { edge, samples } = this.#caught ?? {};
    const speed = Math.abs(signedSpeed);
    if (edge && samples?.every(({ since }) => since < edge.by)) samples.push(sample);
    if (speed > 0 && speed >= this.#speed)
      this.#beforeBraking = [...this.#beforeBraking.slice(-1), sample.count];
    this.#speed = speed;
  }
}

export function unknownInput({ name }: Input): MotionError {
  return new MotionError(
    "INPUT_FAULT",
    `The input "${name}" is unknown. Check that its source is running, and has sent its level.`,
  );
}
