import { type Job, jobFor, type Outcome } from "../../lib/axis/commands/job";
import type { Origin } from "../../lib/axis/commands/origin";
import type { Request } from "../../lib/axis/commands/parse";
import { admit, classify, write } from "../../lib/axis/outputs/changes";
import { Outputs } from "../../lib/axis/outputs/outputs";
import type { OutputSpec } from "../../lib/axis/outputs/spec";
import { UNSUPERVISED } from "../../lib/axis/supervisor";
import { CANCELLED } from "../../lib/common/cancellation";
import type { MotionError } from "../../lib/common/errors";
import type { Stoppable } from "../../lib/dispatch/operator-stops";
import type { Performer } from "../../lib/dispatch/orders";
import { IO_COMMANDS, IoModule, type IoOptions } from "../../lib/drives/modbus-io/module";
import type { IoStatus } from "../../lib/drives/modbus-io/poller";
import type { InputSource } from "../../lib/machine/io/inputs";
import type { Machine } from "../../lib/machine/machine";
import { heldValue, isBoolean, isWritable, type ValueSpec } from "../../lib/protocols/modbus/values";
import { IO_TYPE, isInput } from "./settings";

const COMMAND_SET = { commands: IO_COMMANDS, capabilities: { vendor: IO_TYPE, lacks: {} } };

export interface MachineIoOptions extends IoOptions {
  /** The id of the node. */
  readonly owner: string;
  readonly machine: Machine | undefined;
  readonly pending: Set<string>;
  /** Gives the function that switches a simulated input by hand, if the input can be. */
  readonly switchOf: (spec: ValueSpec) => ((level: boolean) => void) | undefined;
  readonly onStatus: (status: IoStatus) => void;
}

/** A Modbus device in its machine: its true-or-false values are inputs, and its writable values are outputs. */
export class MachineIo implements Performer {
  readonly module: IoModule;
  readonly outputs: Outputs;
  readonly #machine: Machine | undefined;
  readonly #sources = new Map<string, InputSource>();
  readonly #removeOutputs: (() => void) | undefined;

  /** Throws `INVALID_CONFIG`. */
  constructor(options: MachineIoOptions) {
    const { values, owner, machine, pending, log, switchOf, onStatus } = options;
    const module: IoModule = new IoModule(options, {
      onValue: (spec, value, since) => {
        if (!spec.writeOnly) this.outputs.all.find((output) => output.spec.name === spec.name)?.report(value);
        this.#sources.get(spec.name)?.set(typeof value === "boolean" ? value : null, since);
      },
      onRound: (error) => {
        if (error) this.outputs.lose(error);
        else this.outputs.flush();
        onStatus(module.poller.status);
      },
    });
    const { poller, device } = module;
    const specs = values.filter(isWritable).map((spec): OutputSpec => ({
      name: spec.name,
      safe: spec.safe,
      on: isBoolean(spec) ? true : 1,
      parse: (given) => heldValue(spec, given),
      write: (value, call) => device.write(spec, value, call).finally(() => poller.wake()),
      writeAtExit: (value) => device.writeAtExit(spec, value),
      effects: (value) => device.prepareWrite({ [spec.name]: value }).sets,
    }));
    this.module = module;
    this.#machine = machine;
    this.outputs = new Outputs(specs, {
      supervisor: machine ?? UNSUPERVISED,
      pending,
      log,
      isAway: () => poller.isAway,
      inTurn: ({ call }, work) => module.inTurn(call.signal, work),
    });
    this.#removeOutputs = machine?.outputs.add(this.outputs);
    for (const spec of machine ? values.filter(isInput) : []) {
      const { name } = spec;
      const simulate = switchOf(spec);
      const source = machine?.inputs.claim({ name, owner, pollFast: () => poller.pollFast(name), simulate });
      if (source) this.#sources.set(name, source);
    }
    this.outputs.flush();
  }

  /** Another node may have the name of one of these inputs. */
  get clash(): MotionError | undefined {
    return [...this.#sources.values()].map((source) => this.#machine?.clashOf(source)).find(Boolean);
  }

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, COMMAND_SET, () => this.module.poller.status);
    try {
      const { clash } = this;
      if (clash) throw clash;
      if (!job.ending && request.name === "write")
        classify(job, this.outputs.changesBy(this.module.prepare(job.command).sets));
    } catch (error) {
      job.fail(error);
    }
    return job;
  }

  concerns(): Stoppable[] {
    return this.#machine ? [this.#machine] : [];
  }

  async perform(job: Job, isStale: () => boolean): Promise<Partial<Outcome>> {
    const action = this.module.prepare(job.command);
    const changes = this.outputs.changesBy(action.sets);
    admit(job, changes);
    const payload = await this.module.inTurn(job.call.signal, (call) =>
      isStale() ? Promise.reject(CANCELLED) : write(job, changes, () => action.run(call)),
    );
    return { payload };
  }

  async close(): Promise<void> {
    for (const source of this.#sources.values()) source.park();
    this.#sources.clear();
    await this.module.close(this.outputs.close());
    this.#removeOutputs?.();
  }
}
