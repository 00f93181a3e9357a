import { isDeepStrictEqual } from "node:util";
import type { Call } from "../../common/call";
import { MotionError, notEnabled } from "../../common/errors";
import { tidy } from "../../common/numbers";
import { t } from "../../common/text";
import type { Demands, Gate, GatedAxis } from "../admission";
import type { Operation } from "../commandable";
import type { Action, ActionResult, Capabilities, Identity, Reading, Sender } from "../drive";
import type { AxisInputs } from "../inputs/axis-inputs";
import type { Waits } from "../inputs/waits";
import { driveFault, isBlockedByFault } from "../motion/follow";
import { checkPulse, write } from "../outputs/changes";
import type { Job } from "./job";
import { commandsOf, handle, type Handlers, type OperationRole } from "./table";

interface OperatedAxis extends GatedAxis {
  readonly capabilities: Capabilities;
  readonly inputs: AxisInputs;
  readonly waits: Waits;
  readonly gate: Gate;
  readonly onChange: () => void;
}

/** What a command does in its turn. */
interface Work extends Demands {
  /** Gives the function that ends each job that the turn serves. */
  run(job: Job): Promise<(served: Job) => void>;
}

/** The payload of `info`. */
export function describeSender(sender: Sender, capabilities: Capabilities, identity?: Identity): object {
  const commands = Object.keys(commandsOf(capabilities)).filter(
    (name) => !(name in capabilities.lacks) && !sender.refusal?.(name),
  );
  return { vendor: capabilities.vendor, model: null, firmware: null, ...identity, commands };
}

