import { isDeepStrictEqual } from "node:util";
import { jobFor } from "../../lib/axis/commands/job";
import type { Origin } from "../../lib/axis/commands/origin";
import type { MotionError } from "../../lib/common/errors";
import type { Performer } from "../../lib/dispatch/orders";
import { IO_COMMANDS, IoModule } from "../../lib/drives/modbus-io/module";
import type { IoStatus } from "../../lib/drives/modbus-io/poller";
import type { InputSource } from "../../lib/machine/io/inputs";
import { SimulatedModbusIo } from "../../lib/simulator/modbus-io";
import { NodeOnBus } from "../bus/user";
import { type Ending, showInvalid } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { isIgnored, type RetainedRule, retainedRule } from "../messages/retained";
import { plainBadge } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Message, Node, Red } from "../runtime/red";
import type { BusDevice, Registry } from "../runtime/registry";
import { invalidSetting, readSettings } from "../settings/read";
import { IO_FIELDS, IO_TYPE, isInput, NEEDS_TCP, specsOf } from "./settings";

export function registerIo(red: Red, registry: Registry): void {
  red.nodes.registerType(IO_TYPE, function (config) {
    red.nodes.createNode(this, config);
    new IoNode(red, registry, this, config).serve();
  });
}

const COMMAND_SET = { commands: IO_COMMANDS, capabilities: { vendor: IO_TYPE, lacks: {} } };

interface Running extends BusDevice, RetainedRule, Performer {
  close(): Promise<void>;
}

class IoNode extends NodeOnBus<Running> {
  #shown: Omit<IoStatus, "time"> | undefined;

  protected async execute(target: Running, message: Message, origin: Origin): Promise<Ending> {
    const request = requestIn(message, IO_COMMANDS);
    const isRetained = isIgnored(message, [target]);
    const result = await this.registry.dispatcher.dispatch({ target, request }, { ...origin, isRetained });
    return { ...result, command: request.name, axis: this.name };
  }

  protected open(busNode: Node | undefined): Running {
    const { red, registry, node } = this;
    this.#shown = undefined;
    const settings = readSettings(IO_FIELDS, this.config);
    const { address, pollMs } = settings;
    const name = (this.name = settings.name ?? `modbus-io ${address}`);
    const machine =
      settings.machine === null ? undefined : registry.machineOf(red.nodes.getNode(settings.machine));
    const values = specsOf(settings.values, machine !== undefined);
    const { bus, portName, simulated } = registry.portOf(busNode, "motion-serial-bus");
    if (address === 0 && !bus.isBehindGateway && !simulated) throw invalidSetting("address", NEEDS_TCP);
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
    for (const { name: input } of values.filter(isInput)) {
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

    // Another node may have the name of one of these inputs.
    const clash = (): MotionError | undefined =>
      [...sources.values()].map((source) => machine?.clashOf(source)).find(Boolean);
    const flaw = clash();
    if (flaw) showInvalid(red, node, flaw);
    else node.status(plainBadge(red, "connecting"));
    return {
      name,
      type: IO_TYPE,
      address: String(address),
      own: {},
      isAnswering: () => module.poller.status.state !== "offline",
      mayBeMoving: () => machine?.status.moving === true,
      ignoresRetained: retainedRule(settings.ignoreRetained, log),
      accept(request, origin) {
        const job = jobFor(request, origin, COMMAND_SET, () => module.poller.status);
        const error = clash();
        if (error) job.fail(error);
        return job;
      },
      concerns: () => (machine ? [machine] : []),
      perform: async ({ command }, isStale) => ({ payload: await module.execute(command, () => !isStale()) }),
      async close() {
        for (const source of sources.values()) source.park();
        sources.clear();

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
