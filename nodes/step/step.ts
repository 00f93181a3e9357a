import type { Commandable } from "../../lib/axis/commandable";
import { nextOrder } from "../../lib/axis/commands/job";
import { asksToQueue } from "../../lib/axis/commands/parse";
import { hasCode, MotionError } from "../../lib/common/errors";
import { now } from "../../lib/common/time";
import { Commander } from "../../lib/dispatch/commander";
import { homeInTurn } from "../../lib/dispatch/homing";
import type { Sequence } from "../../lib/dispatch/operator-stops";
import { type Result, resultOf } from "../../lib/dispatch/result";
import { movingFirst } from "../../lib/machine/machine";
import type { Ending, MessageNode } from "../messages/outcome";
import { isIgnored } from "../messages/retained";
import { rowIn } from "../messages/row";
import type { Message, Red } from "../runtime/red";
import type { Device, Registry } from "../runtime/registry";
import { type Evaluated, Evaluator } from "./evaluate";
import type { StepSettings } from "./settings";
import { STOPS } from "./source";

/** The axes of a step as they are deployed now. */
interface Found {
  readonly devices: Device[];
  readonly targets: Commandable[];
  /** Why one is not among them. */
  readonly missing: MotionError | undefined;
}

/** Runs one command on several axes, for each message that comes. */
export class Step {
  readonly #commander: Commander;
  readonly #evaluator: Evaluator;
  #running = 0;
  #isClosed = false;

  constructor(
    red: Red,
    private readonly registry: Registry,
    private readonly messageNode: MessageNode,
    private readonly settings: StepSettings,
  ) {
    this.#commander = new Commander(registry.lists);
    this.#evaluator = new Evaluator(
      red,
      messageNode.node,
      settings.axes.map(({ sources }) => sources),
    );
  }

  get isRunning(): boolean {
    return this.#running > 0;
  }

  async execute(message: Message, sequence: Sequence): Promise<Ending> {
    const { command } = this.settings;
    const startedAt = now();
    const found = this.#find();
    this.#running++;
    try {
      const result = await (STOPS.includes(command)
        ? this.#stop(found, message, sequence)
        : this.#run(found, message, sequence));
      const axis = found.targets.map(({ name }) => name).join(", ");
      return { ...result, command, axis, elapsedMs: Math.round(now() - startedAt) };
    } finally {
      this.#running--;
    }
  }

  /** Stops the motion that it started. */
  close(): void {
    this.#isClosed = true;
    this.#commander.withdraw(this.#find().targets);
  }

  /** Looked up for each message, because a partial deploy replaces the node behind an id. */
  #find(): Found {
    const { allAxes, axes } = this.settings;
    const nodes = allAxes ? [...this.registry.devices.values()] : axes.map(({ id }) => this.#deviceAt(id));
    const devices = nodes.flatMap((device) => (device instanceof MotionError ? [] : device));
    return {
      devices,
      targets: devices.map(({ target }) => target),
      missing: allAxes ? undefined : nodes.find((device) => device instanceof MotionError),
    };
  }

  #deviceAt(id: string): Device | MotionError {
    const message = `One of its axes (node ${id}) has been deleted or disabled. Open the step and choose its axes again.`;
    return this.registry.deviceFor(this.messageNode.node, id) ?? new MotionError("INVALID_CONFIG", message);
  }

  /** A missing axis is no reason to leave the others running. */
  async #stop({ devices, targets, missing }: Found, message: Message, sequence: Sequence): Promise<Result> {
    const { stops } = this.registry;
    const request = { name: this.settings.command, values: {} };
    const kind = request.name === "quickStop" ? "quickStop" : "stop";
    const machines = this.settings.allAxes ? [...this.registry.machines.values()] : [];
    for (const machine of machines) machine.stopLines(kind);
    const sent = this.#commander.send(
      movingFirst(targets).map((target) => ({ target, request })),
      { isIgnored: isIgnored(message, devices) },
    );
    if (this.settings.allAxes) {
      const time = stops.stopAll(targets, sequence);
      for (const machine of machines) machine.lock({ kind: "stop", name: this.messageNode.name }, kind, time);
    }
    const result = await resultOf(sent.sort((a, b) => targets.indexOf(a.target) - targets.indexOf(b.target)));
    if (missing) throw missing;
    // An operator who presses twice has stopped twice, but a sequence has not come to its own end.
    return sequence.isUnderWay && stops.hasEnded(sequence, targets) ? stopped(result) : result;
  }

  async #run(found: Found, message: Message, sequence: Sequence): Promise<Result> {
    const order = nextOrder();
    const hasEnded = (): boolean => this.registry.stops.hasEnded(sequence, found.targets);
    const result = await new Promise<Result>((resolve) => {
      this.#evaluator.evaluate(message, (values) =>
        resolve(this.#send(found, values, message, hasEnded(), order)),
      );
    }).catch((error: unknown): Result => {
      // The arguments of a sequence that has ended no longer matter, and an error would be a new start.
      if (hasEnded() && hasCode(error, "INVALID_ARGUMENT", "OUT_OF_RANGE", "UNSUPPORTED"))
        return { payload: null };
      throw error;
    });
    // A stop does not abort a command that is no motion, but the sequence must not go on from it.
    return hasEnded() || found.targets.some(({ queue }) => queue.wasStoppedAfter(order))
      ? stopped(result)
      : result;
  }

  async #send(
    { devices, targets, missing }: Found,
    values: Evaluated,
    message: Message,
    hasEnded: boolean,
    order: number,
  ): Promise<Result> {
    const { command: name, together } = this.settings;
    const row = rowIn(message);
    if (this.#isClosed || missing || values instanceof MotionError)
      this.#commander.refuse(targets, this.#mayQueue, row);
    if (this.#isClosed) return { payload: null, reason: "closed" };
    if (missing) throw missing;
    if (values instanceof MotionError) throw values;
    const onlyIf = hasEnded ? () => false : undefined;
    const orders = targets.map((target, index) => ({
      target,
      request: { name, values: values[index] ?? {} },
    }));
    const options = {
      order,
      row,
      together,
      onlyIf,
      waitsInPause: true,
      isIgnored: isIgnored(message, devices),
    };
    if (name !== "home") return resultOf(this.#commander.send(orders, options));
    return homeInTurn(this.#commander, [orders], options, () => this.#isClosed);
  }

  get #mayQueue(): boolean {
    return this.settings.axes.some(({ sources }) =>
      asksToQueue(Object.fromEntries(Object.entries(sources).map(([name, { value }]) => [name, value]))),
    );
  }
}

function stopped(result: Result): Result {
  return { ...result, reason: result.reason ?? "stopped" };
}
