import { Axis } from "../axis/axis";
import type { Commandable } from "../axis/commandable";
import { nextOrder, type Origin } from "../axis/commands/job";
import type { Reading } from "../axis/drive";
import { homeSwitchOf, type SwitchUser } from "../axis/home-switch";
import type { Signal } from "../axis/inputs/signal";
import type { Supervisor } from "../axis/supervisor";
import { MotionError } from "../common/errors";
import { parseInputName } from "../common/input-name";
import { findName } from "../common/names";
import type { OperatorStops } from "../dispatch/operator-stops";
import { Inputs, type InputSource } from "./io/inputs";
import { type Line, LineStops, type StopKind } from "./line-stops";
import { type Cause, Lock } from "./lock";
import type { Points } from "./points/points";

export interface MachineSettings {
  readonly name: string;
  /** The inputs that must be on. */
  readonly interlocks: readonly string[];
  readonly interlockStop: StopKind;
  readonly stopOnFault: boolean;
  readonly broadcastStop: boolean;
}

export interface MachineStatus {
  readonly machine: string;
  readonly state: "ready" | "paused" | "locked";
  readonly causes: readonly Cause[];
  readonly inputs: Readonly<Record<string, boolean | null>>;
  readonly moving: boolean;
  readonly homed: boolean;
  readonly override: number;
}

interface Member {
  readonly target: Commandable;
  /** By the names that its drive has for them. */
  readonly terminals: ReadonlyMap<string, InputSource>;
}

/** Axes that stop, pause and lock together. It outlasts its node, so a deploy changes neither the lock nor the override. */
export class Machine implements Supervisor {
  readonly inputs = new Inputs();
  /** Each is called whenever the status may have changed. */
  readonly listeners = new Set<() => void>();

  operatorStopAt = -Infinity;
  readonly #lock = new Lock(this.inputs);
  readonly #members = new Map<string, Member>();
  readonly #lines = new Map<Axis, Line>();
  readonly #lineStops = new LineStops();
  #settings: MachineSettings;
  /** An unlock may overtake a step that is still working its values out. */
  #lastLock: { readonly error: MotionError; readonly endOrder: number } | undefined;
  #isPaused = false;
  #overridePercent = 100;

  constructor(
    settings: MachineSettings,
    private readonly stops: OperatorStops,
    readonly points: Points,
    /** Why each device node that names it has not started. */
    readonly invalidAxes: ReadonlySet<MotionError>,
  ) {
    this.#settings = settings;
    this.inputs.listeners.add(() => this.#checkInterlocks());
    this.configure(settings);
  }

  get name(): string {
    return this.#settings.name;
  }

  get isLocked(): boolean {
    return this.#lock.isSet;
  }

  /** Why it is locked, as a sentence. */
  get lockText(): string | undefined {
    return this.isLocked ? `The machine "${this.name}" is locked: ${this.#lock.describe()}.` : undefined;
  }

  get #refusal(): MotionError | undefined {
    const { lockText } = this;
    if (lockText === undefined) return undefined;
    const first = this.flaws.length > 0 ? "Give every interlock one source" : "Close every interlock";
    const cure = this.#lock.open.length > 0 ? `${first}, then send unlock` : "Send unlock";
    return new MotionError("LOCKED", [lockText, `${cure} to its motion-control node.`].join(" "));
  }

  get isPaused(): boolean {
    return this.#isPaused;
  }

