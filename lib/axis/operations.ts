import type { Call } from "../common/call";
import { MotionError } from "../common/errors";
import { tidy } from "../common/numbers";
import { commandsOf, isCommon, unsupported } from "./commands";
import type { Action, ActionResult, Identity, Reading, Sender } from "./drive";
import { driveFault } from "./follow";
import { InputWatch } from "./input-watch";
import type { Job } from "./job";
import type { Mover } from "./mover";
import type { Parts } from "./parts";

type Work = (call: Call) => Promise<ActionResult | undefined>;

/** The payload of `info`. */
export function describeSender(sender: Sender, identity?: Identity): object {
  const { capabilities } = sender;
  const commands = Object.keys(commandsOf(capabilities)).filter(
    (name) => !(name in capabilities.lacks) && !sender.refusal?.(name),
  );
  return { vendor: capabilities.vendor, model: null, firmware: null, ...identity, commands };
}

export function busy(command: string): MotionError {
  return new MotionError(
    "BUSY",
    `${command} would upset a motion. Wait until the axis is at rest, or stop it.`,
  );
}

/** Carries out the commands that neither start nor end a motion. */
export class Operations {
  readonly inputs = new InputWatch();

  constructor(
    private readonly parts: Parts,
    private readonly mover: Mover,
  ) {}

  submit(job: Job): void {
    if (job.command.name === "waitForInput") {
      this.parts.lane.add(job, async () => {
        this.inputs.add(job, await this.parts.monitor.read(job.call));
        return undefined;
      });
      return;
    }
    const work = this.#workFor(job);
    this.parts.lane.add(job, async () => {
      const refusal = this.parts.drive.refusal?.(job.command.name);
      if (refusal) throw unsupported(job.command.name, refusal);
      job.finish(await work(job.call));
      this.parts.changed();
      return undefined;
    });
  }

  /** Throws at once for what is wrong with the command itself. */
  #workFor({ command }: Job): Work {
    const { drive, monitor, planner } = this.parts;
    if (!isCommon(command)) {
      const action = drive.act({ name: command.name, values: planner.ownValues(command) });
      return (call) => this.#act(command.name, action, call);
    }
    switch (command.name) {
      case "enable":
        return (call) => this.#enable(call);
      case "clearFault":
        return (call) => this.#clearFault(call);
      case "setPosition": {
        const { position } = command.values;
        const count = planner.wholeSteps(position);
        return (call) => this.#setPosition(position, count, call);
      }
      case "info":
        return async (call) => {
          await monitor.read(call);
          return { data: describeSender(drive, await drive.identify?.(call)) };
        };
      default:
        return (call) => monitor.read(call).then(() => undefined);
    }
  }

  async #enable(call: Call): Promise<undefined> {
    const { drive, brake } = this.parts;
    let reading = await brake.readAtEase(call);
    if (!reading.enabled && reading.faults.length === 0)
      reading = await this.#change(() => drive.enable?.(call), call);
    if (reading.faults.length > 0 && !drive.capabilities.movesDespiteFaults) throw driveFault(reading, drive);
    if (!reading.enabled)
      throw new MotionError("REJECTED", "The drive did not energise the motor. Check its supply.");
  }

  async #clearFault(call: Call): Promise<undefined> {
    const { drive, brake } = this.parts;
    let reading = await brake.readAtEase(call);
    if (reading.faults.length > 0) reading = await this.#change(() => drive.clearFault?.(call), call);
    if (reading.faults.length > 0) throw driveFault(reading, drive);
  }

  async #setPosition(position: number, wanted: number, call: Call): Promise<undefined> {
    const { drive, memory, planner } = this.parts;
    const reading = await this.#readAtRest("setPosition", call);
    await this.#change(async () => {
      // If the answer is lost, there is no telling which count the drive has.
      if (drive.setCount) memory.rebase(memory.offset, false);
      const count = drive.setCount ? await drive.setCount(wanted, call) : reading.count;
      if (count === null) {
        throw new MotionError(
          "NOT_ENABLED",
          "The drive has no position while it is disabled. Send enable first.",
        );
      }
      memory.rebase(tidy(planner.scale.toSteps(position) - count), true);
    }, call);
  }

  async #act(name: string, action: Action, call: Call): Promise<ActionResult> {
    const { monitor } = this.parts;
    if (!action.needsRest?.()) {
      // What is sent to a drive that is away may reach it much later.
      if (!monitor.reading) await monitor.read(call);
      if (action.mayMove) this.mover.isResponsible = true;
      const result = await action.run(call);
      if (result.data === undefined) await monitor.read(call);
      return result;
    }
    await this.#readAtRest(name, call);
    let result: ActionResult = {};
    await this.#change(async () => {
      result = await action.run(call);
    }, call);
    return result;
  }

  async #readAtRest(name: string, call: Call): Promise<Reading> {
    const reading = await this.parts.brake.readAtEase(call);
    if (reading.moving || this.mover.activity) throw busy(name);
    return reading;
  }

  /** Does what may change the count or the drive's state with no poll in between, and reads the result. */
  #change(work: () => Promise<void> | undefined, call: Call): Promise<Reading> {
    const { monitor } = this.parts;
    return monitor.holding(async () => {
      await work();
      return monitor.read(call);
    });
  }
}
