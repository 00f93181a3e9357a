import { Axis } from "../../lib/axis/axis";
import type { Commandable } from "../../lib/axis/commandable";
import type { Origin } from "../../lib/axis/commands/origin";
import type { Capabilities, Drive } from "../../lib/axis/drive";
import { type AxisEvent, AxisEvents } from "../../lib/axis/events";
import { UNSUPERVISED } from "../../lib/axis/supervisor";
import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { Broadcast } from "../../lib/dispatch/broadcast/broadcast";
import type { BusType } from "../bus/port";
import { retainedRule } from "../messages/retained";
import { DriveNotes } from "../runtime/drive-notes";
import { keyOf } from "../runtime/drive-records";
import type { Config, Node } from "../runtime/red";
import type { BusDevice, BusUser, Device, Registry } from "../runtime/registry";
import type { Fields, SettingsOf } from "../settings/field";
import { given, invalidSetting, readSettings } from "../settings/read";
import { type Candidate, candidatesOf } from "./candidates";
import type { Description } from "./description";
import { LastError } from "./last-error";
import { AXIS_FIELDS, axisSettingsOf } from "./settings";
import { placeSwitches, SWITCH_FIELDS, switchesOf } from "./switches";

export interface Surroundings {
  readonly registry: Registry;

  /** The node that the setting `bus` names, if there is one. */
  readonly busNode: Node | undefined;
  /** The node that the setting `machine` names, if there is one. */
  readonly machineNode?: Node;
  readonly onEvent: (event: AxisEvent) => void;
}

/** A `Description` without the vendor's own types. */
export interface DeviceType {
  readonly type: string;
  readonly capabilities: Capabilities;
  readonly busType: BusType;
  /** All the stored settings, in the order of the dialog. */
  readonly fields: Fields;
  readonly barsBroadcast: boolean;
  /** Missing for a type of drive that has no scan of its own. */
  readonly scan?: { readonly refusers?: readonly string[]; readonly mayCommand?: boolean };
  /** Throws `INVALID_CONFIG`. */
  open(config: Config, surroundings: Surroundings): Device;
  candidates(neighbour: BusDevice | undefined): Candidate[];
}

