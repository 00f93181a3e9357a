import type { Commandable } from "../../lib/axis/commandable";
import type { Origin } from "../../lib/axis/commands/origin";
import { asksToQueue, isStop } from "../../lib/axis/commands/parse";
import type { StopKind } from "../../lib/axis/drive";
import type { CommandTable, Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { t, type Text } from "../../lib/common/text";
import { ordersFor } from "../../lib/dispatch/orders";
import type { Result } from "../../lib/dispatch/result";
import { MACHINE_COMMANDS } from "../../lib/machine/commands";
import { MachineControl } from "../../lib/machine/control";
import { Run } from "../../lib/machine/cycle/run";
import type { Visit } from "../../lib/machine/cycle/steps";
import type { Machine } from "../../lib/machine/machine";
import type { Ending, MessageNode } from "../messages/outcome";
import { isIgnored } from "../messages/retained";
import type { Message } from "../runtime/red";
import type { Device, Registry } from "../runtime/registry";
import { type Evaluated, Evaluator } from "./evaluate";
import { StepInCycle, waitOf } from "./in-cycle";
import { labelOf } from "./label";
import type { StepSettings } from "./settings";

/** The axes of a step as they are deployed now. */
interface Found {
  readonly devices: Device[];
  readonly targets: Commandable[];
  /** Why an axis of the step is not among the devices. */
  readonly missing: MotionError | undefined;
}

/** Runs one command on several axes or on a machine, for each message that comes. */
export class Step {
  readonly inCycle: StepInCycle;
  readonly #evaluator: Evaluator;
  readonly #machine: Machine | undefined;
  #running = 0;

  /** Throws `INVALID_CONFIG` for a machine that is not running. */
  constructor(
    private readonly registry: Registry,
    private readonly messageNode: MessageNode,
    private readonly settings: StepSettings,
    onChange: () => void,
  ) {
    const { red } = messageNode;
    this.inCycle = new StepInCycle(isStop(settings.command), () => this.#label, onChange);
    this.#evaluator = new Evaluator(red, messageNode.node, settings.sources, (index) => {
      const machine = this.#machine ?? this.#find().devices[index]?.machine;
      return machine?.points.checkedProduct();
    });
    if (settings.machine !== undefined)
      this.#machine = registry.machineOf(red.nodes.getNode(settings.machine));
  }

  get isRunning(): boolean {
    return this.#running > 0;
  }

  async execute(message: Message, origin: Origin): Promise<Ending> {
    const { command } = this.settings;
    const { run } = origin.sequence;
    const work = (visit?: Visit): Promise<Omit<Ending, "command">> =>
      this.#machine
        ? this.#toMachine(this.#machine, message, origin, visit)
        : this.#toAxes(message, origin, visit);
    this.#running++;
    try {
      return { ...(await (run instanceof Run ? this.inCycle.during(run, work) : work())), command };
    } finally {
      this.#running--;
    }
  }

  /** Stops the motion that this step has started. */
  close(): void {
    this.inCycle.close();
    this.registry.dispatcher.close(this.messageNode, this.#machine ? [this.#machine] : this.#find().targets);
  }

  get #label(): string {
    const { red } = this.messageNode;
    const { name, command, allAxes, sources } = this.settings;
    const axes = this.#find().devices.map(({ target, settings: { unit } }, index) => ({
      ...{ name: target.name, unit },
      ...{ spec: target.commands[command], sources: sources[index] ?? {} },
    }));
    const machine = {
      name: "",
      spec: (MACHINE_COMMANDS as CommandTable)[command],
      sources: sources[0] ?? {},
    };
    const to = allAxes ? "all" : this.#machine ? machine : axes;
    return name ?? labelOf(command, to, (key, values) => red._(`motion.${key}`, values));
  }

  async #toAxes(message: Message, origin: Origin, visit?: Visit): Promise<Omit<Ending, "command">> {
    const { command } = this.settings;
    const found = this.#find();
    const withRule = { ...origin, isRetained: isIgnored(message, found.devices) };
    const result = await (isStop(command)
      ? this.#stop(command, found, withRule)
      : this.#evaluate(message, visit, (values) => this.#send(found, values, withRule)));
    return { ...result, axis: found.targets.map(({ name }) => name).join(", ") };
  }

  /** Like `motion-control`, a step for a machine ignores retained messages. */
  async #toMachine(
    machine: Machine,
    message: Message,
    origin: Origin,
    visit?: Visit,
  ): Promise<Omit<Ending, "command">> {
    const { command: name } = this.settings;
    const { dispatcher } = this.registry;
    const target = new MachineControl(machine, dispatcher);
    const send = async (values: Evaluated): Promise<Result> =>
      values instanceof MotionError
        ? dispatcher.refuse(values, name === "goTo" ? machine.axes : [], origin, this.#mayQueue, [machine])
        : dispatcher.dispatch(
            { target, request: { name, values: values[0] ?? {} } },
            { ...origin, isRetained: message.retain === true },
          );
    return {
      ...(await (isStop(name)
        ? send(this.#evaluator.atOnce(message))
        : this.#evaluate(message, visit, send))),
      axis: machine.name,
    };
  }

  /** `send` is called in the order of the messages. */
  #evaluate(
    message: Message,
    visit: Visit | undefined,
    send: (values: Evaluated) => Promise<Result>,
  ): Promise<Result> {
    return new Promise((resolve) =>
      this.#evaluator.evaluate(message, (values) => {
        if (visit && !(values instanceof MotionError)) visit.waitsFor = () => this.#waitOf(values);
        resolve(send(values));
      }),
    );
  }

  #waitOf(values: readonly Values[]): Text | undefined {
    const { command } = this.settings;
    const moving = (this.#machine?.axes ?? this.#find().targets).filter(
      ({ commands, mayBeMoving }) => commands[command]?.role === "motion" && mayBeMoving,
    );
    return waitOf(command, values, moving.map(({ name }) => name).join(", "));
  }

  /** The axes are looked up for each message, because a partial deploy replaces the node behind an id. */
  #find(): Found {
    const { allAxes, axes } = this.settings;
    const nodes = allAxes ? [...this.registry.devices.values()] : axes.map((id) => this.#deviceAt(id));
    const devices = nodes.flatMap((device) => (device instanceof MotionError ? [] : device));
    return {
      devices,
      targets: devices.map(({ target }) => target),
      missing: allAxes ? undefined : nodes.find((device) => device instanceof MotionError),
    };
  }

  #deviceAt(id: string): Device | MotionError {
    const message = t`One of its axes (node ${id}) has been deleted or disabled. Open the step and choose its axes again.`;
    return this.registry.deviceFor(this.messageNode.node, id) ?? new MotionError("INVALID_CONFIG", message);
  }

  /** A missing axis is no reason to leave the others running. */
  async #stop(kind: StopKind, { targets, missing }: Found, origin: Origin): Promise<Result> {
    const { dispatcher, machines } = this.registry;
    const locks = this.settings.allAxes ? { kind, machines: [...machines.values()] } : undefined;
    const result = await dispatcher.dispatch({ orders: ordersFor(targets, kind), locks }, origin);
    if (missing) throw missing;
    return result;
  }

  async #send({ targets, missing }: Found, values: Evaluated, origin: Origin): Promise<Result> {
    const { command, together } = this.settings;
    const { dispatcher } = this.registry;
    if (missing || values instanceof MotionError)
      return dispatcher.refuse(missing ?? values, targets, origin, this.#mayQueue);
    const orders = targets.flatMap((target, index) => ordersFor([target], command, values[index]));
    return dispatcher.dispatch({ orders, together }, origin);
  }

  get #mayQueue(): boolean {
    return this.settings.sources.some((sources) =>
      asksToQueue(Object.fromEntries(Object.entries(sources).map(([name, { value }]) => [name, value]))),
    );
  }
}
