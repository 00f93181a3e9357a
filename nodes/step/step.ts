import { setMaxListeners } from "node:events";
import type { AbortReason } from "../../lib/axis/job";
import { MotionError } from "../../lib/common/errors";
import { now } from "../../lib/common/time";
import type { Ending } from "../outcome";
import type { Device, Registry } from "../registry";
import type { Message, Node, Red } from "../red";
import { evaluate } from "./evaluate";
import { checkAll, type Order, type Result, runAll, scaleSpeeds } from "./run";
import type { StepSettings } from "./settings";
import { STOPS } from "./source";

/** Runs one command on several axes, for each message that comes. */
export class Step {
  /** Aborting one withdraws its command from every axis that still has it. The oldest comes first. */
  readonly #runs = new Set<AbortController>();
  readonly #replaced = new Set<AbortController>();
  /** The last run that is over. Its motion may not be: a `run` goes on. */
  #lastRun: AbortController | undefined;
  #isClosed = false;

  constructor(
    private readonly red: Red,
    private readonly registry: Registry,
    private readonly node: Node,
    private readonly settings: StepSettings,
  ) {}

  get isRunning(): boolean {
    return this.#runs.size > 0;
  }

  async execute(message: Message): Promise<Ending> {
    const { sequences } = this.registry;
    const { command, allAxes } = this.settings;
    const [id, startedAt] = [message._msgid, now()];
    const found = allAxes
      ? [...this.registry.devices.values()]
      : this.settings.axes.map((axis) => this.#find(axis.id));
    const devices = found.filter((each): each is Device => !(each instanceof MotionError));
    const missing = allAxes ? undefined : found.find((each) => each instanceof MotionError);
    const wasStopped = sequences.isStopped(id);

    let result: Result;
    try {
      if (STOPS.includes(command)) result = await this.#stop(devices, missing);
      else if (missing) throw missing;
      else result = wasStopped ? { payload: null, reason: "stopped" } : await this.#run(devices, message);
    } catch (error) {
      sequences.forget(id);
      throw error;
    }
    if (result.reason) sequences.forget(id);
    else sequences.leave(id);
    return {
      ...result,
      command,
      axis: devices.map(({ name }) => name).join(", "),
      elapsedMs: Math.round(now() - startedAt),
    };
  }

  /** Stops the motion that it started. */
  close(): void {
    this.#isClosed = true;
    for (const run of [...this.#runs, this.#lastRun]) run?.abort("closed" satisfies AbortReason);
  }

  /** Looked up for each message, because a partial deploy replaces the node behind an id. */
  #find(id: string): Device | MotionError {
    // Inside a subflow the ids have that of its instance before them.
    const { devices } = this.registry;
    const device = devices.get(`${this.node.z}-${id}`) ?? devices.get(id);
    const message = `One of its axes (node ${id}) has been deleted or disabled. Open the step and choose its axes again.`;
    return device ?? new MotionError("INVALID_CONFIG", message);
  }

  /** A missing axis is no reason to leave the others running. */
  async #stop(devices: readonly Device[], missing: MotionError | undefined): Promise<Result> {
    if (this.settings.allAxes) this.registry.sequences.stopAll();
    const result = await runAll(
      devices.map((device) => ({ device, request: { name: this.settings.command, values: {} } })),
    );
    if (missing) throw missing;
    return result;
  }

  async #run(devices: readonly Device[], message: Message): Promise<Result> {
    const run = new AbortController();
    setMaxListeners(0, run.signal);
    const haltsOf = (): string => devices.map(({ target }) => target.halts).join();
    const haltsBefore = haltsOf();
    this.#runs.add(run);
    try {
      const orders = await this.#ordersFor(devices, message);
      if (this.#isClosed) return { payload: null, reason: "closed" };
      if (haltsOf() !== haltsBefore) return { payload: null, reason: "stopped" };
      const running = runAll(orders, run.signal, (reason) => this.#withdraw(run, reason));
      const haltsAtStart = haltsOf();
      const result = await running;
      // A stop does not abort a command that is no motion, but the sequence must not go on from it.
      return haltsOf() === haltsAtStart ? result : { ...result, reason: result.reason ?? "stopped" };
    } finally {
      this.#runs.delete(run);
      this.#replaced.delete(run);
      if (!run.signal.aborted) this.#lastRun = run;
    }
  }

  async #ordersFor(devices: readonly Device[], message: Message): Promise<Order[]> {
    const { command, axes, together } = this.settings;
    const orders: Order[] = [];
    for (const [index, device] of devices.entries()) {
      const values = await evaluate(this.red, this.node, axes[index]?.sources ?? {}, message);
      orders.push({ device, request: { name: command, values } });
    }
    checkAll(orders);
    return together && orders.length > 1 ? scaleSpeeds(orders) : orders;
  }

  /** A run that a later message of this step replaces leaves its other axes to that message, unless that fails. */
  #withdraw(run: AbortController, reason: AbortReason | undefined): void {
    if (reason === "replaced" && [...this.#runs].at(-1) !== run) {
      this.#replaced.add(run);
      return;
    }
    for (const each of [...this.#replaced, run]) each.abort("stopped" satisfies AbortReason);
  }
}