/** Carries out the commands that neither start nor end a motion. */
export class Operations {
  /** Each handler throws at once if the command itself is wrong. */
  readonly #handlers: Handlers<OperationRole, undefined, Work> = {
    enable: () => finishing(({ call }) => this.#enable(call)),
    clearFault: () => finishing(({ call }) => this.#clearFault(call)),
    setPosition: ({ position }) => {
      const count = this.axis.coordinates.wholeSteps(position);
      return { ...finishing(({ call }) => this.#setPosition(position, count, call)), needsRest: () => true };
    },
    teach: ({ point, common }) => ({ ...finishing(() => this.#teach(point, common)), needsRest: () => true }),
    waitForInput: ({ input }) => {
      this.axis.inputs.find(input);
      return { run: (job) => this.#waitForInput(job) };
    },
    status: () => finishing(({ call }) => this.axis.monitor.read(call).then(() => undefined)),
    info: () => finishing(({ call }) => this.#info(call)),
  };

  constructor(private readonly axis: OperatedAxis) {}

  operationFor(job: Job): Operation {
    const { queue, gate, onChange } = this.axis;
    const common = handle(this.#handlers, job.command, undefined);
    const work = common ?? this.#ownWork(job);
    gate.admitArrival(job, work);
    return {
      job,
      queues: [queue],
      prepare: () => this.#prepare(job, work, !common),
      admit: () => gate.admitOperation(job, work),
      async run() {
        const sharers = queue.sharers(job, (other) => asksTheSame(job, other));
        const serve = await work.run(job);
        for (const each of new Set([job, ...sharers])) if (!each.ending) serve(each);
        onChange();
      },
    };
  }

  #ownWork(job: Job): Work {
    const { drive, coordinates, feed } = this.axis;
    const values = coordinates.ownValues(job.command, (speed) => feed.scale(speed));
    const action = drive.act({ ...job.command, values });
    job.mayMove = action.mayMove === true;
    checkPulse(job);
    const changes = this.axis.outputs.changesBy(action.sets);
    const run = async (): Promise<ActionResult> =>
      (await write(job, changes, async (call) => (await action.run(call)) ?? {})) ?? {};
    // A pulse gives up its turn when the output is on.
    if (job.isPulse) return { ...action, run: () => run().then(() => () => undefined) };
    return { ...action, ...finishing(({ call }) => this.#act(action, run, call)) };
  }

  /** `needsContact` is false for the common commands, because they take a reading of their own. */
  async #prepare({ call, mayMove }: Job, demands: Demands, needsContact: boolean): Promise<void> {
    const { monitor, gate, executor, permit } = this.axis;
    if (mayMove) await permit.refresh(call.signal);
    if (gate.needsRest(demands)) await executor.readAfterStop(call);
    // A command that is sent to an offline drive may reach the drive much later.
    else if (needsContact && !monitor.reading) await monitor.read(call);
    // A stop that is still under way would mistake the new motion for a drive that does not obey.
    if (mayMove) await executor.awaitStop(call);
  }

  async #info(call: Call): Promise<ActionResult> {
    const { drive, capabilities, monitor } = this.axis;
    await monitor.read(call);
    return { data: describeSender(drive, capabilities, await drive.identify?.(call)) };
  }

  async #waitForInput({ call }: Job): ReturnType<Work["run"]> {
    const { monitor, inputs, waits, queue } = this.axis;
    const reading = await monitor.read(call);
    return (job) => {
      queue.remove(job);
      const input = inputs.find(String(job.command.values.input));
      if (reading.enabled || !input.terminal || input.value() !== null) waits.forInput(job, input);
      else job.fail(notEnabled(t`The drive reports its inputs only while it is enabled.`));
    };
  }

  async #enable(call: Call): Promise<undefined> {
    const { drive, executor } = this.axis;
    let reading = await executor.readAfterStop(call);
    if (!reading.enabled && reading.faults.length === 0)
      reading = await this.#change(() => drive.enable?.(call), call);
    if (isBlockedByFault(reading, drive)) throw driveFault(reading, drive);
    if (!reading.enabled)
      throw new MotionError("REJECTED", t`The drive did not energise the motor. Check its supply.`);
  }

  async #clearFault(call: Call): Promise<undefined> {
    const { drive, executor } = this.axis;
    let reading = await executor.readAfterStop(call);
    if (reading.faults.length > 0) reading = await this.#change(() => drive.clearFault?.(call), call);
    if (reading.faults.length > 0) throw driveFault(reading, drive);
  }

  async #setPosition(position: number, wanted: number, call: Call): Promise<undefined> {
    const { drive, coordinates, monitor } = this.axis;
    const { reference, scale } = coordinates;
    await this.#change(async () => {
      if (drive.setCount) reference.expectJump(t`The drive did not confirm its new count.`);
      const count = drive.setCount ? await drive.setCount(wanted, call) : (await monitor.read(call)).count;
      if (count === null) {
        throw notEnabled(t`The drive has no position while it is disabled.`);
      }
      reference.set(
        tidy(scale.toSteps(position) - count),
        monitor.reading?.count === null ? null : count,
        "hand",
      );
    }, call);
  }

  /** Nothing is awaited before the position is stored, so the axes of one command share one write. */
  async #teach(point: string, isCommon: boolean | undefined): Promise<undefined> {
    const { settings, monitor, coordinates } = this.axis;
    const { points } = this.axis.supervisor;
    const count = monitor.reading?.count ?? null;
    if (count === null || !points)
      throw new Error("a teach has passed the gate without a position or a machine");
    await points.teach(point, settings.name, coordinates.scale.toPosition(count), isCommon);
  }

  async #act(action: Action, send: () => Promise<ActionResult>, call: Call): Promise<ActionResult> {
    const { drive, monitor, gate, executor } = this.axis;
    const needsRest = gate.needsRest(action);
    const rests = executor.state === "idle" && !executor.isResponsible && monitor.reading?.moving === false;
    if (action.mayMove) executor.isResponsible = true;
    if (action.seesSettings && rests) await drive.tidyUp?.(call);
    let result: ActionResult = {};
    const run = async (): Promise<void> => void (result = await send());
    if (needsRest) await this.#change(run, call);
    else await run();
    if (!needsRest && result.data === undefined) await monitor.read(call);
    return result;
  }

  /** Does work that may change the count or the drive's state, with no poll in between, and then reads the drive. */
  #change(work: () => Promise<void> | undefined, call: Call): Promise<Reading> {
    const { monitor } = this.axis;
    return monitor.withoutPolls(async () => {
      await work();
      return monitor.read(call);
    });
  }
}

/** Makes the work of a command that is done when its turn ends. Each job gets a copy, since a flow may change it. */
function finishing(run: (job: Job) => Promise<ActionResult | undefined>): Work {
  return {
    async run(job) {
      const result = await run(job);
      return (served) => served.finish(served === job ? result : structuredClone(result));
    },
  };
}

/** All waits begin with the same reading, whichever input they wait for. */
function asksTheSame({ command, role }: Job, other: Job): boolean {
  return role === "wait" ? other.role === "wait" : isDeepStrictEqual(command, other.command);
}
