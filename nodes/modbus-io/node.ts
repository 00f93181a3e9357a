import { isDeepStrictEqual } from "node:util";
import type { Origin } from "../../lib/axis/commands/origin";
import { findName } from "../../lib/common/names";
import { IO_COMMANDS } from "../../lib/drives/modbus-io/module";
import type { IoStatus } from "../../lib/drives/modbus-io/poller";
import { isWritable } from "../../lib/protocols/modbus/values";
import { SimulatedModbusIo, type SimulatedValue } from "../../lib/simulator/modbus-io";
import { NodeOnBus } from "../bus/user";
import { type Ending, showInvalid } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { isIgnored, type RetainedRule, retainedRule } from "../messages/retained";
import { plainBadge } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Message, Node, Red } from "../runtime/red";
import type { BusDevice, Registry } from "../runtime/registry";
import { invalidSetting, readSettings } from "../settings/read";
import { MachineIo } from "./machine-io";
import { IO_FIELDS, IO_TYPE, NEEDS_TCP, specsOf } from "./settings";

export function registerIo(red: Red, registry: Registry): void {
  red.nodes.registerType(IO_TYPE, function (config) {
    red.nodes.createNode(this, config);
    new IoNode(red, registry, this, config).serve();
  });
}

interface Running extends BusDevice, RetainedRule {
  readonly target: MachineIo;
  close(): Promise<void>;
}

class IoNode extends NodeOnBus<Running> {
  #shown: Omit<IoStatus, "time"> | undefined;

  protected async execute(running: Running, message: Message, origin: Origin): Promise<Ending> {
    const request = requestIn(message, IO_COMMANDS);
    const isRetained = isIgnored(message, [running]);
    const { target } = running;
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

    const record = registry.drives.recordOf({ portName, drive: `${IO_TYPE}/${address}` }, log);
    const twin =
      record.simulated instanceof SimulatedModbusIo
        ? record.simulated
        : new SimulatedModbusIo(address, values);
    const switchOf = (spec: SimulatedValue): ((level: boolean) => void) | undefined =>
      simulated && !spec.follows && !isWritable(spec) ? (level) => twin.switch(spec.name, level) : undefined;
    // A simulated door begins closed.
    for (const spec of twin === record.simulated ? [] : values) {
      const interlock = machine?.interlocks.find((each) => findName([spec.name], each.name));
      if (interlock) switchOf(spec)?.(!interlock.isInverted);
    }
    const target = new MachineIo({
      ...{ name, bus, address, pollMs, values, log, machine, switchOf },
      owner: node.id,
      pending: record.axis.pendingOutputs,
      onStatus: (status) => this.#show(status),
    });
    registry.host.add(target, log);

    const levelOf = (output: string): boolean =>
      twin.ownLevel(output) ?? Boolean(machine?.outputs.valueOf(output));
    record.simulated = Object.assign(twin, { values, levelOf });
    simulated?.add(twin);
    const endFollowing =
      simulated && machine?.events.listen(({ kind }) => kind === "output" && twin.follow());

    if (target.clash) showInvalid(red, node, target.clash);
    else node.status(plainBadge(red, "connecting"));
    let closing: Promise<void> | undefined;
    return {
      name,
      type: IO_TYPE,
      address: String(address),
      own: {},
      target,
      isAnswering: () => target.module.poller.status.state !== "offline",
      mayBeMoving: () => machine?.isAtWork === true || target.outputs.all.some((output) => output.isActive),
      refusalOfBroadcast: (origin) =>
        target.outputs.all.some(({ isGuarded }) => isGuarded)
          ? (machine?.refusalOf(origin) ?? machine?.pauseRefusal)
          : undefined,
      ignoresRetained: retainedRule(settings.ignoreRetained, log),
      close: () =>
        (closing ??= target.close().then(() => {
          endFollowing?.();
          simulated?.delete(twin);
          registry.host.delete(target);
        })),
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