  get mayBeMoving(): boolean {
    return [...this.#members.values()].some(({ target }) => target.mayBeMoving);
  }

  get overridePercent(): number {
    return this.#overridePercent;
  }

  /** Its axes and broadcasts, with those first that may be moving. */
  get targets(): Commandable[] {
    return movingFirst([...this.#members.values()].map(({ target }) => target));
  }

  get axes(): Axis[] {
    return this.targets.filter((target) => target instanceof Axis);
  }

  /** In the order of the alphabet. */
  get axisNames(): string[] {
    return this.axes.map(({ name }) => name).sort((a, b) => a.localeCompare(b));
  }

  /** The names of the interlocks that are off or unknown. */
  get openInterlocks(): string[] {
    return this.#lock.open.map(({ name }) => name);
  }

  /** What is wrong with the names of its interlocks. */
  get flaws(): string[] {
    return this.#lock.interlocks.flatMap((interlock) => this.#lock.flaw(interlock) ?? []);
  }

  get status(): MachineStatus {
    const { axes, inputs } = this;
    const { names } = inputs;
    const others = this.#lock.interlocks.map(({ name }) => name).filter((name) => !findName(names, name));
    const isPaused = this.#isPaused || this.#overridePercent === 0;
    return {
      machine: this.name,
      state: this.isLocked ? "locked" : isPaused ? "paused" : "ready",
      causes: this.#lock.causes,
      inputs: Object.fromEntries(
        [...names, ...others].map((name) => [name, inputs.read({ name, isInverted: false })]),
      ),
      moving: axes.some(({ state }) => state === "moving" || state === "homing"),
      homed:
        this.invalidAxes.size === 0 &&
        axes.every(({ settings, coordinates }) => settings.homeOrder === 0 || coordinates.reference.isHomed),
      override: this.#overridePercent,
    };
  }

  configure(settings: MachineSettings): void {
    this.#settings = settings;
    this.#lock.interlocks = settings.interlocks.map(parseInputName);
    this.#checkInterlocks();
  }

  /** Throws unless an axis may have this name. */
  checkName(name: string): void {
    if (!findName(this.#members.keys(), name)) return;
    throw new MotionError(
      "INVALID_CONFIG",
      `The machine "${this.name}" has another axis named "${name}". Rename one of them.`,
    );
  }

  /** `owner` is the id of its node. Gives the function that takes it out again. */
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
    this.#members.set(name, { target, terminals });
    if (axis) this.#lines.set(axis, line);
    if (this.isLocked) target.secure("locked");
    this.#tell();
    return () => {
      this.#members.delete(name);
      if (axis) this.#lines.delete(axis);
      for (const source of terminals.values()) source.park();
      this.#tell();
    };
  }

  /** The first thing that a lock sends. It is for a caller that stops the axes itself before it locks. */
  stopLines(kind: StopKind): void {
    if (this.#settings.broadcastStop) this.#lineStops.send(this.#lines, kind);
  }

  /** `time` is from `OperatorStops`. Outputs go off after the stops that matter, and before those that only make sure. */
  lock(cause: Cause, kind: StopKind, time: number): void {
    const reason = cause.kind === "stop" ? "stopped" : "locked";
    const order = nextOrder();
    const resting: Commandable[] = [];
    this.stopLines(kind);
    this.#lock.set(cause);
    this.operatorStopAt = time;
    this.#isPaused = false;
    for (const { target } of this.#members.values()) {
      if (target.mayBeMoving) target.lock(kind, reason, order);
      else resting.push(target);
    }
    for (const { target } of this.#members.values()) target.secure(reason);
    for (const target of resting) target.lock(kind, reason, order);
    this.#tell();
  }

  /** Throws `LOCKED` if an interlock is open. */
  unlock(): void {
    const error = this.#refusal;
    this.#lock.reset();
    this.checkUnlocked();
    if (error) this.#lastLock = { error, endOrder: nextOrder() };
    this.#tell();
  }

  checkUnlocked(): void {
    const error = this.#refusal;
    if (error) throw error;
  }

  refusalOf({ order }: Origin): MotionError | undefined {
    const last = this.#lastLock;
    return this.#refusal ?? (last && order < last.endOrder ? last.error : undefined);
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#syncFeed();
  }

  setOverride(percent: number): void {
    this.#overridePercent = percent;
    this.#syncFeed();
  }

  onFault(axis: string): void {
    if (this.#settings.stopOnFault) this.#trip({ kind: "fault", name: axis }, "stop");
  }

  onNews(axis: string, inputs: Reading["inputs"], since: number): void {
    for (const [name, source] of this.#members.get(axis)?.terminals ?? [])
      source.set(inputs[name] ?? null, since);
    this.#tell();
  }

  signalOf(name: string): Signal | undefined {
    return this.inputs.signalOf(name);
  }

  switchMatesOf(axis: SwitchUser): Axis[] {
    const own = homeSwitchOf(axis);
    return own === undefined
      ? []
      : this.axes.filter((other) => other !== axis && homeSwitchOf(other) === own);
  }

  inputNames(): string[] {
    return this.inputs.names;
  }

  /** Why a source does not count, if another had its name first. */
  clashOf(source: InputSource): MotionError | undefined {
    const { name } = source.options;
    if (this.inputs.sourcesOf(name)[0] === source) return undefined;
    return new MotionError(
      "INVALID_CONFIG",
      `The machine "${this.name}" has another input named "${name}". Rename one of them.`,
    );
  }

  #checkInterlocks(): void {
    for (const { name } of this.#lock.open)
      this.#trip({ kind: "interlock", name }, this.#settings.interlockStop);
    this.#tell();
  }

  /** Another cause on top of a lock stops nothing anew, but an open door may call for a harder stop than that under way. */
  #trip(cause: Cause, kind: StopKind): void {
    const isUrgent =
      !this.#lock.has(cause) && kind === "quickStop" && this.targets.some(({ mayBeMoving }) => mayBeMoving);
    if (!this.isLocked || isUrgent) this.lock(cause, kind, this.stops.mark());
    else this.#lock.set(cause);
  }

  #syncFeed(): void {
    for (const target of this.targets) target.syncFeed();
    this.#tell();
  }

  #tell(): void {
    for (const listener of this.listeners) listener();
  }
}

/** So that their stops are first on a line that they share. */
export function movingFirst(targets: readonly Commandable[]): Commandable[] {
  return [
    ...targets.filter(({ mayBeMoving }) => mayBeMoving),
    ...targets.filter(({ mayBeMoving }) => !mayBeMoving),
  ];
}
