import { Canceller, type CancelSignal } from "../../common/cancellation";
import { MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { nextOrder } from "../commands/origin";
import type { Monitor } from "../feedback/monitor";
import type { Sample } from "../feedback/samples";
import type { Input } from "./axis-inputs";
import type { Edge } from "./signal";
import { type Bounds, type Trigger, triggerAt, triggerWithin } from "./trigger";

/** Above this number the older half is thinned out. A very late edge is then less exact, but its bounds stay true. */
const MAX_SAMPLES = 256;

export interface LatchOptions extends Bounds {
  /** Whether the axis brakes at the input. If not, the next leg takes over on the way. */
  readonly brakes: boolean;
}

/** Catches when an input comes on during a leg, and where the axis was. A latch does nothing until it is armed. */
export class Latch {
  readonly #order = nextOrder();
  readonly #canceller = new Canceller();
  #isArmed = false;
  #edge: Edge | undefined;
  /** The samples from just before the latch was armed to just after the edge. */
  #samples: Sample[] = [];
  /** The trigger, if it is known without the samples. */
  #trigger: Trigger | undefined;
  /** The last two counts at which the motor was not braking, for a drive that reports its speed. */
  #beforeBraking: readonly number[] = [];
  #speed = 0;

  /** Throws unless the input is off. */
  constructor(
    readonly input: Input,
    readonly options: LatchOptions,
  ) {
    const error = faultOf(input, t`is on already. Move off it first.`);
    if (error) throw error;
  }

  /** This signal is cancelled when the input has come on. */
  get signal(): CancelSignal {
    return this.#canceller;
  }

  /** Missing until the input has come on. The trigger needs a reading from after that moment. */
  get trigger(): Trigger | undefined {
    return this.#trigger ?? (this.#edge && triggerAt(this.#edge, this.#samples, this.options));
  }

  /** Whether the latch still lacks a count that is certainly from after the edge. */
  get needsSample(): boolean {
    return !this.#trigger && (this.#samples.at(-1)?.since ?? -Infinity) < (this.#edge?.by ?? Infinity);
  }

  /** Watches the input until the motion has ended, also through a pause. */
  arm(monitor: Monitor, life: CancelSignal, onFault: (error: MotionError) => void): void {
    if (this.#isArmed) return;
    this.#isArmed = true;
    const look = (): void => {
      if (this.signal.isCancelled || this.#catch(monitor)) return;
      const error = faultOf(this.input, t`is on, but has not been seen to come on. Was its node changed?`);
      if (error) onFault(error);
    };
    const note = (sample: Sample): void => this.#note(sample);
    const endFastPolls = this.input.pollFast();
    this.#samples = monitor.samples.list();
    this.input.listeners.add(look);
    monitor.samples.listeners.add(note);
    life.onCancel(() => {
      endFastPolls();
      this.input.listeners.delete(look);
      monitor.samples.listeners.delete(note);
    });
    look();
  }

  /** The drive has stopped at an edge by itself, and the input was off again by the next reading. */
  catchUnseen(start: number, rest: number): void {
    const [earliest = start, guess = earliest] = this.#beforeBraking;
    this.#trigger = triggerWithin(earliest, rest, guess);
    this.#canceller.cancel();
  }

  #catch({ reading }: Monitor): boolean {
    const { edgeTo, terminal } = this.input;
    const edge = edgeTo(true);
    if (!edge || edge.order < this.#order) return false;
    this.#edge = edge;
    // A terminal that comes in one reply with the count has changed between exactly those two counts.
    const [before, after] = this.#samples.slice(-2);
    if (terminal && !reading?.takenSince && before?.since === edge.after && after)
      this.#trigger = triggerWithin(before.count, after.count);
    this.#canceller.cancel();
    return true;
  }

  #note(sample: Sample): void {
    const speed = Math.abs(sample.speed ?? 0);
    if (this.needsSample && this.#samples.push(sample) > MAX_SAMPLES)
      this.#samples = this.#samples.filter((_, index) => index % 2 === 0 || index > MAX_SAMPLES / 2);
    if (speed > 0 && speed >= this.#speed)
      this.#beforeBraking = [...this.#beforeBraking.slice(-1), sample.count];
    this.#speed = speed;
  }
}

/** Gives the error for an input that is on or unknown, and undefined while the input is off. */
function faultOf({ name, value }: Input, ifOn: Text): MotionError | undefined {
  if (value() === null) return unknownInput(name);
  return value() ? new MotionError("INPUT_FAULT", t`The input "${name}" ${ifOn}`) : undefined;
}

export function unknownInput(name: string): MotionError {
  const fault = t`is unknown. Check that its node runs and has been sent a level, or that its device answers.`;
  return new MotionError("INPUT_FAULT", t`The input "${name}" ${fault}`);
}
