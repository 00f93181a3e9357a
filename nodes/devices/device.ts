import { Axis, type Commandable } from "../../lib/axis/axis";
import { Broadcast } from "../../lib/axis/broadcast";
import type { Broadcaster, Drive, Repertoire } from "../../lib/axis/drive";
import type { AxisSettings } from "../../lib/axis/settings";
import type { Status } from "../../lib/axis/status";
import type { Log } from "../../lib/common/log";
import type { BroadcastContext, DriveContext } from "../../lib/drives/context";
import type { BusKinds, BusType } from "../buses/port";
import type { Plant } from "../plant";
import type { Config, Node } from "../red";
import { AXIS_FIELDS, axisSettingsOf } from "../settings/axis";
import type { Fields, SettingsOf } from "../settings/field";
import { given, readSettings } from "../settings/read";

/** All that Node-RED needs to know of a vendor. */
export interface Description<Type extends BusType, Table extends Fields, Settings, D extends Drive> {
  readonly repertoire: Repertoire;
  readonly busType: Type;
  /** The drive's own stored settings. */
  readonly fields: Table;
  /** Turns them into what the drive needs. Throws `INVALID_CONFIG` for those that do not go together. */
  configure(stored: SettingsOf<Table>, axis: SettingsOf<typeof AXIS_FIELDS>): Settings;
  /** Where the drive is on its bus. Null for a broadcast, which reaches all drives of its group. */
  locate(settings: Settings): { readonly address: string | null; readonly group?: number };
  createDrive(context: DriveContext<BusKinds[Type]["bus"], Settings, object>): D;
  createBroadcaster?(context: BroadcastContext<BusKinds[Type]["bus"], Settings, D>): Broadcaster;
  /** Makes its simulated drive, or adapts the one from before a deploy. */
  simulate(settings: Settings, before: object | undefined): BusKinds[Type]["device"];
}

export interface Surroundings {
  readonly plant: Plant;
  readonly log: Log;
  readonly findNode: (id: string) => Node | null | undefined;
  readonly onStatus: (status: Status, settings: AxisSettings) => void;
}

/** A running device node. */
export interface Device {
  readonly name: string;
  readonly target: Commandable;
  close(): Promise<void>;
}

/** A description with its vendor's types put away. */
export interface DeviceType {
  readonly type: string;
  readonly repertoire: Repertoire;
  /** All of its stored settings, in the order of the dialog. */
  readonly fields: Fields;
  /** Throws `INVALID_CONFIG`. */
  open(config: Config, surroundings: Surroundings): Device;
}

export function defineDevice<Type extends BusType, const Table extends Fields, Settings, D extends Drive>(
  description: Description<Type, Table, Settings, D>,
): DeviceType {
  const { repertoire, busType } = description;
  const head = {
    name: { type: "text", default: null },
    bus: { type: "bus", default: null, required: true, busType },
  } as const satisfies Fields;

  function open(config: Config, { plant, log, findNode, onStatus }: Surroundings): Device {
    const stored = readSettings({ ...head, ...AXIS_FIELDS }, config);
    const settings = description.configure(readSettings(description.fields, config), stored);
    const { address, group = 0 } = description.locate(settings);
    const name = stored.name ?? `${repertoire.vendor} ${address ?? "broadcast"}`;
    const axisSettings = axisSettingsOf(name, stored);
    const { bus, place, simulated } = plant.portOf(findNode(given(stored.bus)), busType);
    const reach = `${place}/${repertoire.vendor}/${group}`;
    const record = plant.recordOf(`${reach}/${address ?? "all"}`);

    if (address === null && description.createBroadcaster) {
      const axes = (): Axis[] => [...plant.axes].filter(([, at]) => at === reach).map(([axis]) => axis);
      const reached = (): D[] => axes().map(({ drive }) => drive as D);
      const target = new Broadcast(
        axisSettings,
        description.createBroadcaster({ name, bus, settings, memory: record.drive, reached }),
        axes,
      );
      return { name, target, close: () => target.close() };
    }

    const axis = new Axis({
      settings: axisSettings,
      memory: record.axis,
      log,
      connect: (events) => description.createDrive({ name, bus, settings, memory: record.drive, events }),
      onStatus: (status) => onStatus(status, axisSettings),
    });
    plant.axes.set(axis, reach);
    const drive = simulated && description.simulate(settings, record.simulated);
    record.simulated = drive;
    if (drive) simulated.add(drive);
    return {
      name,
      target: axis,
      async close() {
        await axis.close();
        plant.axes.delete(axis);
        if (drive) simulated.delete(drive);
      },
    };
  }

  return {
    type: repertoire.vendor,
    repertoire,
    fields: { ...head, ...description.fields, ...AXIS_FIELDS },
    open,
  };
}
