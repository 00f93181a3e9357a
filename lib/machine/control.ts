import type { Axis } from "../axis/axis";
import { nextOrder, type Outcome } from "../axis/commands/job";
import { asksToQueue, parseCommand, type Request } from "../axis/commands/parse";
import { COMMON_COMMANDS, handle, MOVE_TO, PLACE, RAMPS } from "../axis/commands/table";
import type { CommandTable, Values, ValuesOf } from "../common/arguments";
import { MotionError } from "../common/errors";
import { quote } from "../common/names";
import { keyOf } from "../common/point-name";
import { now } from "../common/time";
import type { BrokenLists, Row } from "../dispatch/broken-lists";
import { Commander, type SendOptions, STALE_NOTICE } from "../dispatch/commander";
import { byHomeOrder, homeInTurn } from "../dispatch/homing";
import type { OperatorStops, Sequence } from "../dispatch/operator-stops";
import { type Result, resultOf } from "../dispatch/result";
import type { StopKind } from "./line-stops";
import type { Machine } from "./machine";
import { POINT_COMMANDS, pointHandlers } from "./points/commands";

const { stop, quickStop, pause, resume, override, enable, disable, clearFault, status, teach } =
  COMMON_COMMANDS;

export const MACHINE_COMMANDS = {
  ...{ stop, quickStop },
  unlock: { role: "feed", releases: true, arguments: {} },
  ...{ pause, resume, override, enable, disable, clearFault, status },
  home: { role: "motion", arguments: {} },
  teach,
  // One offset would mean something else on each axis.
  goTo: { ...COMMON_COMMANDS.goTo, arguments: { ...PLACE, ...MOVE_TO, ...RAMPS } },
  ...POINT_COMMANDS,
} as const satisfies CommandTable;

type Name = keyof typeof MACHINE_COMMANDS;
type Ending = Partial<Result>;

/** What a message has besides its command. */
export interface Envelope {
  readonly sequence: Sequence;
  readonly isRetained: boolean;
  readonly row?: Row;
  /** Gives each axis of a `goTo` a speed of its own. */
  readonly speedOf?: (axis: Axis) => unknown;
}

/** What a message may still do when a lock has overtaken it. */
const STARTS_NOTHING: readonly string[] = [
  "stop",
  "quickStop",
  "pause",
  "disable",
  "status",
  "teach",
  "getPoints",
  "setPoints",
  "deletePoint",
  "getGrids",
  "setGrid",
] satisfies Name[];

const request = (name: string, values: Request["values"] = {}): Request => ({ name, values });

/** Carries out the commands of a machine, for one node. */
export class MachineControl {
  readonly #commander: Commander;
  #isClosed = false;
  /** Its commands that change points, while any is under way. */
  #changes: Promise<void> | undefined;

