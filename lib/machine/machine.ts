import { Axis } from "../axis/axis";
import type { Commandable } from "../axis/commandable";
import type { AbortReason } from "../axis/commands/job";
import { isFrom, nextOrder, type Origin, type Owner } from "../axis/commands/origin";
import type { StopKind } from "../axis/drive";
import { homeSwitchOf, type SwitchUser } from "../axis/home-switch";
import type { Supervisor } from "../axis/supervisor";
import { MotionError, type Why } from "../common/errors";
import { EventStream, type Source } from "../common/events";
import { type InputName, parseInputName } from "../common/input-name";
import { findName } from "../common/names";
import type { Notes } from "../common/notes";
import type { OutputValues } from "../common/output-value";
import { sentences, t, type Text } from "../common/text";
import type { OperatorStops } from "../dispatch/operator-stops";
import type { Lockable } from "../dispatch/orders";
import { Cycles } from "./cycle/cycles";
import type { CycleStatus } from "./cycle/status";
import type { MachineEvent, MachineEvents, MachineFact } from "./events";
import type { History } from "./history/history";
import { Button, Buttons } from "./io/buttons";
import { Inputs, type InputSource } from "./io/inputs";
import { type Lamp, MachineOutputs } from "./io/outputs";
import { Tasks } from "./io/tasks";
import { type Line, LineStops } from "./line-stops";
import { type Cause, describeCause, Lock } from "./lock";
import { Pause } from "./pause";
import type { Points } from "./points/points";
import type { Range } from "./points/values";

export const DEPLOY: Source = { kind: "host", name: "a deploy" };

export interface MachineSettings {
  readonly name: string;
  /** The inputs that must be on. */
  readonly interlocks: readonly string[];
  readonly interlockStop: StopKind;
  /** The inputs that pause the machine while they are off. */
  readonly pauseInterlocks: readonly string[];
  readonly stopOnFault: boolean;
  readonly broadcastStop: boolean;
  readonly buttons: readonly Button[];
  readonly lamps: readonly Lamp[];
  readonly ranges: readonly Range[];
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
  readonly cycle: CycleStatus | null;
  /** The name of the selected product. */
  readonly product: string | null;
}

/** What a machine keeps on disk. */
export interface MachineFiles {
  readonly points: Points;
  readonly history: History;
  /** The notes of its cycles. */
  readonly notes: Notes;
}

/** What a lock is given beside its source. */
interface LockDetails {
  readonly reason?: string;
  readonly why?: Why;
}

