import { Axis } from "../axis/axis";
import type { Commandable } from "../axis/commandable";
import type { AbortReason } from "../axis/commands/job";
import { nextOrder, type Origin } from "../axis/commands/origin";
import type { StopKind } from "../axis/drive";
import { homeSwitchOf, type SwitchUser } from "../axis/home-switch";
import type { Supervisor } from "../axis/supervisor";
import { MotionError } from "../common/errors";
import { EventStream, type Source } from "../common/events";
import { parseInputName } from "../common/input-name";
import { findName } from "../common/names";
import type { OutputValues } from "../common/output-value";
import { t, type Text } from "../common/text";
import type { OperatorStops } from "../dispatch/operator-stops";
import type { Lockable } from "../dispatch/orders";
import type { MachineEvents, MachineFact } from "./events";
import { Button, Buttons } from "./io/buttons";
import { Inputs, type InputSource } from "./io/inputs";
import { type Lamp, MachineOutputs } from "./io/outputs";
import { Tasks } from "./io/tasks";
import { type Line, LineStops } from "./line-stops";
import { type Cause, Lock } from "./lock";
import type { Points } from "./points/points";

export const DEPLOY: Source = { kind: "deploy", name: "a deploy" };

export interface MachineSettings {
  readonly name: string;
  /** The inputs that must be on. */
  readonly interlocks: readonly string[];
  readonly interlockStop: StopKind;
  readonly stopOnFault: boolean;
  readonly broadcastStop: boolean;
  readonly buttons: readonly Button[];
  readonly lamps: readonly Lamp[];
}

export interface MachineStatus {
  readonly machine: string;
  readonly state: "ready" | "paused" | "locked";
  readonly causes: readonly Cause[];
  readonly inputs: Readonly<Record<string, boolean | null>>;
  readonly outputs: OutputValues;
  readonly moving: boolean;
  readonly homed: boolean;
  readonly override: number;
}

/** Axes that stop, pause and lock together. A machine outlasts its node, so a deploy keeps the lock and the override. */
export class Machine implements Supervisor, Lockable {
  readonly inputs: Inputs = new Inputs((name) => this.#onInput(name));
  readonly events: MachineEvents = new EventStream();
  readonly outputs = new MachineOutputs((name, value) =>
    this.events.emit({ kind: "output", name, value }, { kind: "output", name }),
  );
  readonly buttons: Buttons = new Buttons(this.inputs, (button) => this.press(button));
  readonly tasks: Tasks = new Tasks(this);

  operatorStopAt = -Infinity;
  resumedAt = 0;
  readonly #lock = new Lock(this.inputs);
  readonly #members = new Set<Commandable>();
  readonly #lines = new Map<Axis, Line>();
  readonly #lineStops = new LineStops();
  #settings: MachineSettings;
  /** The last lock is remembered, because an unlock may overtake a step that is still evaluating its arguments. */
  #lastLock: { readonly error: MotionError; readonly endOrder: number } | undefined;
  #isPaused = false;
  #overridePercent = 100;

  constructor(
    settings: MachineSettings,
    private readonly stops: OperatorStops,
    readonly points: Points,
    /** Gives the error of each device node that names this machine and has not started. */
    readonly invalidAxes: () => readonly MotionError[],
    /** Gives the command of a button. */
    private readonly press: (button: Button) => void,
  ) {
    this.#settings = settings;
  }

  get name(): string {
    return this.#settings.name;
  }

  get isLocked(): boolean {
    return this.#lock.isSet;
  }

  /** Why the machine is locked, as a sentence. */
  get lockText(): Text | undefined {
    return this.isLocked ? t`The machine "${this.name}" is locked: ${this.#lock.describe()}.` : undefined;
  }

  get #refusal(): MotionError | undefined {
    const { lockText } = this;
    if (lockText === undefined) return undefined;
    const first = this.flaws.length > 0 ? t`Give every interlock one source` : t`Close every interlock`;
    const cure =
      this.#lock.open.length > 0
        ? t`${first}, then send <unlock> to its motion-control node.`
        : t`Send <unlock> to its motion-control node.`;
    return new MotionError("LOCKED", t`${lockText} ${cure}`);
  }

  get isPaused(): boolean {
    return this.#isPaused;
  }

