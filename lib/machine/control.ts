import type { Axis } from "../axis/axis";
import { type Job, jobFor, type Outcome } from "../axis/commands/job";
import type { Origin } from "../axis/commands/origin";
import { asksToQueue, type Request } from "../axis/commands/parse";
import { handle } from "../axis/commands/table";
import type { StopKind } from "../axis/drive";
import type { Values, ValuesOf } from "../common/arguments";
import { invalid, MotionError } from "../common/errors";
import { isRecord, quote, shorten } from "../common/names";
import { keyOf } from "../common/point-name";
import { t } from "../common/text";
import type { Dispatcher } from "../dispatch/dispatcher";
import type { Stoppable } from "../dispatch/operator-stops";
import { type Group, type Order, ordersFor, type Performer } from "../dispatch/orders";
import { MACHINE_COMMANDS } from "./commands";
import type { GetReady } from "./cycle/run";
import type { Machine } from "./machine";
import { POINT_COMMANDS, PRODUCT_COMMANDS } from "./points/commands";
import { isPoint } from "./points/entries";
import { pointHandlers } from "./points/handlers";
import { Scope } from "./points/scope";

const COMMAND_SET = { commands: MACHINE_COMMANDS, capabilities: { vendor: "motion-control", lacks: {} } };

const DEFAULT_EVENTS = 100;
const MAX_REASON_LENGTH = 200;

/** The errors that axes have reported already. */
const reported = new WeakSet<object>();

type Ending = Partial<Outcome>;

/** What a panel adds to a command. A panel enables, homes, teaches and moves only its own axes. */
export interface PanelChoice {
  /** The panel's axes, each with the arguments that a `goTo` has for that axis alone. */
  readonly axes: ReadonlyMap<Axis, Values>;
  /** Whether a point may be taught again. */
  readonly overwrites: boolean;
}