  readonly #pointHandlers: ReturnType<typeof pointHandlers>;
  readonly #handlers: {
    readonly [Each in Exclude<Name, keyof typeof POINT_COMMANDS>]: (
      values: ValuesOf<(typeof MACHINE_COMMANDS)[Each]>,
      envelope: Envelope,
    ) => Ending | Promise<Ending>;
  } = {
    stop: (_, { sequence }) => this.#stop("stop", sequence),
    quickStop: (_, { sequence }) => this.#stop("quickStop", sequence),
    unlock: () => {
      this.machine.unlock();
      return {};
    },
    pause: () => {
      this.machine.setPaused(true);
      return this.#toAll(() => request("pause"));
    },
    resume: () => {
      this.machine.checkUnlocked();
      this.machine.setPaused(false);
      return this.#toAll(() => request("resume"));
    },
    override: ({ percent }) => {
      this.machine.setOverride(percent);
      // Each axis is given the override that it has, and so says when it has come to rest.
      return percent > 0 ? {} : this.#toAll(({ feed }) => request("override", { percent: feed.ownPercent }));
    },
    enable: ({ on }) =>
      on === false ? this.#disable() : this.#toAll(() => request("enable"), this.#ownAxes),
    disable: () => this.#disable(),
    clearFault: () => this.#toAll(() => request("clearFault")),
    status: () => this.#toAll(() => request("status")),
    home: () => this.#home(),
    teach: (values) => this.#teach(values),
    goTo: (values, envelope) => this.#goTo(values, envelope),
  };

  constructor(
    private readonly machine: Machine,
    /** That of the node, which stands for the cause of its stops. */
    private readonly name: string,
    private readonly stops: OperatorStops,
    lists: BrokenLists,
    /** For the buttons of a panel, which must not act later. They enable, home, teach and move only its own axes. */
    private readonly panel?: { readonly has: (axis: Axis) => boolean },
  ) {
    this.#commander = new Commander(lists);
    this.#pointHandlers = pointHandlers(machine.points, () => machine.axisNames);
  }

  /** Resolves when the command is done or aborted, and rejects with a `MotionError`. */
  async execute(asked: Request, envelope: Envelope): Promise<Outcome> {
    const startedAt = now();
    const { sequence, isRetained, row } = envelope;
    const command = this.#refusingAsMove(asked, row, () =>
      parseCommand(asked, MACHINE_COMMANDS, { vendor: "motion-control", lacks: {} }),
    );
    const { name, values } = command;
    const startsNothing = STARTS_NOTHING.includes(name) || values.on === false || values.percent === 0;
    const isStale = !startsNothing && this.stops.hasEnded(sequence, [this.machine]);
    let ending: Ending | undefined;
    if (isRetained && name !== "stop" && name !== "quickStop") ending = { reason: "retained" };
    else if (isStale) ending = { reason: "stopped", notice: STALE_NOTICE };
    else {
      const work =
        handle(this.#handlers, command, envelope) ?? handle(this.#pointHandlers, command, undefined);
      if (name === "teach" || name in POINT_COMMANDS) this.#noteChange(Promise.resolve(work));
      ending = await work;
    }
    return {
      reason: ending?.reason,
      notice: ending?.notice,
      cell: ending?.cell,
      command: name,
      elapsedMs: Math.round(now() - startedAt),
      payload: ending?.payload ?? this.machine.status,
    };
  }

  /** Ends the motions that it has started. */
  close(): void {
    this.#isClosed = true;
    this.#commander.withdraw(this.machine.axes);
  }

  get #options(): SendOptions {
    return this.panel ? { waitsInPause: false } : {};
  }

  get #ownAxes(): Axis[] {
    return this.machine.axes.filter((axis) => this.panel?.has(axis) ?? true);
  }

  #stop(kind: StopKind, sequence: Sequence): Promise<Ending> {
    const { machine, name, stops } = this;
    machine.lock({ kind: "stop", name }, kind, stops.mark([machine], sequence));
    return this.#toAll(() => request(kind));
  }

  /** A drive that cannot release its motor is only stopped. */
  #disable(): Promise<Ending> {
    return this.#toAll(({ drive }) => request("disable" in drive.capabilities.lacks ? "stop" : "disable"));
  }

  /** An axis that has not started is no reason to leave the others out, but the command is not done without it. */
  async #toAll(requestFor: (axis: Axis) => Request, axes = this.machine.axes): Promise<Ending> {
    const ending = await this.#send(axes, requestFor, nextOrder());
    this.#checkComplete();
    return ending;
  }

  async #home(): Promise<Ending> {
    this.machine.checkUnlocked();
    this.#checkComplete();
    const axes = this.#ownAxes.filter((axis) => axis.settings.homeOrder > 0 && needsHoming(axis));
    const { reason, notice } = await homeInTurn(
      this.#commander,
      byHomeOrder(axes),
      this.#options,
      () => this.#isClosed,
    );
    return { reason, notice };
  }

  /** An axis that is left out of the homing, such as a conveyor, has no position to teach unless it has been given one. */
  #teach(values: Values): Promise<Ending> {
    this.#checkComplete();
    const axes = this.#ownAxes.filter(({ settings, status }) => settings.homeOrder > 0 || status.homed);
    if (axes.length === 0) throw new MotionError("NOT_HOMED", "The machine has no homed axis to teach.");
    return this.#send(axes, () => request("teach", values), nextOrder());
  }

  /** Which axes it moves is known only when the commands before it have changed the points. */
  async #goTo(values: ValuesOf<typeof MACHINE_COMMANDS.goTo>, { row, speedOf }: Envelope): Promise<Ending> {
    const { direction, ...forAll } = values;
    const order = nextOrder();
    if (this.#changes) await this.#changes;
    if (this.#isClosed) return { reason: "closed" };
    const axes = this.#refusingAsMove(request("goTo", values), row, () => this.#axesAt(values.point));
    const goesRound = ({ settings }: Axis): boolean => settings.modulo !== null;
    // With no axis for the direction, each refuses it.
    const takesAll = (axis: Axis): boolean =>
      direction !== undefined && (goesRound(axis) || !axes.some(goesRound));
    const checkTurn = (): void => {
      if (this.#axesAt(values.point).every((axis) => axes.includes(axis))) return;
      throw new MotionError(
        "INVALID_ARGUMENT",
        `The point ${quote(values.point)} has got another axis while the move waited. Send it again.`,
      );
    };
    const requestFor = (axis: Axis): Request => {
      const speed = speedOf?.(axis);
      return request("goTo", {
        ...(takesAll(axis) ? values : forAll),
        ...(speed !== undefined && { speed }),
      });
    };
    return this.#send(axes, requestFor, order, { row, checkTurn });
  }

  #noteChange(change: Promise<unknown>): void {
    const changes: Promise<void> = Promise.allSettled([this.#changes, change]).then(() => {
      if (this.#changes === changes) this.#changes = undefined;
    });
    this.#changes = changes;
  }

  #axesAt(point: string): Axis[] {
    const { points } = this.machine;
    this.machine.checkUnlocked();
    return points.axesOf(point).map((name) => {
      const axis = this.#ownAxes.find((each) => keyOf(each.name) === keyOf(name));
      if (axis) return axis;
      this.#checkComplete();
      const message = `The point ${quote(point)} has a position for "${name}", which is no axis of the ${this.panel ? "panel" : "machine"}. Edit the point.`;
      throw new MotionError("INVALID_ARGUMENT", message);
    });
  }

  /** A `goTo` that is refused before it gets to its axes still leaves a gap in their queues. */
  #refusingAsMove<Value>({ name, values }: Request, row: Row | undefined, work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      if (name === "goTo") this.#commander.refuse(this.machine.axes, asksToQueue(values), row);
      throw error;
    }
  }

  async #send(
    axes: readonly Axis[],
    requestFor: (axis: Axis) => Request,
    order: number,
    options: SendOptions = {},
  ): Promise<Ending> {
    const orders = axes.map((target) => ({ target, request: requestFor(target) }));
    const sent = this.#commander.send(orders, { ...options, ...this.#options, order });
    const { reason, notice, cell } = await resultOf(sent);
    return { reason, notice, cell };
  }

  #checkComplete(): void {
    for (const error of this.machine.invalidAxes) throw error;
  }
}

/** Throws for an axis that is not homed and cannot be, before any other has moved. */
function needsHoming({ name, capabilities, coordinates }: Axis): boolean {
  const lack = capabilities.lacks.home;
  if (lack === undefined || coordinates.reference.isHomed) return lack === undefined;
  throw new MotionError("UNSUPPORTED", `${name}: ${lack} Or set its homeOrder to 0.`);
}
