import { isDeepStrictEqual } from "node:util";
import { parseCommand } from "../../lib/axis/commands/parse";
import { CANCELLED } from "../../lib/common/cancellation";
import { MotionError, toMotionError, unsupported } from "../../lib/common/errors";
import { now } from "../../lib/common/time";
import { STALE_NOTICE } from "../../lib/dispatch/commander";
import type { Sequence } from "../../lib/dispatch/operator-stops";
import { IO_COMMANDS, IoModule, startsNothing } from "../../lib/drives/modbus-io/module";
import type { IoStatus } from "../../lib/drives/modbus-io/poller";
import type { InputSource } from "../../lib/machine/io/inputs";
import type { Machine } from "../../lib/machine/machine";
import { isBoolean } from "../../lib/protocols/modbus/values";
import { SimulatedModbusIo } from "../../lib/simulator/modbus-io";
import { type NodeOnBus, serveOnBus } from "../bus/user";
import { type Ending, showInvalid } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { isIgnored, type RetainedRule, retainedRule } from "../messages/retained";
import { plainBadge } from "../runtime/badge";
import { logOf } from "../runtime/log";
import type { Config, Message, Node, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { given, nameIn, readSettings } from "../settings/read";
import { IO_FIELDS, specsOf } from "./settings";
import { IO_TYPE } from "./type";

export function registerIo(red: Red, registry: Registry): void {
  red.nodes.registerType(IO_TYPE, function (config) {
    red.nodes.createNode(this, config);
    serveOnBus(red, registry, config, new IoNode(red, registry, this, config));
  });
}

interface Running extends RetainedRule {
  readonly module: IoModule;
  readonly machine: Machine | undefined;
  /** Missing unless another node has the name of one of its inputs. */
  clash(): MotionError | undefined;
  close(): Promise<void>;
}

class IoNode implements NodeOnBus {
  readonly marks: Registry["marks"];
  name: string;
  /** Or why it is not. */
  #running = new MotionError("INVALID_CONFIG", "It has not started.") as Running | MotionError;
  #shown: Omit<IoStatus, "time"> | undefined;

  constructor(
    private readonly red: Red,
    private readonly registry: Registry,
    readonly node: Node,
    private readonly config: Config,
  ) {
    this.marks = registry.marks;
    this.name = nameIn(config) ?? IO_TYPE;
  }

  get hasStarted(): boolean {
    return !(this.#running instanceof MotionError);
  }

  join(bus: Node | undefined): void {
    this.#shown = undefined;
    try {
      this.#running = this.#open(bus);
      const clash = this.#running.clash();
      if (clash) showInvalid(this.red, this.node, clash);
      else this.node.status(plainBadge(this.red, "connecting"));
    } catch (cause) {
      this.#running = toMotionError(cause);
      showInvalid(this.red, this.node, this.#running);
    }
  }

  async leave(): Promise<void> {
    if (!(this.#running instanceof MotionError)) await this.#running.close();
  }

  async execute(message: Message, sequence: Sequence): Promise<Ending> {
    const running = this.#running;
    if (running instanceof MotionError) throw running;
    const { module, machine } = running;
    const startedAt = now();
    const command = parseCommand(requestIn(message, IO_COMMANDS), IO_COMMANDS, {
      vendor: IO_TYPE,
      lacks: {},
    });
    // The parser lets any stop through.
    if (!(command.name in IO_COMMANDS))
      throw unsupported(command.name, `It is not a command of the ${IO_TYPE} node.`);
    const clash = running.clash();
    if (clash) throw clash;
    const end = (more: Partial<Ending>): Ending => ({
      ...{ command: command.name, axis: this.name, elapsedMs: Math.round(now() - startedAt) },
      ...{ payload: module.poller.status, ...more },
    });
    const isStale = (): boolean =>
      !startsNothing(command) && this.registry.stops.hasEnded(sequence, machine ? [machine] : []);

    if (isIgnored(message, [running])) return end({ reason: "retained" });
    try {
      return end({ payload: await module.execute(command, () => !isStale()) });
    } catch (error) {
      if (error !== CANCELLED) throw error;
      return end(isStale() ? { reason: "stopped", notice: STALE_NOTICE } : { reason: "closed" });
    }
  }

  #open(busNode: Node | undefined): Running {
    const { red, registry, node } = this;
    const settings = readSettings(IO_FIELDS, this.config);
    const { address, pollMs } = settings;
    const name = (this.name = settings.name ?? `modbus-io ${address}`);
    const machine =
      settings.machine === null ? undefined : registry.machineOf(red.nodes.getNode(settings.machine));
    const values = specsOf(settings.values, machine !== undefined);
    const { bus, portName, simulated } = registry.portOf(busNode, "motion-serial-bus");
    const log = logOf(node);

    const sources = new Map<string, InputSource>();
    const module: IoModule = new IoModule(
      { name, bus, address, pollMs, values, log },
      {
        onValue: (spec, value, since) =>
          sources.get(spec.name)?.set(typeof value === "boolean" ? value : null, since),
        onRound: () => this.#show(module.poller.status),
      },
    );
    for (const { name: input } of values.filter(isBoolean)) {
      const source = machine?.inputs.claim({
        name: input,
        owner: node.id,
        pollFast: () => module.poller.pollFast(input),
      });
      if (source) sources.set(input, source);
    }

    const record = registry.drives.recordOf({ portName, drive: `${IO_TYPE}/${address}` }, log);
    const device =
      record.simulated instanceof SimulatedModbusIo
        ? record.simulated
        : new SimulatedModbusIo(address, values);
    record.simulated = Object.assign(device, { values });
    simulated?.add(device);
    registry.modules.set(node.id, {
      name,
      type: IO_TYPE,
      busId: given(settings.bus),
      address: String(address),
      own: {},
    });

    return {
      module,
      machine,
      ignoresRetained: retainedRule(settings.ignoreRetained, log),
      clash: () => [...sources.values()].map((source) => machine?.clashOf(source)).find(Boolean),
      async close() {
        for (const source of sources.values()) source.park();
        sources.clear();
        registry.modules.delete(node.id);
        simulated?.delete(device);
        await module.close();
      },
    };
  }

  #show(status: IoStatus): void {
    const { device, state, values } = status;
    if (isDeepStrictEqual({ device, state, values }, this.#shown)) return;
    if (state !== this.#shown?.state) this.node.status(plainBadge(this.red, state));
    this.#shown = { device, state, values: { ...values } };
    this.node.send([null, null, { topic: device, payload: status }]);
  }
}
