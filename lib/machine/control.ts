import type { Axis } from "../axis/axis";
import { type Job, jobFor, type Outcome } from "../axis/commands/job";
import type { Origin } from "../axis/commands/origin";
import { asksToQueue, type Request } from "../axis/commands/parse";
import { handle } from "../axis/commands/table";
import type { StopKind } from "../axis/drive";
import type { Values, ValuesOf } from "../common/arguments";
import { invalid, MotionError } from "../common/errors";
import { quote } from "../common/names";
import { keyOf } from "../common/point-name";
import { t } from "../common/text";
import type { Dispatcher } from "../dispatch/dispatcher";
import type { Stoppable } from "../dispatch/operator-stops";
import { type Group, type Order, ordersFor, type Performer } from "../dispatch/orders";
import { MACHINE_COMMANDS } from "./commands";
import type { Machine } from "./machine";
import { POINT_COMMANDS, pointHandlers } from "./points/commands";

const COMMAND_SET = { commands: MACHINE_COMMANDS, capabilities: { vendor: "motion-control", lacks: {} } };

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
      this.machine.setPaused(true, origin.source);
      return this.#toAll(ordersFor(this.machine.axes, "pause"), origin);
    },
    resume: (_, { origin }) => {
      this.machine.checkUnlocked();
      this.machine.buttons.checkReleased();
      this.machine.setPaused(false, origin.source);
      return this.#toAll(ordersFor(this.machine.axes, "resume"), origin);
    },
    override: ({ percent }, { origin: { source } }) => {
      this.machine.setOverride(percent, source);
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
    home: (_, { origin }) => {
      this.machine.checkUnlocked();
      this.#checkComplete();
      const axes = this.#ownAxes.filter((axis) => axis.settings.homeOrder > 0 && needsHoming(axis));
      return this.#send({ orders: ordersFor(axes, "home"), inHomeOrder: true }, origin);
    },
    teach: (values, { origin }) => {
      const orders = ordersFor(this.#axesToTeach(values.point), "teach", values);
      return this.machine.points.expect(this.#send({ orders }, origin));
    },
    goTo: (values, { origin }) => this.#goTo(values, origin),
    setOutput: (values, job) => this.machine.tasks.setOutput(values, job).then(() => job.outcome),
    waitForInput: (values, job) => this.machine.tasks.waitForInput(values, job).then(() => job.outcome),
    wait: (values, job) => this.machine.tasks.wait(values, job).then(() => job.outcome),
  };

  constructor(
    private readonly machine: Machine,
    private readonly dispatcher: Dispatcher,
    private readonly panel?: PanelChoice,
  ) {}

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, COMMAND_SET, () => this.machine.status);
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

  get #ownAxes(): Axis[] {
    return this.machine.axes.filter((axis) => this.panel?.axes.has(axis) ?? true);
  }

  /** A stop ends in done even if its message is retained. */
  #stop(kind: StopKind, job: Job): Promise<Ending> {
    const { machine, dispatcher } = this;
    const { source, sequence } = job.origin;
    job.abortsAs = undefined;
    machine.lock(source, kind, dispatcher.stops.mark([machine], sequence));
    return this.#toAll(ordersFor(machine.axes, kind), dispatcher.originOf(source));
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
  #axesToTeach(point: string): Axis[] {
    const { points } = this.machine;
    if (this.panel && points.store.table.has(point)) {
      if (!this.panel.overwrites)
        throw invalid(t`There is a point ${quote(point)} already. Choose it from the list.`);
      return this.#axesOf(point);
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

  #axesOf(point: string): Axis[] {
    return this.machine.points.axesOf(point).map((name) => {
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
    const { reason, notice, cell } = await this.dispatcher.dispatch(group, origin);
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
