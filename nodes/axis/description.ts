import type { Broadcaster, Capabilities, Drive, Identity } from "../../lib/axis/drive";
import type { ScanLease } from "../../lib/bus/scan-lease";
import type { BroadcastContext, DriveContext } from "../../lib/drives/kit/context";
import type { SimulatedDrive } from "../../lib/simulator/drive";
import type { BusKinds, BusType } from "../bus/port";
import type { Fields, SettingsOf } from "../settings/field";
import type { AXIS_FIELDS } from "./settings";

/** All that Node-RED needs to know of a vendor. */
export interface Description<Type extends BusType, Table extends Fields, Settings, D extends Drive> {
  /** What all drives of this type can do, or with `capabilitiesOf` the most that any can. */
  readonly capabilities: Capabilities;
  capabilitiesOf?(settings: Settings): Capabilities;
  readonly busType: Type;
  /** The drive's own stored settings. */
  readonly fields: Table;
  /** Turns the stored settings into what the drive needs. Throws `INVALID_CONFIG` if they do not go together. */
  configure(stored: SettingsOf<Table>, axis: SettingsOf<typeof AXIS_FIELDS>): Settings;
  /** Where the drive is on its bus. Null for a broadcast, which reaches all drives of its group. */
  locate(settings: Settings): { readonly address: string | null; readonly group?: number };
  createDrive(context: DriveContext<BusKinds[Type]["bus"], Settings, object>): D;
  createBroadcaster?(context: BroadcastContext<BusKinds[Type]["bus"], Settings, D>): Broadcaster;
  /** Makes the simulated drive, or adapts the simulated drive from before a deploy. */
  simulate(settings: Settings, before: object | undefined): BusKinds[Type]["device"] & SimulatedDrive;
  /** Whether the broadcasts of another type of node would reach this drive, and mean something else to it. */
  readonly barsBroadcast?: boolean;
  readonly scan?: ScanDescription<Type, Table, Settings>;
}

export interface ScanDescription<Type extends BusType, Table extends Fields, Settings> {
  /** Where a scan looks, in the terms of `fields`. `neighbour` is a node of this type on the bus. */
  addresses(neighbour: SettingsOf<Table> | undefined): Partial<SettingsOf<Table>>[];
  /** An address that is tried only if the scan finds no drive at any other. */
  readonly lastResort?: Partial<SettingsOf<Table>>;
  /** The types of node for a device that answers the probe with a refusal. */
  readonly refusers?: readonly string[];
  /** Whether a drive of another kind could take the probe for a command, so that the other kinds are looked for first. */
  readonly mayCommand?: boolean;
  /** Asks whether a drive is there, by reading only. Rejects with `NO_REPLY` if not. */
  probe(bus: BusKinds[Type]["bus"], settings: Settings, lease: ScanLease): Promise<Identity | undefined>;
}