  get #state(): MachineStatus["state"] {
    return this.isLocked ? "locked" : this.#isPaused || this.#overridePercent === 0 ? "paused" : "ready";
  }

  get mayBeMoving(): boolean {
    return [...this.#members].some(({ mayBeMoving }) => mayBeMoving);
  }

  get overridePercent(): number {
    return this.#overridePercent;
  }

  get axes(): Axis[] {
    return [...this.#lines.keys()];
  }

  /** The names are sorted alphabetically. */
  get axisNames(): string[] {
    return this.axes.map(({ name }) => name).sort((a, b) => a.localeCompare(b));
  }

  /** The names of the interlocks that are off or unknown. */
  get openInterlocks(): string[] {
    return this.#lock.open.map(({ name }) => name);
  }

  /** What is wrong with the names of the interlocks. */
  get flaws(): Text[] {
    return this.#lock.interlocks.flatMap((interlock) => this.#lock.flaw(interlock) ?? []);
  }

  get status(): MachineStatus {
    const { axes, inputs } = this;
    const { names } = inputs;
    const others = this.#lock.interlocks.map(({ name }) => name).filter((name) => !findName(names, name));
    return {
      machine: this.name,
      state: this.#state,
      causes: this.#lock.causes,
      inputs: Object.fromEntries([...names, ...others].map((name) => [name, inputs.levelOf(name)])),
      outputs: this.outputs.values,
      moving: axes.some(({ state }) => state === "moving" || state === "homing"),
      homed:
        this.invalidAxes().length === 0 &&
        axes.every(({ settings, coordinates }) => settings.homeOrder === 0 || coordinates.reference.isHomed),
      override: this.#overridePercent,
    };
  }

  configure(settings: MachineSettings): void {
    this.#settings = settings;
    this.#lock.interlocks = settings.interlocks.map(parseInputName);
    this.#checkInterlocks();
    this.buttons.configure(settings.buttons);
    this.outputs.setLamps(settings.lamps);
    this.events.emit({ kind: "deploy" }, DEPLOY);
  }

  /** Throws unless an axis may have this name. */
  checkName(name: string): void {
    if (![...this.#members].some((member) => findName([member.name], name))) return;
    throw new MotionError(
      "INVALID_CONFIG",
      t`The machine "${this.name}" has another axis named "${name}". Rename one of them.`,
    );
  }

  /** `owner` is the id of the target's node. Gives the function that removes the target again. */
  add(target: Commandable, owner: string, line: Line): () => void {
    const { name } = target;
    const axis = target instanceof Axis ? target : undefined;
    const names = axis?.capabilities.terminals ?? [];
    const pollFast = axis && ((): (() => void) => axis.monitor.pollFast());
    const terminals = new Map(
      names.map((each) => [
        each,
        this.inputs.claim({ name: `${name}.${each}`, owner, isTerminal: true, pollFast }),
      ]),
    );
    const endListening = target.events.listen((event) => {
      if (event.kind === "update")
        for (const [each, source] of terminals) source.set(event.inputs[each] ?? null, event.since);
      const isFault = event.kind === "fault" || (event.kind === "error" && event.isFault);
      if (isFault) this.fail({ kind: "axis", name });
      this.events.pass(event);
    });
    this.#members.add(target);
    if (axis) this.#lines.set(axis, line);
    if (axis) this.points.renames.note(owner, name);
    const removeOutputs = axis && this.outputs.add(axis.outputs, axis);
    this.events.emit({ kind: "deploy" }, DEPLOY);
    return () => {
      endListening();
      removeOutputs?.();
      this.#members.delete(target);
      if (axis) this.#lines.delete(axis);
      for (const source of terminals.values()) source.park();
      this.events.emit({ kind: "deploy" }, DEPLOY);
    };
  }

  /** Sends the line stops, which come first in a lock. A caller that stops the axes before it locks calls this first. */
  stopLines(kind: StopKind): void {
    if (this.#settings.broadcastStop) this.#lineStops.send(this.#lines, kind);
  }

  /** `time` is from `OperatorStops`. Safe values go after the stops of moving axes, and before resting axes' precautionary stops. */
  lock(source: Source, kind: StopKind, time: number): void {
    const cause = causeOf(source);
    const reason = cause.kind === "stop" ? "stopped" : "locked";
    const order = nextOrder();
    const resting: Commandable[] = [];
    this.stopLines(kind);
    this.#lock.set(cause);
    this.operatorStopAt = time;
    this.#isPaused = false;
    this.resumedAt = order;
    for (const target of this.#members) {
      const lineStop = this.#lineStops.endOf(target instanceof Axis ? this.#lines.get(target) : undefined);
      if (target.mayBeMoving) target.lock(kind, reason, order, lineStop);
      else resting.push(target);
    }
    this.outputs.secure(reason);
    for (const target of resting) target.lock(kind, reason, order);
    this.tasks.abort(reason);
    this.#announce({ kind: "lock", cause }, source);
  }

  /** An axis or an output has had a fault. */
  fail(source: Source): void {
    if (this.#settings.stopOnFault) this.#trip(source, "stop");
  }

  /** Ends the motions, waits and pulses of one sender. */
  withdraw(source: Source, reason: AbortReason): void {
    for (const axis of this.axes) axis.withdraw(source, reason);
    this.tasks.abort(reason, ({ origin }) => origin.source === source);
  }

  /** Throws `LOCKED` if an interlock is open. */
  unlock(source: Source): void {
    const error = this.#refusal;
    this.#lock.reset();
    this.checkUnlocked();
    if (!error) return;
    this.#lastLock = { error, endOrder: nextOrder() };
    this.#announce({ kind: "unlock" }, source);
  }

  checkUnlocked(): void {
    const error = this.#refusal;
    if (error) throw error;
  }

  refusalOf({ order }: Origin): MotionError | undefined {
    const last = this.#lastLock;
    return this.#refusal ?? (last && order < last.endOrder ? last.error : undefined);
  }

  setPaused(isPaused: boolean, source: Source): void {
    this.#isPaused = isPaused;
    if (!isPaused) this.resumedAt = nextOrder();
    this.#syncFeed({ kind: isPaused ? "pause" : "resume" }, source);
  }

  setOverride(percent: number, source: Source): void {
    this.#overridePercent = percent;
    this.#syncFeed({ kind: "override", percent }, source);
  }

  switchMatesOf(axis: SwitchUser): Axis[] {
    const own = homeSwitchOf(axis);
    return own === undefined
      ? []
      : this.axes.filter((other) => other !== axis && homeSwitchOf(other) === own);
  }

  /** Gives the error for a source whose name another source had first. */
  clashOf(source: InputSource): MotionError | undefined {
    const { name } = source.options;
    if (this.inputs.sourcesOf(name)[0] === source) return undefined;
    return new MotionError(
      "INVALID_CONFIG",
      t`The machine "${this.name}" has another input named "${name}". Rename one of them.`,
    );
  }

  #onInput(name: string): void {
    this.#checkInterlocks();
    const value = this.inputs.levelOf(name);
    this.events.emit({ kind: "input", name, value }, { kind: "input", name });
    this.buttons.look();
  }

  #checkInterlocks(): void {
    for (const { name } of this.#lock.open) this.#trip({ kind: "input", name }, this.#settings.interlockStop);
  }

  /** A further cause stops nothing again on a locked machine, unless it calls for a quick stop of a moving axis. */
  #trip(source: Source, kind: StopKind): void {
    const cause = causeOf(source);
    if (this.#lock.has(cause)) return;
    if (!this.isLocked || (kind === "quickStop" && this.mayBeMoving)) {
      this.lock(source, kind, this.stops.mark());
    } else {
      this.#lock.set(cause);
      this.events.emit({ kind: "lock", cause }, source);
    }
  }

  #syncFeed(fact: MachineFact, source: Source): void {
    const moving = [...this.#members].filter(({ mayBeMoving }) => mayBeMoving);
    for (const target of new Set([...moving, ...this.#members])) target.syncFeed();
    this.#announce(fact, source);
  }

  /** The machine's state may have changed. */
  #announce(fact: MachineFact, source: Source): void {
    const state = this.#state;
    this.tasks.setPaused(state === "paused");
    this.outputs.show(state === "ready" ? "idle" : state);
    this.events.emit(fact, source);
  }
}

function causeOf({ kind, name }: Source): Cause {
  return {
    kind: kind === "input" ? "interlock" : kind === "axis" || kind === "output" ? "fault" : "stop",
    name,
  };
}
