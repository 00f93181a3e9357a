import type { Axis } from "../axis/axis";
import type { Origin } from "../axis/commands/origin";
import { MotionError, toMotionError } from "../common/errors";
import type { Source } from "../common/events";
import { t } from "../common/text";
import type { MachineFact } from "./events";
import type { MachineOutputs } from "./io/outputs";
import { Standstill } from "./standstill";

export interface PausedMachine {
  readonly axes: readonly Axis[];
  readonly outputs: MachineOutputs;
  readonly isInCycle: boolean;
  /** Whether a cycle, a motion or a step would go on at the end of the pause. */
  readonly awaitsResume: boolean;
  /** Tells the axes, and then everyone else, that the pause or the override has changed. */
  syncFeed(fact: MachineFact, source: Source): void;
  /** Locks the machine. */
  trip(source: Source, error: MotionError): void;
}

/**
 * The pause and the override of a machine. A door gives the same pause as a command does, with two guards on it: the
 * guarded outputs are safe meanwhile, and the axes must be as they were left. In a cycle, every pause has the first guard.
 */
export class Pause {
  overridePercent = 100;
  /** The order of the last resume or lock. It has ended the pauses of all axes that came before it. */
  resumedAt = 0;
  /** The name of a door that is open. */
  door: string | undefined;
  /** Is set from the opening of a door until the pause ends. */
  standstill: Standstill | undefined;
  /** Is set for as long as the guarded outputs take only their safe values. */
  refusal: MotionError | undefined;
  #isCommanded = false;
  /** Counts the pauses and locks, each of which overtakes a resume that is under way. */
  #halts = 0;
  #restoring: Promise<void> | undefined;

  constructor(private readonly machine: PausedMachine) {}

  /** The axes stay paused until the outputs have their values back. */
  get isPaused(): boolean {
    return this.#isCommanded || this.standstill !== undefined || this.refusal !== undefined;
  }

  get #mustRest(): boolean {
    return this.#isCommanded || this.standstill !== undefined || this.overridePercent === 0;
  }

  begin(source: Source): void {
    this.#isCommanded = true;
    this.#halt({ kind: "pause" }, source);
  }

  setOverride(percent: number, source: Source): void {
    this.overridePercent = percent;
    if (percent === 0) this.#halt({ kind: "override", percent }, source);
    else this.#release({ kind: "override", percent }, source);
  }

  /** A closed door ends the pause only if nothing would move because of that. */
  setDoor(door: string | undefined): void {
    const { machine, door: before } = this;
    this.door = door;
    if (door !== undefined && before === undefined) {
      this.standstill ??= new Standstill(machine.axes);
      this.#halt({ kind: "pause" }, { kind: "input", name: door });
    } else if (door === undefined && before !== undefined) {
      if (this.#isCommanded || machine.awaitsResume || machine.outputs.suspended.length > 0) return;
      this.standstill = undefined;
      this.#release({ kind: "resume" }, { kind: "input", name: before });
    }
  }

  checkClosed(): void {
    if (this.door !== undefined)
      throw new MotionError("LOCKED", t`The interlock "${this.door}" is open. Close it first.`);
  }

  /** Gives false if a pause or a lock has overtaken the resume. With no guard on the pause, it gives true at once. */
  resume(origin: Origin): boolean | Promise<boolean> {
    const { standstill, machine } = this;
    this.checkClosed();
    if (!standstill) return this.#end(origin);
    const braking = machine.axes.find(({ isAtRest }) => !isAtRest);
    if (braking)
      throw new MotionError("BUSY", t`"${braking.name}" is not at rest yet. Try again in a moment.`);
    return this.#inspect(standstill).then((isValid) => isValid && this.#end(origin));
  }

  /** A lock ends the pause, and puts nothing back. */
  cancel(order: number): void {
    this.#isCommanded = false;
    this.door = this.standstill = this.refusal = undefined;
    this.resumedAt = order;
    this.#halts++;
  }

  /** The last poll may be too old, so each drive is asked again. */
  async #inspect(standstill: Standstill): Promise<boolean> {
    const { machine } = this;
    const halts = this.#halts;
    await Promise.allSettled(machine.axes.map(({ monitor }) => monitor.read({ priority: "command" })));
    if (this.#halts !== halts) return false;
    // A second resume may find that the first has set the axes moving.
    for (const axis of this.standstill ? machine.axes : []) {
      const error = standstill.changeOf(axis);
      if (!error) continue;
      machine.trip({ kind: "axis", name: axis.name }, error);
      throw new MotionError(error.code, t`${axis.name}: ${error.text}`);
    }
    return true;
  }

  #end({ source, order }: Origin): boolean | Promise<boolean> {
    const halts = this.#halts;
    const wasPaused = this.#isCommanded || this.standstill !== undefined;
    this.#isCommanded = false;
    this.standstill = undefined;
    this.resumedAt = Math.max(this.resumedAt, order);
    this.#release({ kind: wasPaused ? "resume" : "change" }, source);
    return this.#restoring?.then(() => this.#halts === halts) ?? true;
  }

  /** The stops of the axes go before the safe values. */
  #halt(fact: MachineFact, source: Source): void {
    const { machine } = this;
    this.#halts++;
    if (this.standstill || machine.isInCycle)
      this.refusal ??= new MotionError(
        "LOCKED",
        t`The machine is paused, so a guarded output takes only its safe value. Resume it first.`,
      );
    machine.syncFeed(fact, source);
    if (this.refusal) machine.outputs.suspend();
  }

  #release(fact: MachineFact, source: Source): void {
    const { machine } = this;
    if (!this.#mustRest && machine.outputs.suspended.length === 0) this.refusal = undefined;
    else if (!this.#mustRest) this.#restoring ??= this.#restore(source);
    machine.syncFeed(fact, source);
  }

  /** A vacuum or a spindle must be on again before an axis moves. A step may ask for a further value meanwhile. */
  async #restore(source: Source): Promise<void> {
    const { machine } = this;
    do {
      await Promise.all(
        machine.outputs.suspended.map(({ name, output }) =>
          output
            .restore()
            .catch((error: unknown) => machine.trip({ kind: "output", name }, toMotionError(error))),
        ),
      );
    } while (!this.#mustRest && machine.outputs.suspended.length > 0);
    this.#restoring = undefined;
    this.#release({ kind: "change" }, source);
  }
}