export function defineDevice<Type extends BusType, const Table extends Fields, Settings, D extends Drive>(
  description: Description<Type, Table, Settings, D>,
): DeviceType {
  const { capabilities, busType } = description;
  const head = {
    name: { type: "text", default: null },
    bus: { type: "node", default: null, required: true, nodeType: busType },
  } as const satisfies Fields;

  const outputs = Object.keys(capabilities.outputs ?? {});
  const axisFields = { ...AXIS_FIELDS, offOnLock: { ...AXIS_FIELDS.offOnLock, choices: outputs } };

  function open(config: Config, { registry, busNode, machineNode, onEvent }: Surroundings): Device {
    const stored = readSettings({ ...head, ...axisFields }, config);
    const own = readSettings(description.fields, config);
    const settings = description.configure(own, stored);
    const { address, group = 0 } = description.locate(settings);
    const name = stored.name ?? `${capabilities.vendor} ${address ?? "broadcast"}`;
    const { terminals = [], speedUnit } = description.capabilitiesOf?.(settings) ?? capabilities;
    const axisSettings = axisSettingsOf(name, stored, speedUnit);
    const events = new AxisEvents(name);
    events.listen(onEvent);
    const { bus, portName, simulated } = registry.portOf(busNode, busType);
    const machine = stored.machine === null ? undefined : registry.machineOf(machineNode);
    const supervisor = machine ?? UNSUPERVISED;
    machine?.checkName(name);
    const rows = simulated ? readSettings(SWITCH_FIELDS, config).switches : [];
    const switches = switchesOf(rows, terminals, axisSettings, machine !== undefined);
    const reach = `${portName}/${capabilities.vendor}/${group}`;
    const location = { portName, drive: `${capabilities.vendor}/${group}/${address ?? "all"}` };
    const record = registry.drives.recordFor(config.id, location, events);
    const busId = given(stored.bus);
    const isAlike = ({ device }: BusUser): boolean =>
      device?.type === capabilities.vendor && device.machine === machine;
    // During a deploy, a node of another kind may be closed for the moment.
    const line = {
      id: busId,
      isUnmixed: () => !registry.isDeploying && registry.usersOf(busId).every(isAlike),
    };

    const deviceOf = (target: Commandable, onClosed?: () => void): Device => {
      let closing: Promise<void> | undefined;
      const leaveMachine = machine?.add(target, config.id, line);
      registry.host.add(target, events);
      return {
        name,
        type: capabilities.vendor,
        address,
        own,
        isAnswering: () => target instanceof Axis && target.monitor.reading !== undefined,
        mayBeMoving: () =>
          (target instanceof Axis ? target.isUnderWay : target.mayBeMoving) || machine?.isAtWork === true,
        busId,
        target,
        settings: axisSettings,
        lastError: new LastError(events),
        machine,
        ignoresRetained: retainedRule(stored.ignoreRetained, events),
        close: () =>
          (closing ??= target.close().then(() => {
            leaveMachine?.();
            registry.host.delete(target);
            onClosed?.();
          })),
      };
    };

    if (address === null && description.createBroadcaster) {
      for (const list of ["offOnLock", "permit"] as const)
        if (stored[list].length > 0)
          throw invalidSetting(list, t`must be empty for a broadcast. Give it to the node of each drive.`);
      const axes = (): Axis[] => [...registry.axes].filter(([, at]) => at === reach).map(([axis]) => axis);
      const reached = (): D[] => axes().map(({ drive }) => drive as D);
      const broadcaster = description.createBroadcaster({
        name,
        bus,
        settings,
        memory: record.drive,
        reached,
      });
      const others = {
        check: (origin: Origin): void => checkLine(registry.usersOf(busId), origin),
        stranger: (): string | undefined => registry.strangerOn(busId),
      };
      return deviceOf(
        new Broadcast(axisSettings, broadcaster, supervisor, events, record.axis, axes, others),
      );
    }

    // A simulated drive does not outlast the process.
    const notes = (simulated ? new DriveNotes(undefined) : registry.notes).of(keyOf(location), events);
    const otherKind = (): string | undefined =>
      registry.usersOf(busId).find(({ node }) => node.type !== capabilities.vendor)?.name;
    const axis = new Axis({
      settings: axisSettings,
      memory: record.axis,
      supervisor,
      events,
      notes,
      connect: (driveEvents) =>
        description.createDrive({
          name,
          bus,
          settings,
          memory: record.drive,
          notes,
          events: driveEvents,
          otherKind,
        }),
    });
    registry.axes.set(axis, reach);
    const drive = simulated && description.simulate(settings, record.simulated);
    record.simulated = drive;
    if (drive) simulated.add(drive);
    const removeSwitches = drive && placeSwitches(switches, drive, machine);
    return deviceOf(axis, () => {
      removeSwitches?.();
      registry.axes.delete(axis);
      if (drive) simulated.delete(drive);
    });
  }

  return {
    type: capabilities.vendor,
    capabilities,
    busType,
    fields: { ...head, ...description.fields, ...axisFields, ...SWITCH_FIELDS },
    barsBroadcast: description.barsBroadcast ?? false,
    scan: description.scan,
    open,
    candidates: (neighbour) => candidatesOf(description, neighbour?.own as SettingsOf<Table> | undefined),
  };
}

/** A broadcast also reaches the drive of a node that has not started, and the outputs of an I/O module. */
function checkLine(users: readonly BusUser[], origin: Origin): void {
  for (const { invalid, device } of users) {
    if (invalid)
      throw new MotionError(
        invalid.error.code,
        t`It may reach an axis that no lock guards. ${invalid.error.text}`,
      );
    const refusal = device?.refusalOfBroadcast?.(origin);
    if (refusal) throw refusal;
  }
}