/** Axes that stop, pause and lock together. A machine outlasts its node, so a deploy keeps the lock and the override. */
export class Machine implements Supervisor, Lockable {
  readonly inputs: Inputs = new Inputs((name) => this.#onInput(name));
  readonly events: MachineEvents = new EventStream();
  readonly outputs: MachineOutputs = new MachineOutputs(
    (name, value) => this.events.emit({ kind: "output", name, value }, { kind: "output", name }),
    (name) => this.cycles.run?.endForDeploy({ kind: "output", name }),
  );
  readonly buttons: Buttons = new Buttons(this.inputs, (button) => this.press(button));
  readonly tasks: Tasks = new Tasks(this);
  readonly pause: Pause = new Pause(this);
  readonly cycles: Cycles;
  readonly points: Points;
  readonly history: History;

  operatorStopAt = -Infinity;
  readonly #lock = new Lock(this.inputs);
  readonly #members = new Set<Commandable>();
  readonly #lines = new Map<Axis, Line>();
  readonly #lineStops = new LineStops();
  #settings: MachineSettings;
  /** The last lock is remembered, because an unlock may overtake a step that is still evaluating its arguments. */
  #lastLock: { readonly error: MotionError; readonly endOrder: number } | undefined;

  constructor(
    settings: MachineSettings,
    private readonly stops: OperatorStops,
    { points, history, notes }: MachineFiles,
    /** Gives the error of each device node that names this machine and has not started. */
    readonly invalidAxes: () => readonly MotionError[],
    /** Gives the command of a button. */
    private readonly press: (button: Button) => void,
  ) {
    this.#settings = settings;
    this.points = points;
    this.history = history;
    this.cycles = new Cycles(this, notes);
    this.events.listen((event) => this.#see(event));
    this.events.emit({ kind: "restart" }, { kind: "host", name: "Node-RED" });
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
    return this.pause.isPaused;
  }

  get resumedAt(): number {
    return this.pause.resumedAt;
  }

  get pauseRefusal(): MotionError | undefined {
    return this.pause.refusal;
  }

  get isInCycle(): boolean {
    return this.cycles.run !== undefined;
  }

  /** Whether an axis moves, or may do so at any moment. */
  get isAtWork(): boolean {
    return this.isInCycle || this.status.moving;
  }

  get awaitsResume(): boolean {
    return this.isInCycle || !this.tasks.isEmpty || [...this.#members].some((each) => each.awaitsResume);
  }

  get state(): MachineStatus["state"] {
    return this.isLocked ? "locked" : this.isPaused || this.overridePercent === 0 ? "paused" : "ready";
  }

  get mayBeMoving(): boolean {
    return [...this.#members].some(({ mayBeMoving }) => mayBeMoving);
  }

  get overridePercent(): number {
    return this.pause.overridePercent;
  }

  get axes(): Axis[] {
    return [...this.#lines.keys()];
  }

  /** The axes that points can have, sorted alphabetically. */
  get axisNames(): string[] {
    return this.axes
      .flatMap(({ name, settings }) => (settings.hasPosition ? name : []))
      .sort((a, b) => a.localeCompare(b));
  }

  get interlocks(): InputName[] {
    return this.#lock.allInterlocks;
  }

  /** The names of the interlocks that are off or unknown. */
  get openInterlocks(): string[] {
    return this.#lock.open.map(({ name }) => name);
  }

  /** What is wrong with the names of the interlocks. */
  get flaws(): Text[] {
    return this.interlocks.flatMap((interlock) => this.#lock.flaw(interlock) ?? []);
  }

  get status(): MachineStatus {
    const { axes, inputs } = this;
    const { names } = inputs;
    const others = this.interlocks.map(({ name }) => name).filter((name) => !findName(names, name));
    return {
      machine: this.name,
      state: this.state,
      causes: this.#lock.causes,
      inputs: Object.fromEntries([...names, ...others].map((name) => [name, inputs.levelOf(name)])),
      outputs: this.outputs.values,
      moving: axes.some(({ state }) => state === "moving" || state === "homing"),
      homed:
        this.invalidAxes().length === 0 &&
        axes.every(({ settings, coordinates }) => settings.homeOrder === 0 || coordinates.reference.isHomed),
      override: this.overridePercent,
      cycle: this.cycles.status,
      product: this.points.product?.name ?? null,
    };
  }

  configure(settings: MachineSettings): void {
    this.#settings = settings;
    this.#lock.interlocks = settings.interlocks.map(parseInputName);
    this.#lock.pauseInterlocks = settings.pauseInterlocks.map(parseInputName);
    this.#checkInterlocks();
    this.buttons.configure(settings.buttons);
    this.outputs.setLamps(settings.lamps);
    this.points.ranges = settings.ranges;
    this.events.emit({ kind: "change" }, DEPLOY);
  }

  watchesInputsOf(axisName: string): boolean {
    const permits = this.axes.flatMap(({ settings }) => settings.permit.flatMap(({ input }) => input ?? []));
    const names = [...this.interlocks.map(({ name }) => name), ...this.buttons.inputNames, ...permits];
    const isTerminal = (text: string): boolean =>
      parseInputName(text).name.toLowerCase().startsWith(`${axisName.toLowerCase()}.`);
    return this.inputs.isAwaited || names.some(isTerminal);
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
      if (axis) this.pause.standstill?.see(axis, event.kind);
      this.events.pass(event);
      if (event.kind === "fault" || (event.kind === "error" && event.isFault))
        this.fail({ kind: "axis", name }, event.error);
      if (event.kind === "permitLost") this.trip({ kind: "axis", name }, event.error);
    });
    this.#members.add(target);
    if (axis) this.#lines.set(axis, line);
    if (axis) this.points.renames.note(owner, name);
    const removeOutputs = axis && this.outputs.add(axis.outputs, axis);
    this.events.emit({ kind: "change" }, DEPLOY);
    return () => {
      endListening();
      removeOutputs?.();
      this.#members.delete(target);
      if (axis) this.#lines.delete(axis);
      for (const source of terminals.values()) source.park();
      this.events.emit({ kind: "change" }, DEPLOY);
    };
  }

  /** Sends the line stops, which come first in a lock. A caller that stops the axes before it locks calls this first. */
  stopLines(kind: StopKind): void {
    if (this.#settings.broadcastStop) this.#lineStops.send(this.#lines, kind);
  }

  /** `time` is from `OperatorStops`. Safe values go after the stops of moving axes, and before resting axes' precautionary stops. */
  lock(source: Source, kind: StopKind, time: number, details: LockDetails = {}): void {
    const cause = this.#causeOf(source, details);
    const isFirst = !this.isLocked;
    const reason = cause.kind === "stop" ? "stopped" : "locked";
    const order = nextOrder();
    const resting: Commandable[] = [];
    this.stopLines(kind);
    this.#lock.set(cause);
    this.operatorStopAt = time;
    this.pause.cancel(order);
    for (const target of this.#members) {
      const lineStop = this.#lineStops.endOf(target instanceof Axis ? this.#lines.get(target) : undefined);
      if (target.mayBeMoving) target.lock(kind, reason, order, lineStop);
      else resting.push(target);
    }
    this.outputs.secure(reason);
    for (const target of resting) target.lock(kind, reason, order);
    this.tasks.abort(reason);
    this.#announceLock(cause, source, isFirst, details.why);
  }

  /** A further cause stops nothing again on a locked machine, unless it calls for a quick stop of a moving axis. */
  trip(source: Source, why?: Why, kind: StopKind = "stop"): void {
    const cause = this.#causeOf(source);
    if (this.#lock.has(cause)) return;
    if (!this.isLocked || (kind === "quickStop" && this.mayBeMoving)) {
      this.lock(source, kind, this.stops.mark(), { why });
    } else {
      this.#lock.set(cause);
      this.#announceLock(cause, source, false, why);
    }
  }

  /** An axis or an output has had a fault. */
  fail(source: Source, error: MotionError): void {
    if (this.#settings.stopOnFault) this.trip(source, error);
  }

  /** Ends the motions, waits and pulses of one owner. */
  withdraw(owner: Owner, reason: AbortReason): void {
    for (const member of this.#members) member.withdraw(owner, reason);
    this.tasks.abort(reason, ({ origin }) => isFrom(origin, owner));
  }

  /** Throws `LOCKED` if an interlock is open. */
  unlock(source: Source): void {
    const error = this.#refusal;
    this.#lock.reset();
    this.checkUnlocked();
    if (!error) return;
    this.#lastLock = { error, endOrder: nextOrder() };
    this.#announce({ kind: "unlock" }, source);
    this.#checkInterlocks();
  }

  checkUnlocked(): void {
    const error = this.#refusal;
    if (error) throw error;
  }

  refusalOf({ order }: Origin): MotionError | undefined {
    const last = this.#lastLock;
    return this.#refusal ?? (last && order < last.endOrder ? last.error : undefined);
  }

  syncFeed(fact: MachineFact, source: Source): void {
    const moving = [...this.#members].filter(({ mayBeMoving }) => mayBeMoving);
    for (const target of new Set([...moving, ...this.#members])) target.syncFeed();
    this.#announce(fact, source);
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
    for (const { permit } of this.#lines.keys()) permit.watch();
    const value = this.inputs.levelOf(name);
    this.events.emit({ kind: "input", name, value }, { kind: "input", name });
    this.buttons.look();
  }

  #checkInterlocks(): void {
    const { interlockStop } = this.#settings;
    for (const { name } of this.#lock.open) this.trip({ kind: "input", name }, undefined, interlockStop);
    if (!this.isLocked) this.pause.setDoor(this.#lock.openDoor);
  }

  #causeOf({ kind, name }: Source, { reason }: LockDetails = {}): Cause {
    const time = Date.now();
    if (kind === "input")
      return { kind: "interlock", name, time, level: this.inputs.levelOf(name) === null ? null : false };
    if (kind === "axis" || kind === "output" || kind === "cycle") return { kind: "fault", name, time };
    return { kind: "stop", name, time, ...(reason !== undefined && { reason }) };
  }

  #announceLock(cause: Cause, source: Source, isFirst: boolean, why: Why | undefined): void {
    const text = t`The machine "${this.name}" was locked: ${describeCause(cause)}.`;
    const whole = { text: sentences(text, why?.text) ?? text, code: why?.code };
    this.#announce({ kind: "lock", cause, why: whole, isFirst }, source);
  }

  /** The machine's state may have changed. */
  #announce(fact: MachineFact, source: Source): void {
    this.tasks.setPaused(this.state === "paused");
    this.events.emit(fact, source);
  }

  /** The history comes first, because the event may end the cycle, and with it the step in which it came. */
  #see(event: MachineEvent): void {
    const { cycles } = this;
    this.history.see(event, () => ({
      step: (event.kind === "cycleEnd" ? event.step : cycles.run?.steps.label) ?? null,
      positions: Object.fromEntries(this.axes.map(({ name, status }) => [name, status.position])),
    }));
    cycles.see(event);
    const { state } = this;
    this.outputs.show(state !== "ready" ? state : this.isInCycle ? "running" : "idle");
  }
}
