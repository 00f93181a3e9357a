import type { Axis } from "../axis/axis";
import { nextOrder, type Outcome } from "../axis/commands/job";
import { parseCommand, type Request } from "../axis/commands/parse";
import { COMMON_COMMANDS, handle } from "../axis/commands/table";
import type { CommandTable, ValuesOf } from "../common/arguments";
import { MotionError } from "../common/errors";
import { now } from "../common/time";
import type { BrokenLists } from "./broken-lists";
import { Commander, STALE_NOTICE } from "./commander";
import type { Machine, StopKind } from "./machine";
import type { OperatorStops, Sequence } from "./operator-stops";
import { type Result, resultOf } from "./result";

const { stop, quickStop, pause, resume, override, enable, disable, clearFault, status } = COMMON_COMMANDS;

export const MACHINE_COMMANDS = {
  ...{ stop, quickStop },
  unlock: { role: "feed", releases: true, arguments: {} },
  ...{ pause, resume, override, enable, disable, clearFault, status },
  home: { role: "motion", arguments: {} },
} as const satisfies CommandTable;

type Name = keyof typeof MACHINE_COMMANDS;
type Ending = Pick<Result, "reason" | "notice">;

/** What a message may still do when a lock has overtaken it. */
const STARTS_NOTHING: readonly string[] = [
  "stop",
  "quickStop",
  "pause",
  "disable",
  "status",
] satisfies Name[];

const request = (name: string, values: Request["values"] = {}): Request => ({ name, values });

/** Carries out the commands of a machine, for one node. */
export class MachineControl {
  readonly #commander: Commander;
  #isClosed = false;

  readonly #handlers: {
    readonly [Each in Name]: (
      values: ValuesOf<(typeof MACHINE_COMMANDS)[Each]>,
      sequence: Sequence,
    ) => Ending | Promise<Ending>;
  } = {
    stop: (_, sequence) => this.#stop("stop", sequence),
    quickStop: (_, sequence) => this.#stop("quickStop", sequence),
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
    enable: ({ on }) => (on === false ? this.#disable() : this.#toAll(() => request("enable"))),
    disable: () => this.#disable(),
    clearFault: () => this.#toAll(() => request("clearFault")),
    status: () => this.#toAll(() => request("status")),
    home: () => this.#home(),
  };

  constructor(
    private readonly machine: Machine,
    /** That of the node, which stands for the cause of its stops. */
    private readonly name: string,
    private readonly stops: OperatorStops,
    lists: BrokenLists,
  ) {
    this.#commander = new Commander(lists);
  }

  /** Resolves when the command is done or aborted, and rejects with a `MotionError`. */
  async execute(asked: Request, sequence: Sequence, isRetained: boolean): Promise<Outcome> {
    const startedAt = now();
    const command = parseCommand(asked, MACHINE_COMMANDS, { vendor: "motion-control", lacks: {} });
    const { name, values } = command;
    const startsNothing = STARTS_NOTHING.includes(name) || values.on === false || values.percent === 0;
    const isStale = !startsNothing && this.stops.hasEnded(sequence, [this.machine]);
    let ending: Ending | undefined;
    if (isRetained && name !== "stop" && name !== "quickStop") ending = { reason: "retained" };
    else if (isStale) ending = { reason: "stopped", notice: STALE_NOTICE };
    else ending = await handle(this.#handlers, command, sequence);
    return {
      reason: ending?.reason,
      notice: ending?.notice,
      command: name,
      elapsedMs: Math.round(now() - startedAt),
      payload: this.machine.status,
    };
  }

  /** Ends the homing that it has started. */
  close(): void {
    this.#isClosed = true;
    this.#commander.withdraw(this.machine.axes);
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
  async #toAll(requestFor: (axis: Axis) => Request): Promise<Ending> {
    const ending = await this.#send(this.machine.axes, requestFor, nextOrder());
    this.#checkComplete();
    return ending;
  }

  async #home(): Promise<Ending> {
    const { machine } = this;
    const order = nextOrder();
    machine.checkUnlocked();
    this.#checkComplete();
    const axes = machine.axes.filter((axis) => axis.settings.homeOrder > 0 && needsHoming(axis));
    for (const turn of [...new Set(axes.map(({ settings }) => settings.homeOrder))].sort((a, b) => a - b)) {
      if (this.#isClosed) return { reason: "closed" };
      if (axes.some(({ queue }) => queue.wasStoppedAfter(order))) return { reason: "stopped" };
      const ending = await this.#send(
        axes.filter(({ settings }) => settings.homeOrder === turn),
        () => request("home"),
        order,
      );
      if (ending.reason) return ending;
    }
    return {};
  }

  #send(axes: readonly Axis[], requestFor: (axis: Axis) => Request, order: number): Promise<Ending> {
    const orders = axes.map((target) => ({ target, request: requestFor(target) }));
    return resultOf(this.#commander.send(orders, { order }));
  }

  #checkComplete(): void {
    for (const error of this.machine.absentees) throw error;
  }
}

/** Throws for an axis that is not homed and cannot be, before any other has moved. */
function needsHoming({ name, capabilities, coordinates }: Axis): boolean {
  const lack = capabilities.lacks.home;
  if (lack === undefined || coordinates.reference.isHomed) return lack === undefined;
  throw new MotionError("UNSUPPORTED", `${name}: ${lack} Or set its homeOrder to 0.`);
}