/** Carries out the commands of a machine. What concerns its axes goes back to the dispatcher, with the same origin. */
export class MachineControl implements Performer {
  readonly #handlers: {
    readonly [Name in Exclude<keyof typeof MACHINE_COMMANDS, keyof typeof POINT_COMMANDS>]: (
      values: ValuesOf<(typeof MACHINE_COMMANDS)[Name]>,
      job: Job,
    ) => Ending | Promise<Ending>;
  } = {
    stop: (_, job) => this.#stop("stop", job),
    quickStop: (_, job) => this.#stop("quickStop", job),
    unlock: (_, { origin }) => {
      this.machine.unlock(origin.source);
      return {};
    },
    pause: (_, { origin }) => {
      this.machine.pause.begin(origin.source);
      return this.#toAll(ordersFor(this.machine.axes, "pause"), origin);
    },
    resume: (_, { origin }) => this.#resume(origin),
    override: ({ percent }, { origin: { source } }) => {
      this.machine.pause.setOverride(percent, source);
      // Each axis is sent its present override again, so that it reports when it has come to rest.
      const orders = this.machine.axes.flatMap((axis) =>
        ordersFor([axis], "override", { percent: axis.feed.ownPercent }),
      );
      return percent > 0 ? {} : this.#toAll(orders, this.dispatcher.originOf(source));
    },
    enable: ({ on }, { origin }) =>
      on === false ? this.#disable(origin) : this.#toAll(ordersFor(this.#ownAxes, "enable"), origin),
    disable: (_, { origin }) => this.#disable(origin),
    clearFault: (_, { origin }) => this.#toAll(ordersFor(this.machine.axes, "clearFault"), origin),
    status: (_, { origin }) => this.#toAll(ordersFor(this.machine.axes, "status"), origin),
    home: (_, { origin }) => this.#home(this.#ownAxes, origin),
    teach: (values, { origin }) => {
      const orders = ordersFor(this.#axesToTeach(values), "teach", values);
      return this.machine.points.expect(this.#send({ orders }, origin));
    },
    goTo: (values, { origin }) => this.#goTo(values, origin),
    setOutput: (values, job) => this.machine.tasks.setOutput(values, job).then(() => job.outcome),
    waitForInput: (values, job) => this.machine.tasks.waitForInput(values, job).then(() => job.outcome),
    wait: (values, job) => this.machine.tasks.wait(values, job).then(() => job.outcome),
    start: (values, { origin }) => this.#start(values, origin, false),
    step: (values, { origin }) => this.#start(values, origin, true),
    finish: () => {
      this.machine.cycles.run?.finish();
      return {};
    },
    resetCount: async (_, { origin }) => {
      const saved = this.machine.cycles.totals.reset();
      this.machine.events.emit({ kind: "change" }, origin.source);
      return { notice: await saved };
    },
    getEvents: ({ since, limit = DEFAULT_EVENTS }) => {
      const { history } = this.machine;
      return { payload: history.list({ since, limit }).map((entry) => history.worded(entry)) };
    },
  };

  constructor(
    private readonly machine: Machine,
    private readonly dispatcher: Dispatcher,
    private readonly panel?: PanelChoice,
  ) {}

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, COMMAND_SET, () => this.machine.status);
    job.onEnd(() => this.#report(job));
    if (job.error && request.name === "goTo")
      this.dispatcher.dropMove(this.machine.axes, origin, asksToQueue(request.values));
    try {
      if (!job.ending && request.name === "setOutput") this.machine.tasks.accept(job);
    } catch (error) {
      job.fail(error);
    }
    return job;
  }

  /** A stop of any axis concerns a `feed` command. Any other command is checked only against the axes it goes to. */
  concerns({ role, ending, command: { values } }: Job): Stoppable[] {
    const { machine } = this;
    if (role === "feed") return [machine, ...machine.axes];
    return [
      (typeof values.output === "string" && !ending && machine.outputs.find(values.output).axis) || machine,
    ];
  }

  async perform(job: Job): Promise<Ending> {
    const { machine } = this;
    const edit = handle(pointHandlers(machine), job.command, undefined);
    return (edit ? machine.points.expect(edit) : handle(this.#handlers, job.command, job)) ?? {};
  }

  #report({ command: { name, values }, role, error, ending, origin: { source, sequence } }: Job): void {
    const { events } = this.machine;
    const nameIn = (value: unknown): string | undefined =>
      typeof value === "string" && value ? value : undefined;
    if (error && !reported.has(error)) events.emit({ kind: "error", error, run: sequence.run }, source);
    // The counting of cells is part of the work, and would fill the history.
    const isRoutine = name === "takeCell" || (name === "resetGrid" && sequence.run !== undefined);
    if (ending !== "done" || !(name in POINT_COMMANDS) || role === "read" || isRoutine) return;
    const kind = name in PRODUCT_COMMANDS ? "product" : "points";
    const given = isRecord(values.values) ? values.values : {};
    events.emit({ kind, command: name, name: nameIn(values.point ?? values.product), values: given }, source);
  }

  get #ownAxes(): Axis[] {
    return this.machine.axes.filter((axis) => this.panel?.axes.has(axis) ?? true);
  }

  /** A stop ends in done even if its message is retained. */
  #stop(kind: StopKind, job: Job): Promise<Ending> {
    const { machine, dispatcher } = this;
    const { source, sequence } = job.origin;
    const { reason } = job.command.values;
    job.abortsAs = undefined;
    machine.lock(source, kind, dispatcher.stops.mark([machine], sequence), {
      reason: typeof reason === "string" ? shorten(reason, MAX_REASON_LENGTH) : undefined,
    });
    return this.#toAll(ordersFor(machine.axes, kind), dispatcher.originOf(source));
  }

  /** Nothing is awaited unless the pause has a guard, so that a command right behind the resume finds it done. */
  async #resume(origin: Origin): Promise<Ending> {
    const { machine } = this;
    machine.checkUnlocked();
    machine.buttons.checkReleased();
    const resumed = machine.pause.resume(origin);
    if (resumed !== true && !(await resumed)) return { reason: machine.isLocked ? "locked" : "stopped" };
    return this.#toAll(ordersFor(machine.axes, "resume"), origin);
  }

  #home(all: readonly Axis[], origin: Origin): Promise<Ending> {
    this.machine.checkUnlocked();
    this.#checkComplete();
    const axes = all.filter((axis) => axis.settings.homeOrder > 0 && needsHoming(axis));
    return this.#send({ orders: ordersFor(axes, "home"), inHomeOrder: true }, origin);
  }

  /** A cycle concerns all axes of the machine, whichever of them a panel shows. */
  #start(values: ValuesOf<typeof MACHINE_COMMANDS.start>, { source }: Origin, isSingleStep: boolean): Ending {
    const { machine, dispatcher } = this;
    machine.checkUnlocked();
    machine.buttons.checkReleased();
    machine.pause.checkClosed();
    this.#checkComplete();
    machine.points.checkedProduct();
    const getReady: GetReady = async (originNow) => {
      const { reason } = await this.#toAll(ordersFor(machine.axes, "enable"), originNow());
      return (
        reason ?? (machine.status.homed ? undefined : (await this.#home(machine.axes, originNow())).reason)
      );
    };
    machine.cycles.start({ ...values, isSingleStep, source, since: dispatcher.stops.now(), getReady });
    return {};
  }

  /** A drive that cannot release its motor is only stopped. */
  #disable(origin: Origin): Promise<Ending> {
    const orders = this.machine.axes.flatMap((axis) =>
      ordersFor([axis], "disable" in axis.capabilities.lacks ? "stop" : "disable"),
    );
    return this.#toAll(orders, origin);
  }

  /**
   * A panel teaches a point again only on purpose, and for just the axes that the point has. Otherwise an axis that is
   * left out of the homing, such as a conveyor, has no position to teach unless it has been given one.
   */
  #axesToTeach({ point, common }: ValuesOf<typeof MACHINE_COMMANDS.teach>): Axis[] {
    const scope = this.panel && Scope.of(this.machine.points.store.book, common);
    if (this.panel && isPoint(scope?.find(point))) {
      if (!this.panel.overwrites)
        throw invalid(t`There is a point ${quote(point)} already. Choose it from the list.`);
      return this.#axesOf(point, scope);
    }
    this.#checkComplete();
    const axes = this.#ownAxes.filter(({ settings, status }) => settings.homeOrder > 0 || status.homed);
    if (axes.length === 0) throw new MotionError("NOT_HOMED", t`The machine has no homed axis to teach.`);
    return axes;
  }

  /** The axes of a `goTo` are known only when the commands before it have finished changing the points. */
  async #goTo(values: ValuesOf<typeof MACHINE_COMMANDS.goTo>, origin: Origin): Promise<Ending> {
    const { machine, dispatcher, panel } = this;
    const { direction, ...forAll } = values;
    const axesNow = (): Axis[] => {
      machine.checkUnlocked();
      return this.#axesOf(values.point);
    };
    let axes: Axis[];
    if (machine.points.changing) await machine.points.changing;
    try {
      axes = axesNow();
    } catch (error) {
      dispatcher.dropMove(machine.axes, origin, asksToQueue(values));
      throw error;
    }
    const goesRound = ({ settings }: Axis): boolean => settings.modulo !== null;
    // If no axis has `modulo`, every axis is given the direction, and refuses it.
    const takesAll = (axis: Axis): boolean =>
      direction !== undefined && (goesRound(axis) || !axes.some(goesRound));
    const orders = axes.flatMap((axis) =>
      ordersFor([axis], "goTo", { ...(takesAll(axis) ? values : forAll), ...panel?.axes.get(axis) }),
    );
    const checkTurn = (): void => {
      if (!axesNow().every((axis) => axes.includes(axis)))
        throw invalid(
          t`The point ${quote(values.point)} has got another axis while the move waited. Send it again.`,
        );
    };
    return this.#send({ orders, checkTurn }, origin);
  }

  #axesOf(point: string, scope?: Scope): Axis[] {
    return this.machine.points.axesOf(point, scope).map((name) => {
      const axis = this.#ownAxes.find((each) => keyOf(each.name) === keyOf(name));
      if (axis) return axis;
      this.#checkComplete();
      throw invalid(
        t`The point ${quote(point)} has a position for "${name}", which is no axis of the ${this.panel ? t`panel` : t`machine`}. Edit the point.`,
      );
    });
  }

  /** Sends the orders even if an axis's node has not started, but then fails, because that axis was left out. */
  async #toAll(orders: readonly Order[], origin: Origin): Promise<Ending> {
    const ending = await this.#send({ orders }, origin);
    this.#checkComplete();
    return ending;
  }

  async #send(group: Group, origin: Origin): Promise<Ending> {
    const { reason, notice, cell } = await this.dispatcher.dispatch(group, origin).catch((error: unknown) => {
      if (error instanceof MotionError) reported.add(error);
      throw error;
    });
    return { reason, notice, cell };
  }

  #checkComplete(): void {
    for (const error of this.machine.invalidAxes()) throw error;
  }
}

/** Throws for an axis that is not homed and cannot home, before any other axis has moved. */
function needsHoming({ name, capabilities, coordinates }: Axis): boolean {
  const lack = capabilities.lacks.home;
  if (lack === undefined || coordinates.reference.isHomed) return lack === undefined;
  throw new MotionError("UNSUPPORTED", t`${name}: ${lack} Or set its <homeOrder> to 0.`);
}
