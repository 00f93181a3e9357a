import type { Commandable } from "../../lib/axis/commandable";
import type { Origin } from "../../lib/axis/commands/origin";
import { asksToQueue, isStop } from "../../lib/axis/commands/parse";
import type { StopKind } from "../../lib/axis/drive";
import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { ordersFor } from "../../lib/dispatch/orders";
import type { Result } from "../../lib/dispatch/result";
import { MachineControl } from "../../lib/machine/control";
import type { Machine } from "../../lib/machine/machine";
import type { Ending, MessageNode } from "../messages/outcome";
import { isIgnored } from "../messages/retained";
import type { Message, Red } from "../runtime/red";
import type { Device, Registry } from "../runtime/registry";
import { type Evaluated, Evaluator } from "./evaluate";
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
  readonly #evaluator: Evaluator;
  readonly #machine: Machine | undefined;
  #running = 0;

  /** Throws `INVALID_CONFIG` for a machine that is not running. */
  constructor(
    red: Red,
    private readonly registry: Registry,
    private readonly messageNode: MessageNode,
    private readonly settings: StepSettings,
  ) {
    this.#evaluator = new Evaluator(red, messageNode.node, settings.sources);
    if (settings.machine !== undefined)
      this.#machine = registry.machineOf(red.nodes.getNode(settings.machine));
  }

  get isRunning(): boolean {
    return this.#running > 0;
  }

  async execute(message: Message, origin: Origin): Promise<Ending> {
    const { command } = this.settings;
    this.#running++;
    try {
      const ending = await (this.#machine
        ? this.#toMachine(this.#machine, message, origin)
        : this.#toAxes(message, origin));
      return { ...ending, command };
    } finally {
      this.#running--;
    }
  }

  /** Stops the motion that this step has started. */
  close(): void {
    this.registry.dispatcher.close(this.messageNode, this.#machine ? [this.#machine] : this.#find().targets);
  }

  async #toAxes(message: Message, origin: Origin): Promise<Omit<Ending, "command">> {
    const { command } = this.settings;
    const found = this.#find();
    const withRule = { ...origin, isRetained: isIgnored(message, found.devices) };
    const result = await (isStop(command)
      ? this.#stop(command, found, withRule)
      : this.#evaluate(message, (values) => this.#send(found, values, withRule)));
    return { ...result, axis: found.targets.map(({ name }) => name).join(", ") };
  }

  /** Like `motion-control`, a step for a machine ignores retained messages. */
  async #toMachine(machine: Machine, message: Message, origin: Origin): Promise<Omit<Ending, "command">> {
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
    return { ...(await (isStop(name) ? send([]) : this.#evaluate(message, send))), axis: machine.name };
  }

  /** `send` is called in the order of the messages. */
  #evaluate(message: Message, send: (values: Evaluated) => Promise<Result>): Promise<Result> {
    return new Promise((resolve) => this.#evaluator.evaluate(message, (values) => resolve(send(values))));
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
